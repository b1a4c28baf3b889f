package httpapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/service"
)

func (h *Handler) report(c *call) error {
	body, err := readBody(c, api.MaxBodyBytes)
	if err != nil {
		return err
	}
	var report api.Report
	if rest, plain := cutPlainReport(string(body), &report); !plain || rest != "" {
		report = api.Report{}
		if err := decodeJSON(body, &report, false); err != nil {
			return err
		}
	}
	receipt, err := h.Service.Report(c.caller, &report)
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
	drafts := make([]service.Draft, 0, min(bytes.Count(body, []byte("{")), api.MaxBatchReports))
	add := func(report *api.Report) { drafts = append(drafts, h.Service.Draft(report)) }
	if !eachPlainReport(string(body), add) {
		drafts = drafts[:0]
		if err := decodeBatch(body, func(report *api.Report, unreadable api.Details) {
			if unreadable != nil {
				drafts = append(drafts, service.Unreadable(unreadable))
			} else {
				add(report)
			}
		}); err != nil {
			return err
		}
	}
	receipt, err := h.Service.ReportBatch(c.caller, drafts)
	if err != nil {
		return err
	}
	return writeJSON(c, http.StatusAccepted, receipt)
}

var errNoReports = service.Invalid("reports", "must be one array of reports")

// decodeBatch passes on each report, or why it is unreadable. It goes item by
// item so that one bad report spoils no other, and so that it stops at the limit.
func decodeBatch(body []byte, each func(*api.Report, api.Details)) error {
	decoder, found := json.NewDecoder(bytes.NewReader(body)), false
	broken := func() error { return service.Invalid("body", notJSON(json.Unmarshal(body, &none{}))) }
	if token, err := decoder.Token(); err != nil || token != json.Delim('{') {
		return broken()
	}
	for decoder.More() {
		name, err := decoder.Token()
		if err == nil && name != "reports" {
			err = decoder.Decode(new(json.RawMessage))
		} else if err == nil {
			if token, err := decoder.Token(); found || err == nil && token != json.Delim('[') {
				return errNoReports
			}
			found, err = true, decodeReports(decoder, body, each)
		}
		if refusal, refused := errors.AsType[*api.Error](err); refused {
			return refusal
		} else if err != nil {
			return broken()
		}
	}
	if _, err := decoder.Token(); err != nil {
		return broken()
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return broken()
	}
	if !found {
		return errNoReports
	}
	return nil
}

// decodeReports reads the items of an array, and its closing bracket.
func decodeReports(decoder *json.Decoder, body []byte, each func(*api.Report, api.Details)) error {
	var report api.Report
	for count := 0; decoder.More(); count++ {
		if count == api.MaxBatchReports {
			return service.Invalid("reports", fmt.Sprintf("must hold at most %d reports", api.MaxBatchReports))
		}
		report = api.Report{}
		start := decoder.InputOffset()
		err := decoder.Decode(&report)
		if err == nil {
			each(&report, nil)
			continue
		}
		item := bytes.TrimLeft(body[start:decoder.InputOffset()], ", \t\r\n")
		if !json.Valid(item) {
			return err
		}
		each(&report, decodeFields(item, &report, false))
	}
	_, err := decoder.Token()
	return err
}
