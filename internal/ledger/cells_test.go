package ledger

import (
	"net/netip"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ordered"
)

// With three cells each, some addresses lie across two leaves of the tree.
func TestCountSeesAWitnessThroughAnyCell(t *testing.T) {
	const addresses, now = 500, 1_800_000_000
	l, network := New(testSettings, nil), netip.MustParsePrefix("45.0.0.0/16")
	report := func(i int, category, reporter int64) {
		addr := netip.AddrFrom4([4]byte{45, 0, byte(i >> 8), byte(i)})
		l.Add(&event.Entry{Kind: event.Report, Addr: addr, SubjectID: category, ReporterID: reporter, Weight: 1, ReceivedAt: time.Unix(now, 0)}, Horizon{})
	}
	for i := range 3 * addresses {
		report(i/3, int64(1+i%3), 1)
	}
	var census ordered.Census
	for i := range addresses {
		state := l.Freeze()
		state.CountAddresses(network, ordered.Expiry{Keep: 1, Now: now}, func(cell Cell) int64 { return state.WitnessedUntil(cell.Addr(), now, 2, nil) }, &census)
		if census.Count != i {
			t.Fatalf("%d addresses have two witnesses, want %d", census.Count, i)
		}
		report(i, 3, 2)
	}
}
