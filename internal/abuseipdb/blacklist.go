package abuseipdb

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
)

// These headers are our additions. They count what an answer leaves out.
const (
	truncatedHeader     = "X-Irdb-Truncated"
	omittedRangesHeader = "X-Irdb-Omitted-Ranges"
)

const (
	defaultLimit = 10_000
	// noListLimit is more than any list has. Scripts ask for all with a row of nines.
	noListLimit = 1 << 29
)

func (h *Handler) blacklist(c *call) error {
	options, err := h.parseListOptions(c.params)
	if err != nil {
		return err
	}
	list, err := h.ratings.List(c.r.Context(), c.caller, options)
	if err != nil {
		return err
	}
	header, write := c.w.Header(), writeJSONList
	header.Set("X-Generated-At", formatTime(list.GeneratedAt))
	header.Set(truncatedHeader, strconv.Itoa(list.Cut))
	header.Set(omittedRangesHeader, strconv.Itoa(list.OmittedRanges))
	// Some libraries accept both types by default, and expect JSON.
	if accept := strings.ToLower(c.r.Header.Get("Accept")); c.params.flag("plaintext") || strings.Contains(accept, "text/plain") && !strings.Contains(accept, "json") {
		header.Set("Content-Type", "text/plain; charset=utf-8")
		write = writeTextList
	}
	c.w.WriteHeader(http.StatusOK)
	out := bufio.NewWriterSize(c.w, 32<<10)
	write(out, &list)
	_ = out.Flush() // fails only if the client has gone
	return nil
}

func (h *Handler) parseListOptions(p params) (query.RatedListOptions, error) {
	minimum, minimumErr := p.number("confidenceMinimum", 100, 25, 100)
	limit, limitErr := p.number("limit", defaultLimit, 1, math.MaxInt)
	family, familyErr := p.number("ipVersion", 0, 4, 6)
	if familyErr != nil || family == 5 {
		familyErr = invalid("ipVersion", "must be 4 or 6")
	}
	only, onlyErr := h.parseCountries(p, "onlyCountries")
	except, exceptErr := h.parseCountries(p, "exceptCountries")
	return query.RatedListOptions{
		MinConfidence: minimum, Limit: min(limit, noListLimit), Family: family, OnlyCountries: only, ExceptCountries: except, Ranges: p.flag("cidr"),
	}, cmp.Or(minimumErr, limitErr, familyErr, onlyErr, exceptErr)
}

func (h *Handler) parseCountries(p params, name string) (codes []string, err error) {
	seen := map[string]bool{}
	for _, item := range p.list(name) {
		code := strings.ToUpper(item)
		if len(code) != 2 || strings.ContainsFunc(code, func(r rune) bool { return r < 'A' || r > 'Z' }) {
			return nil, invalid(name, "must be two-letter country codes, separated by commas")
		}
		if !seen[code] {
			seen[code], codes = true, append(codes, code)
		}
	}
	if len(codes) > 0 && !h.ratings.KnowsPlaces() {
		return nil, invalid(name, "needs GeoIP data, and this server has none")
	}
	return codes, nil
}

func writeTextList(out *bufio.Writer, list *query.RatedList) {
	for i := range list.Entries {
		_, _ = out.Write(append(ipnet.Append(out.AvailableBuffer(), list.Entries[i].Prefix), '\n'))
	}
}

func writeJSONList(out *bufio.Writer, list *query.RatedList) {
	_, _ = fmt.Fprintf(out, `{"meta":{"generatedAt":%q,"truncated":%d,"omittedRanges":%d},"data":[`, formatTime(list.GeneratedAt), list.Cut, list.OmittedRanges)
	var item []byte
	for i := range list.Entries {
		entry := &list.Entries[i]
		item = item[:0]
		if i > 0 {
			item = append(item, ',')
		}
		item = ipnet.Append(append(item, `{"ipAddress":"`...), entry.Prefix)
		item = append(item, `","countryCode":`...)
		if country := entry.Place.CountryCode(); country != "" {
			item = strconv.AppendQuote(item, country)
		} else {
			item = append(item, "null"...)
		}
		item = strconv.AppendInt(append(item, `,"abuseConfidenceScore":`...), int64(entry.Confidence), 10)
		// Clients parse this time without looking, so an entry that was never reported has that of the list.
		reported := time.Unix(cmp.Or(entry.LastReport, list.GeneratedAt.Unix()), 0).UTC()
		item = reported.AppendFormat(append(item, `,"lastReportedAt":"`...), timeLayout)
		item = append(item, `"}`...)
		_, _ = out.Write(item)
	}
	_, _ = out.WriteString("]}\n")
}
