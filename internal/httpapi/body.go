package httpapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
)

// readBody ignores Content-Type, since curl sends that of a form unless told otherwise.
func readBody(c *call, limit int64) ([]byte, error) {
	body, err := c.bodies.Read(c.r, limit)
	return bytes.TrimPrefix(body, []byte("\ufeff")), err
}

func readJSON[T any](c *call, into *T, strict bool) error {
	body, err := readBody(c, api.MaxBodyBytes)
	if err != nil {
		return err
	}
	return decodeJSON(body, into, strict)
}

// decodeJSON takes an empty body for an empty object.
func decodeJSON[T any](body []byte, into *T, strict bool) error {
	if len(body) == 0 || !strict && json.Unmarshal(body, into) == nil {
		return nil
	}
	if details := decodeFields(body, into, strict); details != nil {
		return &api.Error{Code: api.CodeValidationFailed, Details: details}
	}
	return nil
}

func notJSON(err error) string {
	if syntax, found := errors.AsType[*json.SyntaxError](err); found {
		return fmt.Sprintf("must be valid JSON: %v at byte %d", syntax, syntax.Offset)
	}
	return "must be a JSON object"
}

// decodeFields decodes an object field by field, so that it can name each one
// that is wrong. It returns nil if none is.
func decodeFields[T any](data []byte, into *T, strict bool) api.Details {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(data, &members); err != nil || members == nil {
		return api.Details{"body": notJSON(err)}
	}
	details, fields := api.Details{}, fieldsByTag(into, "json")
	for name, raw := range members {
		field, known := fields[name]
		if !strict && !known {
			// As encoding/json does.
			field, known = fields[strings.ToLower(name)]
		}
		if !known && strict {
			details[name] = "is not a known field"
		} else if known {
			decodeField(name, raw, field, strict, details)
		}
	}
	if len(details) == 0 {
		return nil
	}
	return details
}

// decodeField adds what is wrong with a value to details. In a network's rule, it names the inner field.
func decodeField(name string, raw json.RawMessage, field reflect.Value, strict bool, details api.Details) {
	if _, isRule := field.Interface().(api.Nullable[api.NetworkRule]); isRule && raw[0] == '{' {
		inner := decodeFields(raw, new(api.NetworkRule), strict)
		for innerName, problem := range inner {
			details[name+"."+innerName] = problem
		}
		if inner != nil {
			return
		}
	}
	if json.Unmarshal(raw, field.Addr().Interface()) != nil {
		details[name] = "must be " + describe(field.Type())
	}
}

// fieldsByTag returns the fields of a struct, and of those that it embeds.
func fieldsByTag[T any](of *T, tag string) map[string]reflect.Value {
	value, fields := reflect.ValueOf(of).Elem(), map[string]reflect.Value{}
	for _, field := range reflect.VisibleFields(value.Type()) {
		if name, _, _ := strings.Cut(field.Tag.Get(tag), ","); name != "" {
			fields[name] = value.FieldByIndex(field.Index)
		}
	}
	return fields
}

// describe says what a value of a type looks like, to follow "must be".
func describe(t reflect.Type) string {
	if t == reflect.TypeFor[time.Time]() {
		return "a time with a zone, such as 2026-04-29T10:00:00Z"
	}
	switch t.Kind() {
	case reflect.Pointer:
		return describe(t.Elem())
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Slice:
		return "an array, each item " + describe(t.Elem())
	case reflect.Map:
		return "an object, each value " + describe(t.Elem())
	}
	if inner, nullable := nullableOf(t); nullable {
		return describe(inner) + ", or null"
	}
	return "an object"
}

// nullableOf returns the pointer type inside an [api.Nullable].
func nullableOf(t reflect.Type) (reflect.Type, bool) {
	if !strings.HasPrefix(t.Name(), "Nullable[") {
		return nil, false
	}
	field, _ := t.FieldByName("Value")
	return field.Type, true
}
