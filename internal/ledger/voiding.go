package ledger

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// An event counts nothing if its reporter is retracted or held, or its address is
// forgiven. This file has all three, for the ledger and for an address's history.

// Voiding says why an event counts nothing, in the API's word.
type Voiding string

// The ways of voiding.
const (
	Counted   Voiding = ""
	Retracted Voiding = "retract"
	Forgiven  Voiding = "forgive"
	// Held lasts only until the reporter is released or retracted.
	Held Voiding = "hold"
)

// Exclusions holds the retractions and holds in force, by the id of the reporter.
type Exclusions map[int64]exclusion

type exclusion struct {
	entity.Hold
	retractions []entity.Retraction
}

// NewExclusions leaves out the retractions that have been undone.
func NewExclusions(retractions []entity.Retraction, reporters []entity.Reporter) Exclusions {
	all := Exclusions{}
	for i := range reporters {
		if reporters[i].IsHeld() {
			all[reporters[i].ID] = exclusion{Hold: reporters[i].Hold}
		}
	}
	for _, retraction := range retractions {
		if own := all[retraction.ReporterID]; retraction.UndoneAt.IsZero() {
			all[retraction.ReporterID] = exclusion{own.Hold, append(own.retractions, retraction)}
		}
	}
	return all
}

// Of says whether an entry is retracted, held or counted.
func (x Exclusions) Of(entry *event.Entry) Voiding {
	own := x[entry.ReporterID]
	for i := range own.retractions {
		if own.retractions[i].Covers(entry.Seq, entry.ReceivedAt) {
			return Retracted
		}
	}
	if own.IsHeld() && entry.Seq >= own.HeldFrom {
		return Held
	}
	return Counted
}

// Forgiving returns the entries that forgive an address, whose iprepd entry is that of object.
func Forgiving(addr netip.Addr, object Object, reason string) (reputation, rest event.Entry) {
	// This is logged even without an iprepd entry: retracting its deletion would bring one back.
	return object.Entry(event.ReputationChange{Forgive: true}), event.Entry{Kind: event.Forgive, Addr: addr, Detail: event.Detail{Text: reason}}
}

func (l *Ledger) forgive(entry *event.Entry) {
	for key := range l.cells.Freeze().Between(ipnet.KeyRange(ipnet.Host(entry.Addr))) {
		l.setTally(key, l.cells.Upsert(key), score.Tally{})
	}
	l.dropWitnesses(ipnet.Host(entry.Addr), func(key ordered.Key) bool { return !isViolation(key) })
	l.changeThreat(entry)
}

// Pardons remembers the last forgiving of each address and iprepd entry. The zero value has none.
type Pardons struct {
	// An IPv6 prefix shares its iprepd entry, which is therefore forgiven by a log entry of its own.
	scores, reputations map[netip.Addr]int64
}

// Note takes down an entry if it forgives, and reports whether it does.
func (p *Pardons) Note(entry *event.Entry) bool {
	if entry.Kind != event.Forgive && (entry.Reputation == nil || !entry.Reputation.Forgive) {
		return false
	}
	if p.scores == nil {
		p.scores, p.reputations = map[netip.Addr]int64{}, map[netip.Addr]int64{}
	}
	latest := p.of(entry)
	latest[entry.Addr] = max(latest[entry.Addr], entry.Seq)
	return true
}

// Cover reports whether an entry has been forgiven by one that was noted.
func (p *Pardons) Cover(entry *event.Entry) bool { return entry.Seq < p.of(entry)[entry.Addr] }

func (p *Pardons) of(entry *event.Entry) map[netip.Addr]int64 {
	if entry.Kind == event.Reputation {
		return p.reputations
	}
	return p.scores
}

// History yields the entries of an address, which come newest first, each with what has voided it.
func History(chain []event.Entry, exclusions Exclusions) iter.Seq2[*event.Entry, Voiding] {
	return func(yield func(*event.Entry, Voiding) bool) {
		var pardons Pardons
		for i := range chain {
			entry := &chain[i]
			voiding, forgives := exclusions.Of(entry), pardons.Note(entry)
			if forgives && entry.Kind == event.Reputation {
				continue
			}
			if !forgives && voiding != Retracted && pardons.Cover(entry) {
				voiding = Forgiven
			}
			if !yield(entry, voiding) {
				return
			}
		}
	}
}
