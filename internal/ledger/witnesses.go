package ledger

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// WitnessFor is how long, in seconds, an event makes its reporter a witness of its address.
const WitnessFor = 30 * score.Day

// witnessEnd is the second at which a reporter stops being a witness. Its key has the address,
// and in Slot twice the reporter's id, plus one for violations, which are forgiven apart.
type witnessEnd uint32

func reporterOf(key ordered.Key) uint32 { return key.Slot >> 1 }

func isViolation(key ordered.Key) bool { return key.Slot&1 == 1 }

// witnessKey returns false for an entry that makes no witness.
func witnessKey(entry *event.Entry) (ordered.Key, bool) {
	slot := uint32(entry.ReporterID) << 1
	switch {
	case entry.ReporterID == 0 || entry.Weight <= 0 || !entry.Addr.IsValid():
	case entry.Kind == event.Report, entry.Incident != nil:
		return ipnet.MapKey(entry.Addr, slot), true
	case entry.Reputation != nil && entry.Reputation.Violation != nil:
		return ipnet.MapKey(entry.Offender(), slot|1), true
	}
	return ordered.Key{}, false
}

// WitnessUntil returns when an entry stops making its reporter a witness, or 0 if it never does.
func (s *Settings) WitnessUntil(entry *event.Entry) int64 {
	if _, isWitness := witnessKey(entry); !isWitness {
		return 0
	}
	if entry.Kind == event.Report {
		// Past the cut-off a report counts nothing, and retention may delete it.
		return entry.Time().Unix() + min(WitnessFor, s.Cutoff+1)
	}
	return entry.Time().Unix() + WitnessFor
}

// addWitness leaves out one that would have ended by now.
func (l *Ledger) addWitness(entry *event.Entry, now int64) {
	if end := l.Settings.WitnessUntil(entry); end > max(now, entry.ReceivedAt.Unix()) {
		key, _ := witnessKey(entry)
		stored := l.witnesses.Upsert(key)
		*stored = max(*stored, witnessEnd(end))
		if entry.Offender() != entry.Addr {
			l.cells.Renew(key) // addToCell has renewed only the entry's own address
		}
	}
}

// AdoptWitnesses takes over those of another ledger, which must not be used afterwards.
func (l *Ledger) AdoptWitnesses(other *Ledger) {
	l.witnesses, l.Settings.HasWitnesses = other.witnesses, true
}

// dropWitnesses removes those of a region for which drop is true.
func (l *Ledger) dropWitnesses(region netip.Prefix, drop func(ordered.Key) bool) {
	for key := range l.witnesses.Freeze().Between(ipnet.KeyRange(region)) {
		if drop(key) {
			l.witnesses.Delete(key)
			l.cells.Renew(key)
		}
	}
}

// witnessEnds collects one end for each reporter, from keys that come in order of slot.
type witnessEnds struct {
	ends []int64
	last uint32
}

func (w witnessEnds) with(key ordered.Key, end int64) witnessEnds {
	if count := len(w.ends); count > 0 && reporterOf(key) == w.last {
		w.ends[count-1] = max(w.ends[count-1], end)
		return w
	}
	return witnessEnds{append(w.ends, end), reporterOf(key)}
}

// until returns when fewer than needed of them are left, or 0 if that is so already.
func (w witnessEnds) until(needed int) int64 {
	if len(w.ends) < needed {
		return 0
	}
	if len(w.ends) == needed {
		return slices.Min(w.ends)
	}
	slices.Sort(w.ends)
	return w.ends[len(w.ends)-needed]
}

// EachWitness yields the id of each reporter that has accused an address within [WitnessFor], in order.
func (s *State) EachWitness(addr netip.Addr, now int64) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		var last uint32
		for key, end := range s.witnesses.Group(ipnet.MapKey(addr, 0), nil) {
			if reporter := reporterOf(key); int64(*end) > now && reporter != last {
				last = reporter
				if !yield(int64(reporter)) {
					return
				}
			}
		}
	}
}

// Witnesses counts those of an address.
func (s *State) Witnesses(addr netip.Addr, now int64) (count int) {
	for range s.EachWitness(addr, now) {
		count++
	}
	return count
}

// Walk makes it quick to ask one state about the witnesses of addresses in ascending order. The zero value is ready.
type Walk = ordered.Finger[witnessEnd]

// WitnessedUntil returns when an address has fewer than needed witnesses, or 0 if that is so now. walk may be nil.
func (s *State) WitnessedUntil(addr netip.Addr, now int64, needed int, walk *Walk) int64 {
	var scratch [8]int64
	found := witnessEnds{ends: scratch[:0]}
	for key, end := range s.witnesses.Group(ipnet.MapKey(addr, 0), walk) {
		if int64(*end) > now {
			found = found.with(key, int64(*end))
		}
	}
	return found.until(needed)
}

// PrefixWitnesses asks about the witnesses of all the addresses in a prefix. It keeps its memory from call to call.
type PrefixWitnesses struct{ latest []ordered.Ending }

// Until is [State.WitnessedUntil] for the addresses that are not spared, and for as many witnesses as the
// expiry keeps. Its version must differ for any other function spared, since results are cached. spared may be nil.
func (p *PrefixWitnesses) Until(s *State, prefix netip.Prefix, expiry ordered.Expiry, spared func(netip.Addr) bool) int64 {
	needed := expiry.Keep
	expiry.Keep *= 2 // a reporter has two slots at most
	first, last := ipnet.KeyRange(prefix)
	p.latest = s.witnesses.Latest(first, last, &expiry, func(key ordered.Key, end *witnessEnd) int64 {
		if spared != nil && spared(ipnet.AddrOf(key)) {
			return 0
		}
		return int64(*end)
	}, p.latest[:0])
	var scratch [16]int64
	found := witnessEnds{ends: scratch[:0]}
	for _, ending := range p.latest {
		found = found.with(ending.Key, ending.End)
	}
	return found.until(needed)
}

// ChangedWitnesses yields, in order and perhaps repeated, the addresses whose witnesses differ from an earlier state's.
func (s *State) ChangedWitnesses(earlier *State) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) {
		for key := range ordered.Changed(earlier.witnesses, s.witnesses) {
			if !yield(ipnet.AddrOf(key)) {
				return
			}
		}
	}
}
