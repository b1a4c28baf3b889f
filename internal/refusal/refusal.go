// Package refusal decides what a client may be told of an error.
package refusal

import (
	"context"
	"errors"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/password"
	"github.com/irdb-project/irdb/internal/store"
)

// Of returns the API error to send for err. If expected is false, the caller should
// log err, since the API error leaves out its cause.
func Of(err error) (refusal *api.Error, expected bool) {
	refusal, expected = classify(err)
	return refusal, expected || errors.Is(err, context.Canceled)
}

func classify(err error) (refusal *api.Error, expected bool) {
	rebuild, notRebuilt := errors.AsType[*engine.RebuildError](err)
	_, isOutage := err.(*store.Fault) //nolint:errorlint // an unwrapped fault has been logged already
	switch {
	case errors.As(err, &refusal):
		return refusal, true
	case notRebuilt:
		return &api.Error{Code: api.CodeUnavailable, Message: "the change is stored, but " + rebuild.Error()}, true
	case errors.Is(err, engine.ErrBusy), errors.Is(err, engine.ErrClosed), errors.Is(err, password.ErrBusy):
		return &api.Error{Code: api.CodeUnavailable, Message: err.Error()}, true
	case errors.Is(err, store.ErrOutcomeUnknown):
		return &api.Error{Code: api.CodeOutcomeUnknown, Message: outcomeUnknownText(err)}, false
	case isOutage, err == store.ErrUnavailable: //nolint:errorlint // likewise
		return &api.Error{Code: api.CodeUnavailable, Message: err.Error()}, true
	case errors.Is(err, store.ErrUnavailable), errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return &api.Error{Code: api.CodeUnavailable, Message: store.PublicText(err)}, false
	}
	return &api.Error{Code: api.CodeInternal}, false
}

func outcomeUnknownText(err error) string {
	if fault, found := errors.AsType[*store.Fault](err); found {
		return store.ErrOutcomeUnknown.Error() + ": " + fault.Error()
	}
	return store.ErrOutcomeUnknown.Error()
}
