package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/api"
)

const (
	memoryCap    = 640 << 20
	largeBatches = 40
)

// measurePressure breaks each limit of a server whose memory is capped. A server
// that outgrows the cap dies, which fails the run.
func measurePressure(ctx context.Context, l *lab) (rows []row, err error) {
	s, err := l.newServer(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer s.kill()
	if _, err := output(l.command(ctx, nil, "prlimit", "--pid", strconv.Itoa(s.cmd.Process.Pid), fmt.Sprint("--data=", memoryCap))); err != nil {
		return nil, err
	}
	feed, err := s.admin.Feeds().Create(ctx, api.FeedInput{Name: new("bench")})
	if err != nil {
		return nil, err
	}
	for _, group := range s.excesses(fmt.Sprintf("/api/v1/admin/feeds/%d/content", feed.ID)) {
		var slowest time.Duration
		for _, e := range group.excesses {
			took, err := timed(func() error { return e.expectRefusal(ctx, s.url) })
			if err != nil {
				return nil, s.failure("did not refuse", err)
			}
			slowest = max(slowest, took)
		}
		rows = append(rows, row{name: "Refusing " + group.name, unit: seconds, measured: slowest.Seconds()})
	}
	if err := s.sendLargeBatches(ctx); err != nil {
		return nil, s.failure("failed under large batches", err)
	}
	peak, err := s.memory("VmHWM")
	return append(rows, row{name: fmt.Sprintf("Peak memory after those and %d large batches at once", largeBatches), unit: megabytes, measured: peak}), err
}

// An excess is a request beyond a limit, with a part of the answer that it should get.
type excess struct {
	request
	// chunked hides the length, so that the server must read up to its limit.
	chunked bool
	says    string
}

type excessGroup struct {
	name     string
	excesses []excess
}

func (s *server) excesses(feedContent string) []excessGroup {
	report := func(path, body string) request {
		return request{http.MethodPost, "/api/v1/" + path, bearer(s.tokens.reporter), body}
	}
	withMetadata := func(value string) request { return report("report", reportWith(value)) }
	create := func(body string) request {
		return request{http.MethodPost, "/api/v1/admin/reporters", bearer(s.tokens.admin), body}
	}
	upload := func(body string) request { return request{http.MethodPut, feedContent, bearer(s.tokens.admin), body} }
	quoted := func(length int) string { return strconv.Quote(strings.Repeat("x", length)) }
	const line, tooLarge = "192.0.2.1\n", api.CodePayloadTooLarge
	long := strings.Repeat(line, api.MaxFeedBytes/len(line)+1)
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // fails only for a bad level
	_, _ = io.WriteString(packer, long)
	_ = packer.Close()
	return []excessGroup{
		{"a body, a batch, metadata, a name or a text (the slowest)", []excess{
			{report("report", long[:api.MaxBodyBytes+1]), true, tooLarge},
			{report("reports", long[:api.MaxBatchBytes+1]), false, tooLarge},
			{report("reports", long[:api.MaxBatchBytes+1]), true, tooLarge},
			{report("reports", batchOf(reportWith("1"), api.MaxBatchReports+1)), false, "at most 10000 reports"},
			{withMetadata(quoted(api.MaxMetadataBytes)), false, "at most 4096 bytes"},
			{withMetadata("[[[[[[[[1]]]]]]]]"), false, "at most 8 levels"},
			{create(`{"name":` + quoted(api.MaxNameLength+1) + `}`), false, "at most 128 characters"},
			{create(`{"name":"a","description":` + quoted(api.MaxTextLength+1) + `}`), false, "at most 1024 characters"},
		}},
		{"a feed of known length", []excess{{upload(long), false, tooLarge}}},
		{"a feed that is gzipped or of unknown length", []excess{{upload(packed.String()), false, tooLarge}, {upload(long), true, tooLarge}}},
	}
}

func reportWith(metadataValue string) string {
	return `{"ip":"192.0.2.1","category":"` + category + `","metadata":{"a":` + metadataValue + `}}`
}

func batchOf(report string, size int) string {
	return `{"reports":[` + strings.Repeat(report+",", size-1) + report + `]}`
}

func (e excess) expectRefusal(ctx context.Context, url string) error {
	outgoing, err := e.build(ctx, url)
	if err != nil {
		return err
	}
	if e.chunked {
		outgoing.ContentLength = -1
	}
	_, err = roundTrip(outgoing) //nolint:bodyclose // only a success has a body, and that ends the run
	if refusal, refused := errors.AsType[*statusError](err); !refused || !strings.Contains(refusal.body, e.says) {
		return errors.Join(fmt.Errorf("%s should have been answered with %q", e.path, e.says), err)
	}
	return nil
}

// sendLargeBatches needs each to be stored or told to come back, and one at least to be stored.
func (s *server) sendLargeBatches(ctx context.Context) error {
	body := batchOf(reportWith(strconv.Quote(strings.Repeat("x", 1500))), api.MaxBatchReports)
	batch := request{http.MethodPost, "/api/v1/reports", bearer(s.tokens.reporter), body}
	var group errgroup.Group
	for range largeBatches {
		group.Go(func() error {
			_, err := batch.send(ctx, s.url)
			if refusal, refused := errors.AsType[*statusError](err); refused && refusal.status == http.StatusServiceUnavailable {
				return nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return s.expectBlocked(ctx, "192.0.2.1")
}
