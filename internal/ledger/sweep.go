package ledger

import (
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/pace"
)

// Garbage is a cell, an iprepd entry or a witness with memory to free.
type Garbage struct {
	key  ordered.Key
	kind garbageKind
}

type garbageKind byte

const (
	garbageCell garbageKind = iota
	garbageReputation
	garbageWitness
)

// FindGarbage returns the cells without an event since horizon, those with reports
// that count nothing any more, the expired iprepd entries, and the witnesses that have ended.
func (s *State) FindGarbage(now time.Time, horizon int64, work *pace.Work) (found []Garbage) {
	for key, end := range s.witnesses.All() {
		work.Step()
		if int64(*end) <= now.Unix() {
			found = append(found, Garbage{key, garbageWitness})
		}
	}
	for cell := range s.Cells(ipnet.Everywhere) {
		work.Step()
		if cell.Received() < horizon || cell.hasDeadPoints(now.Unix()) {
			found = append(found, Garbage{cell.key, garbageCell})
		}
	}
	for key, stored := range s.reputations.All() {
		work.Step()
		if stored.Expires <= now.UnixMilli() {
			found = append(found, Garbage{key, garbageReputation})
		}
	}
	for key, stored := range s.emails.All() {
		if stored.Expires <= now.UnixMilli() {
			found = append(found, Garbage{key, garbageReputation})
		}
	}
	return found
}

// hasDeadPoints ignores a cell's only point, which takes no memory of its own.
func (c Cell) hasDeadPoints(now int64) bool {
	if c.stored.bits&(hasPacked|hasSeries) == 0 {
		return false
	}
	tally := c.tally()
	return tally.Trim(c.state.Settings.Curve(c.Category()), now) != tally
}

// Free changes no score. It looks at each item afresh, since that may have changed since it was found.
func (l *Ledger) Free(garbage []Garbage, now time.Time, horizon int64) {
	for _, item := range garbage {
		switch item.kind {
		case garbageCell:
			l.freeCell(item.key, now.Unix(), horizon)
		case garbageWitness:
			if end, _ := l.witnesses.Get(item.key); int64(end) <= now.Unix() {
				l.witnesses.Delete(item.key)
			}
		case garbageReputation:
			if stored, _ := l.reputations.Get(item.key); stored.Expires <= now.UnixMilli() {
				l.reputations.Delete(item.key)
			}
			if stored, _ := l.emails.Get(item.key); stored.Expires <= now.UnixMilli() {
				l.emails.Delete(item.key)
			}
		}
	}
}

func (l *Ledger) freeCell(key ordered.Key, now, horizon int64) {
	switch c, found := l.cells.Get(key); {
	case !found:
	case int64(c.received) < horizon:
		l.series.Delete(key)
		l.cells.Delete(key)
		l.cells.Renew(key)
	default:
		l.setTally(key, l.cells.Upsert(key), l.tally(key, &c).Trim(l.Settings.Curve(int64(key.Slot)), now))
	}
}
