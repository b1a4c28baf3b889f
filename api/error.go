package api

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// Values of [Error.Code].
const (
	CodeValidationFailed = "validation_failed"
	CodeUnauthorized     = "unauthorized"
	CodeForbidden        = "forbidden"
	CodeNoAccess         = "no_access"
	CodeNotFound         = "not_found"
	CodeMethodNotAllowed = "method_not_allowed"
	CodePolicyInUse      = "policy_in_use"
	CodeCategoryInUse    = "category_in_use"
	CodeSkippedLocked    = "skipped_locked"
	CodeNoCredential     = "no_credential"
	CodePayloadTooLarge  = "payload_too_large"
	CodeRateLimited      = "rate_limited"
	CodeInternal         = "internal_error"
	CodeUnavailable      = "unavailable"
	CodeOutcomeUnknown   = "outcome_unknown"
	CodeKeyReused        = "idempotency_key_reused"
	CodeInviteRefused    = "invite_refused"
	CodeNameTaken        = "name_taken"
	CodeNotHeld          = "not_held"
	CodeTokensSpent      = "tokens_spent"
	CodeBacktestRunning  = "backtest_running"
	CodeCancelled        = "cancelled"
)

// Error is the body of every answer that is not a success.
type Error struct {
	Code      string  `json:"error"`
	Details   Details `json:"details,omitempty" doc:"With validation_failed: what is wrong with each field"`
	Message   string  `json:"message,omitempty" doc:"The cause in words, where the code does not say it all"`
	Limit     int64   `json:"limit,omitempty" doc:"With payload_too_large: the most bytes allowed"`
	Provider  string  `json:"provider,omitempty" doc:"With no_credential: the GeoIP provider"`
	Missing   string  `json:"missing,omitempty" doc:"With no_credential: the setting that it needs"`
	Consumers []Ref   `json:"consumers,omitempty" doc:"With policy_in_use: the consumers of the policy"`
	Policies  []Ref   `json:"policies,omitempty" doc:"With category_in_use: the policies that have a threshold for it"`
	Reports   int64   `json:"reports,omitempty" doc:"With category_in_use: how many reports it has"`
}

func (e *Error) Error() string {
	switch {
	case len(e.Details) > 0:
		return e.Details.String()
	case e.Message != "":
		return e.Message
	}
	return e.Code
}

var statusOfCode = map[string]int{
	CodeValidationFailed: http.StatusBadRequest,
	CodeUnauthorized:     http.StatusUnauthorized,
	CodeForbidden:        http.StatusForbidden,
	CodeNoAccess:         http.StatusForbidden,
	CodeNotFound:         http.StatusNotFound,
	CodeMethodNotAllowed: http.StatusMethodNotAllowed,
	CodePolicyInUse:      http.StatusConflict,
	CodeCategoryInUse:    http.StatusConflict,
	CodeSkippedLocked:    http.StatusConflict,
	CodeNoCredential:     http.StatusPreconditionFailed,
	CodePayloadTooLarge:  http.StatusRequestEntityTooLarge,
	CodeRateLimited:      http.StatusTooManyRequests,
	CodeUnavailable:      http.StatusServiceUnavailable,
	CodeOutcomeUnknown:   http.StatusServiceUnavailable,
	CodeKeyReused:        http.StatusUnprocessableEntity,
	CodeInviteRefused:    http.StatusForbidden,
	CodeNameTaken:        http.StatusConflict,
	CodeNotHeld:          http.StatusConflict,
	CodeTokensSpent:      http.StatusConflict,
	CodeBacktestRunning:  http.StatusConflict,
	CodeCancelled:        http.StatusConflict,
}

// Status returns the HTTP status that goes with the code.
func (e *Error) Status() int { return cmp.Or(statusOfCode[e.Code], http.StatusInternalServerError) }

// Details maps a field's name to what is wrong with its value.
type Details map[string]string

func (d Details) String() string {
	var problems []string
	for _, field := range slices.Sorted(maps.Keys(d)) {
		problems = append(problems, field+": "+d[field])
	}
	return strings.Join(problems, "; ")
}

// Ref points to another object.
type Ref struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
}
