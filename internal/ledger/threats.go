package ledger

import (
	"iter"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Threat is the escalation state of an address.
type Threat struct {
	score.Threat
	// Written is when the last event that changed it was received.
	Written int64
}

// After returns the threat with one more event. An incident from a reporter without trust changes nothing.
func (t Threat) After(entry *event.Entry) Threat {
	switch received := entry.ReceivedAt.Unix(); {
	case entry.Incident != nil && entry.Weight > 0:
		return Threat{t.Add(*entry.Incident, entry.Time().Unix()), received}
	case entry.ThreatScore != nil:
		return Threat{t.Set(*entry.ThreatScore, received), received}
	case entry.Kind == event.Forgive:
		return Threat{}
	}
	return t
}

// DroppedBy reports whether an [event.ThreatCleanup] at the time now drops the threat.
func (t *Threat) DroppedBy(cleanup *event.Entry, now int64) bool {
	quiet := int64(cleanup.Quiet / time.Second)
	return t.Forgettable(now) || quiet > 0 && now-t.Written > quiet && t.At(now) == 0 && t.Block.Until <= now
}

func (l *Ledger) changeThreat(entry *event.Entry) {
	key := ipnet.MapKey(entry.Addr, 0)
	before, _ := l.threats.Get(key)
	setOrDelete(&l.threats, key, before.After(entry))
}

func (l *Ledger) cleanUpThreats(cleanup *event.Entry) {
	for key, threat := range l.threats.Freeze().All() {
		if threat.DroppedBy(cleanup, cleanup.ReceivedAt.Unix()) {
			l.threats.Delete(key)
		}
	}
}

// Threat returns the escalation state of an address.
func (s *State) Threat(addr netip.Addr) Threat {
	threat, _ := s.threats.Get(ipnet.MapKey(addr, 0))
	return threat
}

// Threats yields the addresses in a region that have an escalation state, in order.
func (s *State) Threats(region netip.Prefix) iter.Seq2[netip.Addr, *Threat] {
	return func(yield func(netip.Addr, *Threat) bool) {
		for key, threat := range s.threats.Between(ipnet.KeyRange(region)) {
			if !yield(ipnet.AddrOf(key), threat) {
				return
			}
		}
	}
}

// ChangedThreats yields the addresses whose threat differs from an earlier state's.
func (s *State) ChangedThreats(earlier *State) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) {
		for key := range ordered.Changed(earlier.threats, s.threats) {
			if !yield(ipnet.AddrOf(key)) {
				return
			}
		}
	}
}
