// Package validate checks the fields of requests, and describes what is wrong with them.
package validate

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
)

// Invalid returns a validation error for one field.
func Invalid(field, problem string) *api.Error {
	return &api.Error{Code: api.CodeValidationFailed, Details: api.Details{field: problem}}
}

// TooLarge returns the error for a body that is longer than limit.
func TooLarge(limit int64) *api.Error {
	return &api.Error{Code: api.CodePayloadTooLarge, Limit: limit, Message: fmt.Sprintf("the body must be at most %d bytes", limit)}
}

// ErrNotFound says that what a request names does not exist.
var ErrNotFound = &api.Error{Code: api.CodeNotFound}

// Problems gathers what is wrong with a request: the first problem of each field.
type Problems struct{ Details api.Details }

// Add notes a problem, unless the field has one already.
func (p *Problems) Add(field, problem string) {
	if p.Details == nil {
		p.Details = api.Details{}
	}
	if _, found := p.Details[field]; !found {
		p.Details[field] = problem
	}
}

// AddIf is Add if wrong is true.
func (p *Problems) AddIf(wrong bool, field, problem string) {
	if wrong {
		p.Add(field, problem)
	}
}

// Err returns the validation error, or nil if there is no problem.
func (p *Problems) Err() error {
	if p.Details == nil {
		return nil
	}
	return &api.Error{Code: api.CodeValidationFailed, Details: p.Details}
}

// The most common messages.
const (
	IsRequired = "is required"
	IsTaken    = "is already in use"
)

// Assign sets a field if the input has a value for it.
func Assign[T any](field, input *T) {
	if input != nil {
		*field = *input
	}
}

// ParseAddr is [Problems.Addr] for a request with no other field.
func ParseAddr(text string) (netip.Addr, error) {
	var p Problems
	addr := p.Addr(text)
	return addr, p.Err()
}

// ClockTolerance is how far ahead of ours a client's clock may be.
const ClockTolerance = 5 * time.Minute
