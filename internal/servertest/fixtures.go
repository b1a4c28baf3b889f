package servertest

import (
	"context"
	"net/netip"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
)

// The ids of the built-in policy "moderate" and the built-in category "spam".
const (
	Moderate = 2
	Spam     = 2
)

// FileReports logs a report of spam with the given weight for each of count addresses, in one write.
func (s *Server) FileReports(count int, weight float64, addrOf func(i int) netip.Addr) {
	s.t.Helper()
	s.check(s.Engine.Append(count, func(b *engine.Batch) {
		for i := range count {
			b.Log(event.Entry{Kind: event.Report, Addr: addrOf(i), SubjectID: Spam, ReporterID: 1, Weight: weight})
		}
	}))
}

// IPv4 counts up from 45.0.0.0.
func IPv4(i int) netip.Addr {
	return netip.AddrFrom4([4]byte{45, byte(i >> 16), byte(i >> 8), byte(i)})
}

// IPv6 counts up from 2a00::.
func IPv6(i int) netip.Addr {
	return netip.AddrFrom16([16]byte{0: 0x2a, 13: byte(i >> 16), 14: byte(i >> 8), 15: byte(i)})
}

// AddFeed makes a file the only block feed of the consumer's policy.
func (s *Server) AddFeed(content string) {
	feed := Must(s.Admin.Feeds().Create(context.Background(), api.FeedInput{Name: new("feed")}))
	Must(s.Admin.UploadFeed(context.Background(), feed.ID, strings.NewReader(content)))
	s.EditPolicy(api.PolicyInput{FeedIDs: []int64{feed.ID}})
}

// EditPolicy changes the consumer's policy.
func (s *Server) EditPolicy(changes api.PolicyInput) {
	Must(s.Admin.Policies().Update(context.Background(), Moderate, changes))
}
