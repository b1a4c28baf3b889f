package httpapi

import (
	"bytes"
	"net/http"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ingest"
)

// readKeyed is readBody for a route that takes an idempotency key. It sets c.once if there is one.
func readKeyed(c *call, limit int64) ([]byte, error) {
	body, err := readBody(c, limit)
	if keys := c.r.Header[api.IdempotencyKeyHeader]; err == nil && keys != nil && keys[0] != "" {
		c.once, err = ingest.NewOnce(c.caller, keys[0], c.r.URL.Path, body)
	}
	return body, err
}

func (h *Handler) report(c *call) error {
	body, err := readKeyed(c, api.MaxBodyBytes)
	if err != nil {
		return err
	}
	var report api.Report
	if err := decodeReport(body, &report); err != nil {
		return err
	}
	receipt, err := h.Ingest.Report(c.caller, c.once, &report)
	if err != nil {
		return err
	}
	if receipt.Held {
		return writeJSON(c, http.StatusAccepted, receipt)
	}
	answer := strconv.AppendInt(append(make([]byte, 0, 128), `{"report_id":`...), receipt.ReportID, 10)
	answer = append(append(append(answer, `,"ip":"`...), receipt.IP...), `","received_at":`...)
	return writeEncoded(c, http.StatusAccepted, append(appendTime(answer, &receipt.ReceivedAt), '}'))
}

func (h *Handler) reportBatch(c *call) error {
	body, err := readKeyed(c, api.MaxBatchBytes)
	if err != nil {
		return err
	}
	drafts := make([]ingest.Draft, 0, min(bytes.Count(body, []byte("{")), api.MaxBatchReports))
	if err := decodeBatch(body, func(report *api.Report, unreadable api.Details) {
		if unreadable != nil {
			drafts = append(drafts, ingest.Unreadable(unreadable))
		} else {
			drafts = append(drafts, h.Ingest.Draft(report))
		}
	}); err != nil {
		return err
	}
	receipt, err := h.Ingest.ReportBatch(c.caller, c.once, drafts)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusAccepted, receipt)
}

func (h *Handler) incident(c *call) error {
	body, err := readKeyed(c, api.MaxBodyBytes)
	if err != nil {
		return err
	}
	var incident api.Incident
	if err := decodeJSON(body, &incident, false); err != nil {
		return err
	}
	threat, err := h.Ingest.Incident(c.caller, c.once, incident)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusAccepted, threat)
}
