package httpapi

import (
	"bufio"
	"fmt"
	"iter"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
)

func (h *Handler) blocklist(c *call) error {
	var options api.BlocklistOptions
	if err := decodeQuery(c.r.URL.RawQuery, &options, false); err != nil {
		return err
	}
	var since time.Time
	if c.r.Header.Get("If-None-Match") == "" {
		since, _ = http.ParseTime(c.r.Header.Get("If-Modified-Since")) // zero without a valid date
	}
	file, err := h.Lists.Blocklist(c.caller, options, since)
	if err != nil {
		return err
	}
	header := c.w.Header()
	header.Set("ETag", file.ETag)
	header.Set("Cache-Control", "private, no-cache")
	header.Set("Vary", "Accept-Encoding")
	header.Set("Last-Modified", file.Modified.UTC().Format(http.TimeFormat))
	// From the same clock as Last-Modified, which is the database's.
	header.Set("Date", h.Now().UTC().Format(http.TimeFormat))
	header.Set(api.CutHeader, strconv.Itoa(file.Cut))
	if clientHas(c.r, file, since) {
		c.begin(http.StatusNotModified)
		return nil
	}
	header["X-Content-Type-Options"] = httpkit.NoSniff
	header.Set("Content-Type", file.Format.ContentType)
	// With a length, a client can tell a whole list from one that was cut off.
	header.Set("Content-Length", strconv.FormatInt(file.Size, 10))
	var gzipped net.Buffers
	if file.Size > 0 && acceptsGzip(c.r) {
		var size int64
		gzipped, size = file.Gzipped()
		header.Set("Content-Encoding", "gzip")
		header.Set("Content-Length", strconv.FormatInt(size, 10))
	}
	c.begin(http.StatusOK)
	switch {
	case c.r.Method == http.MethodHead:
	case gzipped != nil:
		_, err = gzipped.WriteTo(c.w)
	default:
		err = file.Send(c.w)
	}
	return err
}

// changes streams its answer, since a reset holds the whole list.
func (h *Handler) changes(c *call) error {
	var options api.ChangesOptions
	if err := decodeQuery(c.r.URL.RawQuery, &options, false); err != nil {
		return err
	}
	found, err := h.Lists.Changes(c.ctx(), c.caller, options)
	if err != nil {
		return err
	}
	httpkit.SetJSONHeaders(c.w.Header())
	c.begin(http.StatusOK)
	out := bufio.NewWriter(c.w)
	writeLines := func(name string, lines iter.Seq[netip.Prefix]) {
		_, _ = out.WriteString(`,"` + name + `":[`)
		opening := `"`
		for line := range lines {
			_, _ = out.Write(append(ipnet.Append(append(out.AvailableBuffer(), opening...), line), '"'))
			opening = `,"`
		}
		_ = out.WriteByte(']')
	}
	_, _ = fmt.Fprintf(out, `{"cursor":%q,"reset":%t`, found.Cursor, found.Reset)
	writeLines("added", found.Added)
	writeLines("removed", slices.Values(found.Removed))
	_, _ = out.WriteString("}\n")
	return out.Flush()
}

// clientHas reports whether a conditional request names the present content of a list.
func clientHas(r *http.Request, list query.List, since time.Time) bool {
	if r.Header.Get("If-None-Match") != "" {
		return matchesETag(r.Header.Values("If-None-Match"), list.ETag)
	}
	// Only the very same time counts: a later one may be another replica's, or the client's own.
	return list.ModifiedIsUnique && since.Equal(list.Modified)
}

// matchesETag compares weakly, since a proxy that repacks an answer weakens its tag.
func matchesETag(ifNoneMatch []string, etag string) bool {
	for candidate := range strings.SplitSeq(strings.Join(ifNoneMatch, ","), ",") {
		candidate = strings.TrimSpace(candidate)
		if candidate == "*" || strings.TrimPrefix(candidate, "W/") == etag {
			return true
		}
	}
	return false
}

func acceptsGzip(r *http.Request) bool {
	for offer := range strings.SplitSeq(strings.Join(r.Header.Values("Accept-Encoding"), ","), ",") {
		coding, parameter, _ := strings.Cut(strings.ToLower(strings.ReplaceAll(offer, " ", "")), ";")
		if coding == "gzip" {
			quality, err := strconv.ParseFloat(strings.TrimPrefix(parameter, "q="), 64)
			return err != nil || quality > 0
		}
	}
	return false
}
