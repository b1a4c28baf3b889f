package httpapi

import (
	"net/http"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/validate"
)

// uploadPatience is for a large file on a slow line.
const uploadPatience = 10 * time.Minute

func (h *Handler) uploadFeed(c *call) error {
	if c.r.ContentLength > api.MaxFeedBytes {
		return validate.TooLarge(api.MaxFeedBytes)
	}
	_ = http.NewResponseController(c.w).SetReadDeadline(time.Now().Add(uploadPatience))
	feed, err := h.Feeds.Upload(c.ctx(), c.caller, c.id(), c.r.Body)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusOK, feed)
}
