package ledger

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// An event can be voided in two ways: its reporter is retracted, or its address is
// forgiven. This file has both, for the ledger and for an address's history.

// Retractions lists every retraction so far.
type Retractions []entity.Retraction

// Void reports whether a retraction covers an entry.
func (r Retractions) Void(entry *event.Entry) bool {
	for i := range r {
		if entry.ReporterID == r[i].ReporterID && entry.Seq <= r[i].LastSeq && !entry.ReceivedAt.Before(r[i].Since) {
			return true
		}
	}
	return false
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
	l.changeThreat(entry)
}

// Voiding says why an event counts nothing, in the API's word.
type Voiding string

// The ways of voiding.
const (
	NotVoided Voiding = ""
	Retracted Voiding = "retract"
	Forgiven  Voiding = "forgive"
)

// History yields the entries of an address, which come newest first, each with what has voided it.
func History(chain []event.Entry, retractions Retractions) iter.Seq2[*event.Entry, Voiding] {
	return func(yield func(*event.Entry, Voiding) bool) {
		// An IPv6 prefix shares its iprepd entry, which is therefore forgiven by an entry of its own.
		var scoresForgiven, reputationForgiven bool
		for i := range chain {
			entry, voiding := &chain[i], NotVoided
			switch {
			case entry.Reputation != nil && entry.Reputation.Forgive:
				reputationForgiven = true
				continue
			case entry.Kind == event.Forgive:
				scoresForgiven = true
			case retractions.Void(entry):
				voiding = Retracted
			case entry.Kind == event.Reputation && reputationForgiven, entry.Kind != event.Reputation && scoresForgiven:
				voiding = Forgiven
			}
			if !yield(entry, voiding) {
				return
			}
		}
	}
}
