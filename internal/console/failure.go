package console

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/irdb-project/irdb/client"
)

// result is the answer of an API call.
type result[T any] struct {
	value T
	err   error
}

// call wraps an API call for [result.in], which keeps a page's code free of error checks.
func call[T any](value T, err error) result[T] { return result[T]{value, err} }

// orFail returns the value, and has the visit fail in the end if there was an error.
func (r result[T]) orFail(v *visit) T {
	v.err = cmp.Or(v.err, r.err)
	return r.value
}

// fail answers with a page that says what went wrong.
func (v *visit) fail(err error) {
	status, p := client.StatusOf(err), &page{Title: "API unreachable"}
	switch apiErr, _ := errors.AsType[*client.Error](err); status {
	case http.StatusNotFound:
		p.Title, p.Lead = "Not found", "There is nothing at this address. It may have been deleted."
	case http.StatusForbidden:
		p.Title, p.Lead = "Not allowed", "Your role does not allow this. An admin can change it."
	case http.StatusBadRequest:
		p.Title, p.Lead = "That cannot be shown", apiErr.Body.Error()
	default:
		v.Logger.Warn("the console cannot use the API", "error", err)
		status, p.Warning = http.StatusServiceUnavailable, unavailableMessage(err)
	}
	p.Cards = []card{{Actions: []action{{Label: "Go to the dashboard", Href: homePath}}}}
	v.render(status, p)
}

func unavailableMessage(err error) string {
	switch apiErr, answered := errors.AsType[*client.Error](err); {
	case answered && apiErr.Status == http.StatusUnauthorized:
		return "The API refuses this console. UI_SERVICE_TOKEN must be the same for both."
	case answered && apiErr.Body.Message != "":
		return "The API cannot do this now: " + apiErr.Body.Message + ". Try again in a moment."
	}
	return "The API is unreachable. Try again in a moment."
}
