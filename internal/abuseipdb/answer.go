package abuseipdb

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/refusal"
)

// failure is an error as the protocol words it.
type failure struct {
	Detail string `json:"detail"`
	Status int    `json:"status"`
	Source struct {
		Parameter string `json:"parameter"`
	} `json:"source,omitzero"`
}

func (f *failure) Error() string { return f.Detail }

// invalid returns the failure for a parameter. problem reads as the end of a sentence about it.
func invalid(parameter, problem string) *failure {
	f := &failure{Status: http.StatusUnprocessableEntity, Detail: fmt.Sprintf("The %s parameter %s.", parameter, problem)}
	f.Source.Parameter = parameter
	return f
}

func unreadableBody(problem string) *failure {
	return &failure{Status: http.StatusUnprocessableEntity, Detail: "The body " + problem + "."}
}

func (h *Handler) fail(w http.ResponseWriter, route *Route, err error) {
	if own, isOwn := errors.AsType[*failure](err); isOwn {
		refuse(w, own)
		return
	}
	answer, expected := refusal.Of(err)
	if !expected {
		// Not the request's URL, which may hold the key.
		h.Logger.Error("a request to the AbuseIPDB API failed", "path", route.Path, "error", err)
	}
	f := &failure{Status: answer.Status(), Detail: answer.Error()}
	switch answer.Code {
	case api.CodeValidationFailed:
		f.Status = http.StatusUnprocessableEntity
	case api.CodePayloadTooLarge:
		f.Detail = fmt.Sprintf("The body must be at most %d bytes.", answer.Limit)
	case api.CodeRateLimited:
		// Without the words "daily rate limit", at which some clients stop until tomorrow.
		f.Detail = "Too many requests with this key. Try again in a second."
	}
	httpkit.SetRetryAfter(w.Header(), answer)
	refuse(w, f)
}

func refuse(w http.ResponseWriter, f *failure) {
	w.WriteHeader(f.Status)
	_ = json.NewEncoder(w).Encode(map[string][]*failure{"errors": {f}}) // fails only if the client has gone
}

func reply[Data any](c *call, data Data) error {
	c.w.WriteHeader(http.StatusOK)
	_ = json.NewEncoder(c.w).Encode(map[string]Data{"data": data}) // fails only if the client has gone
	return nil
}

// timeLayout has a numeric offset even for UTC, and no fraction.
const timeLayout = "2006-01-02T15:04:05-07:00"

func formatTime(at time.Time) string { return at.UTC().Format(timeLayout) }

// orNull makes an empty text null in JSON.
func orNull(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}
