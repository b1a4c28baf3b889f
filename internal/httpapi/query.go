package httpapi

import (
	"encoding/json"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/validate"
)

// decodeQuery fills the fields tagged "query". An empty parameter is as good
// as none, which is how a form sends a field left blank.
func decodeQuery[T any](rawQuery string, into *T, strict bool) error {
	if rawQuery == "" {
		return nil
	}
	values, err := url.ParseQuery(rawQuery)
	if err != nil {
		return validate.Invalid("query", "must be URL-encoded")
	}
	details, fields := api.Details{}, fieldsByTag(into, "query")
	for name := range values {
		switch field, known := fields[name]; {
		case !known && strict:
			details[name] = "is not a known parameter"
		case !known || values.Get(name) == "":
		case !setFromText(field, values.Get(name)):
			details[name] = "must be " + describe(field.Type())
		}
	}
	if len(details) > 0 {
		return &api.Error{Code: api.CodeValidationFailed, Details: details}
	}
	return nil
}

func setFromText(field reflect.Value, text string) bool {
	switch {
	case field.Kind() == reflect.String:
		field.SetString(text)
		return true
	case field.Kind() == reflect.Bool:
		value, err := strconv.ParseBool(text)
		field.SetBool(value)
		return err == nil
	case field.Type() == reflect.TypeFor[*time.Time]():
		// The plus sign of a zone arrives as a space unless it was escaped.
		text = strconv.Quote(strings.ReplaceAll(text, " ", "+"))
	}
	return json.Unmarshal([]byte(text), field.Addr().Interface()) == nil && !field.IsZero()
}
