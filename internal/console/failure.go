package console

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/irdb-project/irdb/client"
)

// result holds what an API call returned.
type result[T any] struct {
	value T
	err   error
}

// call lets a page skip error checks: call(v.irdb.Jobs(v.ctx)).orFail(v).
func call[T any](value T, err error) result[T] { return result[T]{value, err} }

// orFail returns the value, even after an error. It keeps the first error in v.err,
// and an error page then replaces the page being built.
func (r result[T]) orFail(v *visit) T {
	v.err = cmp.Or(v.err, r.err)
	return r.value
}

// fail responds with the error page for err.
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

// unavailableMessage tells the user why the API could not serve a request.
func unavailableMessage(err error) string {
	switch apiErr, answered := errors.AsType[*client.Error](err); {
	case answered && apiErr.Status == http.StatusUnauthorized:
		return "The API refuses this console. UI_SERVICE_TOKEN must be the same for both."
	case answered && apiErr.Body.Message != "":
		return "The API cannot do this now: " + apiErr.Body.Message + ". Try again in a moment."
	}
	return "The API is unreachable. Try again in a moment."
}
