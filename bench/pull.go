package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"time"
)

// A format is one way to pull the list.
type format struct {
	name, query string
	// encoding is the Content-Encoding that is asked for, and insisted on.
	encoding string
}

var (
	asText     = format{name: "text"}
	asGzip     = format{name: "gzipped text", encoding: "gzip"}
	asNftables = format{name: "nftables", query: "?format=nftables"}
	asJSON     = format{name: "JSON", query: "?format=json"}
)

// pull copies the list to w as it arrives, without unpacking it, and returns its length.
func (s *server) pull(ctx context.Context, f format, w io.Writer) (int64, error) {
	r := s.listRequest()
	r.path += f.query
	outgoing, err := r.build(ctx, s.url)
	if err != nil {
		return 0, err
	}
	if f.encoding != "" {
		outgoing.Header.Set("Accept-Encoding", f.encoding)
	}
	response, err := roundTrip(outgoing)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	if got := response.Header.Get("Content-Encoding"); got != f.encoding {
		return 0, fmt.Errorf("the list as %s has the encoding %q", f.name, got)
	}
	return copyBody(w, response)
}

// changeAndPull reports a new address, and times the next pull. It keeps the
// answer in body, to check afterwards that it is the whole list with that address.
func (l *lab) changeAndPull(ctx context.Context, s *server, f format, body *bytes.Buffer) (time.Duration, error) {
	report := l.pool.freshReports(1)[0]
	if err := s.report(ctx, report); err != nil {
		return 0, err
	}
	body.Reset()
	took, err := timed(func() error {
		_, err := s.pull(ctx, f, body)
		return err
	})
	if err != nil {
		return 0, err
	}
	var list io.Reader = body
	if f.encoding != "" {
		if list, err = gzip.NewReader(body); err != nil {
			return 0, err
		}
	}
	seen := tally{wanted: report.IP}
	if _, err := io.Copy(&seen, list); err != nil {
		return 0, err
	}
	if !seen.found {
		return 0, fmt.Errorf("the list as %s lacks %s, which was just reported", f.name, report.IP)
	}
	return took, seen.expectAtLeast(l.addresses)
}
