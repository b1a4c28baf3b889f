package httpapi

import (
	"bytes"
	"net/http"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ingest"
)

func (h *Handler) report(c *call) error {
	body, err := readBody(c, api.MaxBodyBytes)
	if err != nil {
		return err
	}
	var report api.Report
	if err := decodeReport(body, &report); err != nil {
		return err
	}
	receipt, err := h.Ingest.Report(c.caller, &report)
	if err != nil {
		return err
	}
	answer := strconv.AppendInt(append(make([]byte, 0, 128), `{"report_id":`...), receipt.ReportID, 10)
	answer = append(append(append(answer, `,"ip":"`...), receipt.IP...), `","received_at":`...)
	return writeEncoded(c, http.StatusAccepted, append(appendTime(answer, &receipt.ReceivedAt), '}'))
}

func (h *Handler) reportBatch(c *call) error {
	body, err := readBody(c, api.MaxBatchBytes)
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
	receipt, err := h.Ingest.ReportBatch(c.caller, drafts)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusAccepted, receipt)
}
