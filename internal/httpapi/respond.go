package httpapi

import (
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/refusal"
)

func (c *call) begin(status int) {
	if c.once != nil && c.once.Replayed {
		c.w.Header().Set(api.ReplayedHeader, "true")
	}
	c.status = status
	c.w.WriteHeader(status)
}

func writeJSON[T any](c *call, status int, value T) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return writeEncoded(c, status, body)
}

func writeEncoded(c *call, status int, body []byte) error {
	header := c.w.Header()
	httpkit.SetJSONHeaders(header)
	if len(body) > 1024 {
		// Smaller bodies get their length from net/http.
		header.Set("Content-Length", strconv.Itoa(len(body)+1))
	}
	c.begin(status)
	_, err := c.w.Write(append(body, '\n'))
	return err
}

// fail is the one place where an error becomes an answer.
func (h *Handler) fail(c *call, err error) {
	if c.status != 0 {
		// The answer has begun, so this is a client that went away.
		return
	}
	answer, expected := refusal.Of(err)
	httpkit.SetRetryAfter(c.w.Header(), answer)
	if !expected {
		h.Logger.Error("request failed", "method", c.r.Method, "path", loggable(c.r), "error", err)
	}
	status := answer.Status()
	if status == http.StatusUnauthorized && c.challenges != nil {
		c.w.Header()["Www-Authenticate"] = c.challenges
	}
	_ = writeJSON(c, status, answer)
}
