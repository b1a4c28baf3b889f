package httpapi

import (
	"encoding/csv"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/httpkit"
)

var exportColumns = []string{
	"ip", "blocked", "blocked_by", "blocked_for", "status", "top_category", "max_score", "last_report_at",
	"threat_status", "reputation", "country", "asn", "as_org",
}

// exportAddresses writes each row as it is found, since there may be millions.
func (h *Handler) exportAddresses(c *call) error {
	var filter api.AddressFilter
	if err := decodeQuery(c.r.URL.RawQuery, &filter, true); err != nil {
		return err
	}
	matches, err := h.Explorer.ExportAddresses(filter)
	if err != nil {
		return err
	}
	header := c.w.Header()
	header.Set("Content-Type", "text/csv; charset=utf-8; header=present")
	header["X-Content-Type-Options"], header["Cache-Control"] = httpkit.NoSniff, httpkit.NoStore
	c.begin(http.StatusOK)
	_ = http.NewResponseController(c.w).Flush()
	rows := csv.NewWriter(c.w)
	rows.UseCRLF = true
	_ = rows.Write(exportColumns)
	for summary := range matches {
		if rows.Write(exportRow(&summary)) != nil {
			break // the client has gone
		}
	}
	rows.Flush()
	return nil
}

func exportRow(a *api.AddressSummary) []string {
	var lastReport, country, asn, organisation string
	if a.LastReportAt != nil {
		lastReport = a.LastReportAt.Format(time.RFC3339)
	}
	if place := a.Enrichment; place != nil {
		country, organisation = place.CountryCode, place.ASOrg
		if place.ASN != 0 {
			asn = strconv.FormatUint(uint64(place.ASN), 10)
		}
	}
	reasons := make([]string, len(a.BlockedFor))
	for i, kind := range a.BlockedFor {
		reasons[i] = string(kind)
	}
	return []string{
		a.IP, strconv.FormatBool(a.Blocked), inertCell(strings.Join(a.BlockedBy, " | ")), strings.Join(reasons, " "), string(a.Status), a.TopCategory,
		strconv.FormatFloat(a.MaxScore, 'f', -1, 64), lastReport, string(a.ThreatStatus), strconv.Itoa(a.Reputation),
		inertCell(country), asn, inertCell(organisation),
	}
}

// inertCell puts an apostrophe wherever a spreadsheet could take text for a formula: at the
// start, and after a semicolon, a tab or a line break, at which some split a cell despite its quotes.
func inertCell(text string) string {
	var inert strings.Builder
	atStart := true
	for _, char := range text {
		if atStart && strings.ContainsRune("=+-@", char) {
			inert.WriteByte('\'')
		}
		inert.WriteRune(char)
		atStart = strings.ContainsRune(";\t\r\n", char) || atStart && (char == ' ' || char == '"')
	}
	return inert.String()
}
