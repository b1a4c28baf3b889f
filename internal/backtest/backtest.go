// Package backtest replays past events under a policy, to show what it would have stopped and listed.
// It uses no database and no clock.
//
// Each address is replayed by itself, in a small ledger that the usual sources judge. That gives the
// periods in which it was listed, or counted towards its network. All else follows from those periods.
package backtest

import (
	"cmp"
	"context"
	"hash/maphash"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Backtest is one run.
type Backtest struct {
	// View gives the allowlist, the categories, and which events are voided or held.
	View   *verdict.View
	Policy entity.Policy
	// The window is from Since up to, but without, Until. Both are whole milliseconds.
	Since, Until time.Time
	// ReadLog passes on the entries of the log up to the view's. It is called Passes times.
	ReadLog func(use func([]event.Entry)) error
	// Passes divides the memory that the events take, since each pass replays only some of the addresses.
	Passes int
	Work   *pace.Work
}

// record is an event in less memory than an [event.Entry].
type record struct {
	atMillis int64
	seq      int64
	// addr is the offender.
	addr     ipnet.Key
	weight   float64
	reporter int32
	category int32
	// other is the event, unless it is a report.
	other *event.Entry
}

func (r *record) entry() event.Entry {
	entry := event.Entry{Kind: event.Report, Seq: r.seq, Addr: r.addr.Addr(), ReporterID: int64(r.reporter), SubjectID: int64(r.category), Weight: r.weight}
	if r.other != nil {
		entry = *r.other
	}
	entry.ReceivedAt, entry.ObservedAt = time.UnixMilli(r.atMillis), time.Time{}
	return entry
}

func compareTimes(a, b record) int {
	return cmp.Or(cmp.Compare(a.atMillis, b.atMillis), cmp.Compare(a.seq, b.seq))
}

// Run returns early if ctx ends.
func (b *Backtest) Run(ctx context.Context) (api.Backtest, error) {
	r, seed := newReplay(b), maphash.MakeSeed()
	for pass := range uint64(b.Passes) {
		records, err := b.collect(func(addr netip.Addr) bool {
			return b.Passes == 1 || maphash.Comparable(seed, r.reachOf(addr))%uint64(b.Passes) == pass
		})
		if err != nil {
			return api.Backtest{}, err
		}
		if err := r.run(ctx, records); err != nil {
			return api.Backtest{}, err
		}
	}
	return r.days.result(), nil
}

// collect returns the events that count and are chosen, in order of address and time.
func (b *Backtest) collect(isChosen func(netip.Addr) bool) (records []record, err error) {
	var pardons ledger.Pardons
	exclusions, oldest := b.View.Exclusions(), b.Since.Add(-time.Duration(b.View.Settings.Cutoff+1)*time.Second)
	err = b.ReadLog(func(entries []event.Entry) {
		for i := range entries {
			b.Work.Step()
			entry := &entries[i]
			at, isReport := entry.Time(), entry.Kind == event.Report
			if !entry.Addr.IsValid() || pardons.Note(entry) || !at.Before(b.Until) || isReport && at.Before(oldest) || exclusions.Of(entry) != ledger.Counted {
				continue
			}
			if !isChosen(entry.Offender()) {
				continue
			}
			kept := record{at.UnixMilli(), entry.Seq, ipnet.KeyOf(entry.Offender()), entry.Weight, int32(entry.ReporterID), int32(entry.SubjectID), nil}
			if !isReport {
				kept.other = new(*entry)
			}
			records = append(records, kept)
		}
	})
	if err != nil {
		return nil, err
	}
	records = slices.DeleteFunc(records, func(r record) bool {
		entry := r.entry()
		return pardons.Cover(&entry)
	})
	slices.SortFunc(records, func(x, y record) int {
		switch {
		case x.addr.Hi != y.addr.Hi:
			return cmp.Compare(x.addr.Hi, y.addr.Hi)
		case x.addr.Lo != y.addr.Lo:
			return cmp.Compare(x.addr.Lo, y.addr.Lo)
		}
		return compareTimes(x, y)
	})
	return records, nil
}
