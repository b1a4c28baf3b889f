// Package api holds the types that IRDB's HTTP API sends and receives.
//
// Times are UTC, in whole seconds. In a type named ...Input, a nil field is
// left out of the request: it takes its default on creation and stays as it is
// on update.
package api

import "encoding/json"

// Limits on requests.
const (
	MaxBodyBytes     = 64 << 10
	MaxBatchBytes    = 16 << 20
	MaxBatchReports  = 10_000
	MaxMetadataBytes = 4 << 10
	MaxMetadataDepth = 8
	MaxNameLength    = 128
	MaxTextLength    = 1024
	DefaultPageSize  = 50
	MaxPageSize      = 200
)

// ActingUserHeader names the user on whose behalf the service token acts.
const ActingUserHeader = "X-Acting-User-Id"

// ActingAddressHeader goes beside the service token, and gives that user's address for the audit log.
const ActingAddressHeader = "X-Acting-User-Ip"

// SessionGenerationHeader may go beside [ActingUserHeader], with the
// [Identity.SessionGeneration] of the sign-in. The request is then refused if the
// user has been deactivated since, even if they are active again.
const SessionGenerationHeader = "X-Acting-Session-Generation"

// Page is one page of a collection.
type Page[T any] struct {
	Items    []T `json:"items"`
	Page     int `json:"page"`
	PageSize int `json:"page_size"`
	Total    int `json:"total"`
}

// Paging selects a page. The zero value is the first, at the default size.
type Paging struct {
	Page     *int `query:"page" doc:"Page number, from 1"`
	PageSize *int `query:"page_size" doc:"Items on a page: 50 by default, at most 200"`
}

// Nullable is an input field that can be left out, cleared or set. The zero
// value is left out.
type Nullable[T any] struct {
	Present bool
	Value   *T
}

// Set returns a field that sets value.
func Set[T any](value T) Nullable[T] { return Nullable[T]{Present: true, Value: &value} }

// Null returns a field that clears the stored value.
func Null[T any]() Nullable[T] { return Nullable[T]{Present: true} }

// MarshalJSON implements [json.Marshaler].
func (n Nullable[T]) MarshalJSON() ([]byte, error) { return json.Marshal(n.Value) }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Nullable[T]) UnmarshalJSON(data []byte) error {
	n.Present = true
	return json.Unmarshal(data, &n.Value)
}
