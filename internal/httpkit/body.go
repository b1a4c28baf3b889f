// Package httpkit holds what the HTTP handlers share: reading bodies and sending errors.
package httpkit

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"sync/atomic"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/validate"
)

// bodyBudget bounds the memory of all large bodies together. Bytes count as they
// arrive, so that a slow client cannot reserve memory that it does not use.
const bodyBudget = 2 * api.MaxBatchBytes

// Bodies reads the bodies of all requests of a process. The zero value is ready, and safe for concurrent use.
type Bodies struct {
	// held counts the bytes in the large bodies of unfinished requests.
	held atomic.Int64
}

var errOverBudget = &api.Error{Code: api.CodeUnavailable, Message: "too many writes are waiting"}

// Read reads a request's body, and no further than limit. A body beyond
// [api.MaxBodyBytes] holds a share of the budget until the request ends.
func (b *Bodies) Read(r *http.Request, limit int64) ([]byte, error) {
	if r.ContentLength > limit {
		return nil, validate.TooLarge(limit)
	}
	if r.ContentLength > 0 && r.ContentLength <= bytes.MinRead {
		body := make([]byte, r.ContentLength)
		_, err := io.ReadFull(r.Body, body)
		return body, readError(err)
	}
	var body bytes.Buffer
	var held int64
	defer func() {
		if held > 0 {
			context.AfterFunc(r.Context(), func() { b.held.Add(-held) })
		}
	}()
	body.Grow(int(min(max(r.ContentLength, 0), api.MaxBodyBytes)) + bytes.MinRead)
	for {
		step := min(api.MaxBodyBytes, limit-int64(body.Len())) + 1
		read, err := body.ReadFrom(io.LimitReader(r.Body, step))
		switch {
		case int64(body.Len()) > limit:
			return nil, validate.TooLarge(limit)
		case err != nil:
			return nil, readError(err)
		case read < step:
			return body.Bytes(), nil
		}
		if b.held.Add(read) > bodyBudget {
			// Release this body's share at once, so that the others can finish.
			b.held.Add(-held - read)
			held = 0
			return nil, errOverBudget
		}
		held += read
	}
}

// readError converts an error from reading a body to an API error. It returns nil for nil.
func readError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, http.ErrBodyReadAfterClose):
		return validate.Invalid("body", "could not be read: it ends early")
	}
	return validate.Invalid("body", "could not be read: it did not arrive in time, or is badly framed")
}
