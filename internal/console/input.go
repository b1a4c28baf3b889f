package console

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// input parses a submitted form. Its methods record invalid fields in problems, and err reports them.
type input struct {
	// action is the path that the form was submitted to.
	action   string
	values   url.Values
	problems api.Details
	// message is an error that belongs to no single field.
	message string
	// shown lists the fields on the page, which display their own problems.
	shown []string
	// risks are what the user must accept first. progress says how much was done before an error.
	risks    *riskWarning
	progress string
}

func (in *input) addProblem(name, problem string) {
	if in.problems == nil {
		in.problems = api.Details{}
	}
	in.problems[name] = problem
}

// err returns a 400 like the API's if any field was invalid, and otherwise nil.
func (in *input) err() error {
	if in.problems == nil {
		return nil
	}
	return &client.Error{Status: http.StatusBadRequest, Body: api.Error{Details: in.problems}}
}

// recordError stores err for display, and returns the HTTP status for the page.
func (in *input) recordError(err error) int {
	if errors.Is(err, errRisky) {
		in.message = "Nothing was saved. Read the warning in the form first."
		return http.StatusConflict
	}
	apiErr, answered := errors.AsType[*client.Error](err)
	if !answered || apiErr.Status >= http.StatusInternalServerError || apiErr.Status == http.StatusUnauthorized {
		in.message = unavailableMessage(err)
		return http.StatusServiceUnavailable
	}
	in.problems = apiErr.Body.Details
	if in.problems == nil {
		in.message = "That was refused: " + apiErr.Body.Error() + "."
	}
	return apiErr.Status
}

// summary returns the banner's text, which includes any problem that no field displays.
func (in *input) summary() string {
	rest := api.Details{}
	for name, problem := range in.problems {
		if !slices.Contains(in.shown, name) {
			rest[name] = problem
		}
	}
	message := cmp.Or(in.message, "That did not work. "+choose(len(rest) > 0, rest.String(), "See the marked fields."))
	return strings.TrimSpace(message + " " + in.progress)
}

func (in *input) text(name string) string { return strings.TrimSpace(in.values.Get(name)) }

func (in *input) checked(name string) *bool { return new(in.values.Get(name) != "") }

// parseField returns nil for an empty or invalid field. It records problem for an invalid one.
func parseField[T any](in *input, name, problem string, parse func(string) (T, error)) *T {
	if in.text(name) == "" {
		return nil
	}
	value, err := parse(in.text(name))
	if err != nil {
		in.addProblem(name, problem)
		return nil
	}
	return &value
}

func (in *input) float(name string) *float64 {
	return parseField(in, name, "must be a number", func(text string) (float64, error) {
		if strings.ContainsAny(text, "nN") {
			return 0, strconv.ErrSyntax // NaN and Inf, which JSON cannot carry
		}
		return strconv.ParseFloat(text, 64)
	})
}

func (in *input) integer(name string) *int {
	return parseField(in, name, "must be a whole number", strconv.Atoi)
}

func (in *input) integer64(name string) *int64 {
	return parseField(in, name, "must be a whole number", func(text string) (int64, error) { return strconv.ParseInt(text, 10, 64) })
}

func (in *input) time(name string) *time.Time {
	return parseField(in, name, "must be a date and time", func(text string) (at time.Time, err error) {
		for _, layout := range []string{time.RFC3339, localTimeLayout, "2006-01-02T15:04", time.DateOnly} {
			at, err = time.Parse(layout, text)
			if err == nil {
				break
			}
		}
		return at, err
	})
}

// nullable sets a field to value, or clears it if value is nil.
func nullable[T any](value *T) api.Nullable[T] { return api.Nullable[T]{Present: true, Value: value} }

// runSearch searches with the filter in the URL. An invalid filter gives no results, and an error beside its field.
func runSearch[Filter, Item any](v *visit, read func(*input) Filter, search func(Filter) (api.Page[Item], error)) (page api.Page[Item]) {
	in := &input{action: v.r.URL.Path, values: v.r.URL.Query()}
	filter := read(in)
	err := in.err()
	if err == nil {
		page, err = search(filter)
	}
	if client.StatusOf(err) == http.StatusBadRequest {
		in.recordError(err)
		v.rejected, err = in, nil
	}
	return call(page, err).orFail(v)
}
