package engine

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// cell is the state of one address in one category. It has no pointers.
type cell struct {
	// point is the tally, unless its count is inSeries.
	point score.Point
	// lastSeq and received describe the newest entry that touched the cell.
	lastSeq  int64
	received uint32
}

const (
	// inSeries marks a cell whose tally is in the series map, under the same key.
	inSeries = ^uint32(0)
	// noCategory is the slot of a cell that only links an address's history.
	noCategory = 0
)

// summary is the part of the state that is copied as a value.
type summary struct {
	basis basis
	// These are the last events of their sort since the start of the process.
	forgiveSeq, threatSeq, reputationSeq int64
	// epoch counts the rebuilds of this process.
	epoch int64
	// gaps holds the log entries that could not be read, and so count nothing.
	gaps store.Gaps
	// failedRebuild is the last rebuild that was to replace this state, if that failed.
	failedRebuild *failedRebuild
}

// state is what the events in the log add up to, frozen.
type state struct {
	summary
	cells    ordered.Snapshot[cell]
	series   ordered.Snapshot[*score.Series]
	activity ordered.Snapshot[counter]
	threats  ordered.Snapshot[Threat]
	// reputations has a prefix's length as the slot of its key.
	reputations ordered.Snapshot[score.Reputation]
	emails      ordered.Snapshot[emailEntry]
}

// ledger is the state while it changes. One goroutine owns it.
type ledger struct {
	summary
	position    store.Position
	retractions []store.Retraction
	cells       ordered.Map[cell]
	series      ordered.Map[*score.Series]
	activity    ordered.Map[counter]
	threats     ordered.Map[Threat]
	reputations ordered.Map[score.Reputation]
	emails      ordered.Map[emailEntry]
	events      eventReader
}

func newLedger(catalog *Catalog, opts Options) *ledger {
	return &ledger{summary: summary{basis: newBasis(catalog, opts)}, retractions: catalog.Retractions}
}

func (l *ledger) freeze() state {
	return state{
		summary: l.summary, cells: l.cells.Freeze(), series: l.series.Freeze(), activity: l.activity.Freeze(),
		threats: l.threats.Freeze(), reputations: l.reputations.Freeze(), emails: l.emails.Freeze(),
	}
}

func isEvent(kind store.Kind) bool { return kind >= store.KindReport && kind <= store.KindReputation }

func keyOf(addr netip.Addr, slot uint32) ordered.Key {
	key := ipnet.KeyOf(addr)
	return ordered.Key{Hi: key.Hi, Lo: key.Lo, Slot: slot}
}

func addrOf(key ordered.Key) netip.Addr { return ipnet.Key{Hi: key.Hi, Lo: key.Lo}.Addr() }

func sameAddr(a, b ordered.Key) bool { return a.Hi == b.Hi && a.Lo == b.Lo }

// apply adds the next entries of the log. It makes no cell for what was
// received before horizon, since a sweep would only remove it again.
func (l *ledger) apply(entries []store.Entry, horizon int64) {
	l.count(entries)
	for i := range entries {
		entry := &entries[i]
		l.position = entry.Position()
		recent := entry.ReceivedAt.Unix() >= horizon
		if recent && entry.Kind != store.KindReport && entry.Addr.IsValid() {
			l.touch(keyOf(entry.Addr, noCategory), entry)
		}
		switch {
		case entry.Kind == store.KindReport:
			if recent {
				l.report(entry)
			}
		case retracted(l.retractions, entry):
		case entry.Kind == store.KindForgive:
			l.forgive(entry)
		case entry.Kind == store.KindIncident, entry.Kind == store.KindThreatSet:
			l.changeThreat(entry)
		case entry.Kind == store.KindThreatCleanup:
			l.cleanUpThreats(entry)
		case entry.Kind == store.KindReputation:
			l.changeReputation(entry)
		}
	}
}

func (l *ledger) touch(key ordered.Key, entry *store.Entry) *cell {
	c := l.cells.Upsert(key)
	c.lastSeq, c.received = entry.Seq, max(c.received, uint32(entry.ReceivedAt.Unix()))
	return c
}

func (l *ledger) report(entry *store.Entry) {
	key := keyOf(entry.Addr, uint32(entry.SubjectID))
	c := l.touch(key, entry)
	if retracted(l.retractions, entry) {
		return
	}
	curve, received := l.basis.curve(key.Slot), entry.ReceivedAt.Unix()
	tally := tallyOf(l.series.Snapshot, key, c).Trim(curve, received)
	if at := entry.Time().Unix(); curve.Factor(received-at) > 0 {
		tally = tally.Add(curve, at, entry.Weight)
	}
	l.setTally(key, c, tally)
}

func (l *ledger) forgive(entry *store.Entry) {
	for key := range cellsOf(l.cells.Freeze(), entry.Addr) {
		l.setTally(key, l.cells.Upsert(key), score.Tally{})
	}
	l.changeThreat(entry)
	l.forgiveSeq = entry.Seq
}

func tallyOf(series ordered.Snapshot[*score.Series], key ordered.Key, c *cell) score.Tally {
	if c.point.Count != inSeries {
		return score.Tally{Single: c.point}
	}
	found, _ := series.Get(key)
	return score.Tally{Series: found}
}

func (l *ledger) setTally(key ordered.Key, c *cell, tally score.Tally) {
	if tally.Series != nil {
		c.point = score.Point{Count: inSeries}
		*l.series.Upsert(key) = tally.Series
		return
	}
	if c.point.Count == inSeries {
		l.series.Delete(key)
	}
	c.point = tally.Single
}

func cellsOf(cells ordered.Snapshot[cell], addr netip.Addr) iter.Seq2[ordered.Key, *cell] {
	return func(yield func(ordered.Key, *cell) bool) {
		first := keyOf(addr, 0)
		for key, c := range cells.From(first) {
			if !sameAddr(key, first) || !yield(key, c) {
				return
			}
		}
	}
}

// LastSeq returns the newest log entry of an address, or 0.
func (s *state) LastSeq(addr netip.Addr) (seq int64) {
	for _, c := range cellsOf(s.cells, addr) {
		seq = max(seq, c.lastSeq)
	}
	return seq
}

// Addresses yields every address held in memory, in order.
func (s *state) Addresses(yield func(netip.Addr) bool) {
	var last netip.Addr
	for key := range s.cells.All() {
		addr := addrOf(key)
		if addr != last && !yield(addr) {
			return
		}
		last = addr
	}
}

// Curve returns the decay by which a category's scores were worked out.
func (s *state) Curve(category int64) score.Curve { return s.basis.curve(uint32(category)) }

// Pairs counts the combinations of address and category held in memory.
func (s *state) Pairs() int { return s.cells.Len() }
