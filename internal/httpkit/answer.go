package httpkit

import (
	"encoding/json"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// Header values shared by all answers, which saves an allocation each.
var (
	JSONType = []string{"application/json"}
	NoSniff  = []string{"nosniff"}
	NoStore  = []string{"no-store"}
)

// SetJSONHeaders marks an answer as JSON that no cache may keep.
func SetJSONHeaders(header http.Header) {
	header["Content-Type"], header["X-Content-Type-Options"], header["Cache-Control"] = JSONType, NoSniff, NoStore
}

// SetRetryAfter sets Retry-After if the error is temporary.
func SetRetryAfter(header http.Header, refusal *api.Error) {
	if refusal.Code == api.CodeUnavailable || refusal.Code == api.CodeRateLimited {
		header.Set("Retry-After", "1")
	}
}

// Refuse answers with an error in the API's shape.
func Refuse(w http.ResponseWriter, refusal *api.Error) {
	w.Header()["Content-Type"] = JSONType
	SetRetryAfter(w.Header(), refusal)
	w.WriteHeader(refusal.Status())
	_ = json.NewEncoder(w).Encode(refusal) // fails only if the client has gone
}
