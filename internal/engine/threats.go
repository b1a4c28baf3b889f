package engine

import (
	"encoding/json"
	"iter"
	"net/netip"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// Threat is the escalation state of an address.
type Threat struct {
	score.Threat
	// Written is when the last event that changed it was received.
	Written int64
}

// after returns the threat with one more event. A muted reporter's changes nothing.
func (t Threat) after(entry *store.Entry) Threat {
	received := entry.ReceivedAt.Unix()
	switch entry.Kind {
	case store.KindIncident:
		if incident, err := IncidentOf(entry); err == nil && entry.Weight > 0 {
			return Threat{t.Add(incident, entry.Time().Unix()), received}
		}
	case store.KindThreatSet:
		if value, err := strconv.Atoi(entry.Data); err == nil {
			return Threat{t.Set(value, received), received}
		}
	case store.KindForgive:
		return Threat{}
	}
	return t
}

// IncidentOf reads an entry of the kind [store.KindIncident].
func IncidentOf(entry *store.Entry) (incident score.Incident, err error) {
	err = json.Unmarshal([]byte(entry.Data), &incident)
	return incident, err
}

// LogThreat is Log for an entry that changes a threat. It returns the threat
// before and after, counting the earlier entries of this batch.
func (b *Batch) LogThreat(entry store.Entry) (before, after Threat) {
	b.Log(entry)
	before, pending := b.threats[entry.Addr]
	if !pending {
		before = b.View.Threat(entry.Addr)
	}
	if b.threats == nil {
		b.threats = map[netip.Addr]Threat{}
	}
	after = before.after(&b.entries[len(b.entries)-1])
	b.threats[entry.Addr] = after
	return before, after
}

func (l *ledger) changeThreat(entry *store.Entry) {
	key := keyOf(entry.Addr, 0)
	before, _ := l.threats.Get(key)
	if after := before.after(entry); after == (Threat{}) {
		l.threats.Delete(key)
	} else {
		*l.threats.Upsert(key) = after
	}
	l.threatSeq = entry.Seq
}

// ThreatCleanup returns the entry that drops the forgettable threats. With a
// quiet span other than 0, it drops all that have faded and been quiet for that long too.
func ThreatCleanup(quiet time.Duration) store.Entry {
	entry := store.Entry{Kind: store.KindThreatCleanup}
	if quiet > 0 {
		entry.Data = strconv.FormatInt(int64(quiet/time.Second), 10)
	}
	return entry
}

// DroppedBy reports whether a [ThreatCleanup] at the time now drops the threat.
func (t *Threat) DroppedBy(cleanup *store.Entry, now int64) bool {
	if t.Forgettable(now) {
		return true
	}
	quiet, err := strconv.ParseInt(cleanup.Data, 10, 64)
	return err == nil && now-t.Written > quiet && t.At(now) == 0 && t.Block.Until <= now
}

func (l *ledger) cleanUpThreats(cleanup *store.Entry) {
	for key, threat := range l.threats.Freeze().All() {
		if threat.DroppedBy(cleanup, cleanup.ReceivedAt.Unix()) {
			l.threats.Delete(key)
		}
	}
}

// Threat returns the escalation state of an address.
func (s *state) Threat(addr netip.Addr) Threat {
	threat, _ := s.threats.Get(keyOf(addr, 0))
	return threat
}

// Threats yields every address that has an escalation state, in order.
func (s *state) Threats() iter.Seq2[netip.Addr, *Threat] {
	return func(yield func(netip.Addr, *Threat) bool) {
		for key, threat := range s.threats.All() {
			if !yield(addrOf(key), threat) {
				return
			}
		}
	}
}
