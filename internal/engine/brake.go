package engine

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
)

// brake knows, by the id of each reporter that has a limit, which addresses it has lately named.
// It follows from the log, so every process has the same one when it holds the head's lock.
type brake map[int64]*recentAddresses

func isLimited(reporter *entity.Reporter) bool {
	return reporter != nil && reporter.MaxAddressesPerHour != nil && !reporter.IsHeld()
}

// recent returns the addresses that count towards a reporter's limit at a time.
func (b brake) recent(reporter *entity.Reporter, now time.Time) *recentAddresses {
	r := b[reporter.ID]
	if r == nil || r.countedAfter != reporter.CountedAfter || r.isIdle(now) {
		r = &recentAddresses{countedAfter: reporter.CountedAfter, oldest: now, newest: now}
		b[reporter.ID] = r
	}
	return r
}

func (b brake) dropIdle(now time.Time) {
	maps.DeleteFunc(b, func(_ int64, r *recentAddresses) bool { return r.isIdle(now) })
}

// note takes the next entries of the log.
func (b brake) note(entries []event.Entry, catalog *rules.Catalog) {
	for i := range entries {
		entry := &entries[i]
		reporter := catalog.Reporters.ByID(entry.ReporterID)
		if isLimited(reporter) && entry.Seq > reporter.CountedAfter && entry.Addr.IsValid() {
			b.recent(reporter, entry.ReceivedAt).add(entry.Addr, entry.ReceivedAt)
		}
	}
}

// loadBrake reads the last hour of the log up to an entry, and passes over what is damaged.
func (e *Engine) loadBrake(ctx context.Context, catalog *rules.Catalog, head int64) (brake, error) {
	loaded := brake{}
	if e.opts.SkipScores || !slices.ContainsFunc(catalog.Reporters.All(), func(r entity.Reporter) bool { return isLimited(&r) }) {
		return loaded, nil
	}
	var after int64
	read := func(fn func(*store.Tx) error) error {
		if err := e.store.Follow(ctx, fn); !errors.Is(err, store.ErrDamaged) {
			return err
		}
		return nil
	}
	err := read(func(tx *store.Tx) (err error) {
		after, err = tx.LastReceivedBefore(e.Now().Add(-brakeWindow))
		return err
	})
	for ; err == nil && after < head; after += pageSize {
		err = read(func(tx *store.Tx) error {
			entries, err := tx.LimitedEntries(after, min(after+pageSize, head))
			loaded.note(entries, catalog)
			return err
		})
	}
	return loaded, err
}

// metered is what one transaction has added to a reporter's count.
type metered struct {
	newAddrs map[netip.Addr]bool
	held     bool
}

// Holds reports whether a reporter is held, as of the last entry logged.
func (b *Batch) Holds(reporterID int64) bool {
	reporter := b.View.Catalog.Reporters.ByID(reporterID)
	return reporter != nil && reporter.IsHeld() || b.metered[reporterID].held
}

// meter holds the reporter of an entry that is about to be logged, if that names one address too many.
func (b *Batch) meter(entry *event.Entry) {
	reporter, own := b.View.Catalog.Reporters.ByID(entry.ReporterID), b.metered[entry.ReporterID]
	if !isLimited(reporter) || own.held || !entry.Addr.IsValid() || own.newAddrs[entry.Addr] {
		return
	}
	recent := b.engine.brake.recent(reporter, b.Now)
	if recent.has(entry.Addr, b.Now) {
		return
	}
	if b.metered == nil {
		b.metered = map[int64]metered{}
	}
	if recent.hasAtLeast(*reporter.MaxAddressesPerHour-len(own.newAddrs), b.Now) {
		b.metered[reporter.ID] = metered{held: true}
		b.hold(*reporter)
		return
	}
	if own.newAddrs == nil {
		own.newAddrs = map[netip.Addr]bool{}
		b.metered[reporter.ID] = own
	}
	own.newAddrs[entry.Addr] = true
}

func (b *Batch) hold(reporter entity.Reporter) {
	// The notice comes first, so that a process that reads the log in pages knows of the hold in time.
	notice := b.Log(event.Entry{Kind: event.AccessChanged, SubjectID: reporter.ID})
	reporter.Hold = entity.Hold{HeldFrom: notice + 1, HeldAt: b.Now}
	b.err = cmp.Or(b.err, store.Reporters.Update(b.tx, reporter))
	if b.err == nil {
		b.err = b.engine.opts.OnHold(Change{b, b.tx}, reporter)
	}
}

// logHolds names the reporters that a catalog holds and the one before it did not.
func (e *Engine) logHolds(before, after *rules.Catalog) {
	for _, reporter := range after.Reporters.All() {
		if old := before.Reporters.ByID(reporter.ID); reporter.IsHeld() && (old == nil || !old.IsHeld()) {
			e.opts.Logger.Warn("a reporter has passed its limit of addresses, and counts nothing until it is released or retracted", "reporter", reporter.Name)
		}
	}
}
