package ledger

import (
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/pace"
)

// A state is encoded as a list of parts, each of which ends in a CRC-32. The first
// part is a JSON header, and those after it hold records. Any number of updates may
// follow, each in one part: a header, a newline, and the records that have changed.
const (
	format   = 1
	partSize = 512 << 10
)

// storedHeader starts with a brace, as no record does.
type storedHeader struct {
	Format   int
	Position event.Position
	Settings Settings   `json:"Basis"`
	Gaps     event.Gaps `json:",omitempty"`
}

func (h *Header) encode() []byte {
	encoded, _ := json.Marshal(storedHeader{format, h.Position, h.Settings, h.Gaps}) // it has no field that can fail
	return encoded
}

func withChecksum(part []byte) []byte {
	return binary.LittleEndian.AppendUint32(part, crc32.ChecksumIEEE(part))
}

// Parts encodes the whole state. A part is good until the next is asked for.
func (s *State) Parts(work *pace.Work) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		w := recordWriter{buf: s.encode(), work: work, flush: func(part []byte) bool { return yield(withChecksum(part)) }}
		w.endPart()
		s.writeCounters(&w, 0)
		for key, threat := range s.threats.All() {
			w.threat(key, threat)
		}
		for key, stored := range s.reputations.All() {
			w.prefixEntry(key, stored)
		}
		for key, stored := range s.emails.All() {
			w.emailEntry(key, stored)
		}
		for cell := range s.Cells(ipnet.Everywhere) {
			w.cell(cell)
		}
		for key, end := range s.witnesses.All() {
			w.witness(key, *end)
		}
		w.endPart()
	}
}

// Update encodes what some log entries have changed, and returns the number of cells
// among that. The entries must be all those since an earlier state with the same
// settings. The part is nil if they include a threat cleanup, which may change any threat.
func (s *State) Update(entries []event.Entry) (part []byte, cells int) {
	w := recordWriter{buf: append(s.encode(), '\n'), work: new(pace.Work)}
	var addrs []netip.Addr
	threats, objects := map[ordered.Key]bool{}, map[Object]bool{}
	for i := range entries {
		entry := &entries[i]
		if entry.Addr.IsValid() {
			addrs = append(addrs, entry.Addr)
		}
		switch {
		case entry.Kind == event.ThreatCleanup:
			return nil, 0
		case entry.Reputation != nil:
			objects[objectOf(entry)] = true
		case entry.Kind.IsEvent() && entry.Kind != event.Report:
			threats[ipnet.MapKey(entry.Addr, 0)] = true
		}
	}
	s.writeCounters(&w, s.Seq-int64(len(entries)))
	for key := range threats {
		threat, _ := s.threats.Get(key)
		w.threat(key, &threat)
	}
	for object := range objects {
		if stored := s.StoredReputation(object); object.Email != "" {
			w.emailEntry(object.key(), &emailEntry{stored, object.Email})
		} else {
			w.prefixEntry(object.key(), &stored)
		}
	}
	slices.SortFunc(addrs, netip.Addr.Compare)
	for _, addr := range slices.Compact(addrs) {
		for cell := range s.Cells(ipnet.Host(addr)) {
			w.cell(cell)
			cells++
		}
	}
	s.writeWitnesses(&w, entries)
	return withChecksum(w.buf), cells
}

// writeWitnesses writes those that some log entries may have changed.
func (s *State) writeWitnesses(w *recordWriter, entries []event.Entry) {
	keys, forgiven := map[ordered.Key]bool{}, map[netip.Prefix]bool{}
	for i := range entries {
		entry := &entries[i]
		if key, isWitness := witnessKey(entry); isWitness {
			keys[key] = true
		} else if entry.Kind == event.Forgive {
			forgiven[ipnet.Host(entry.Addr)] = true
		} else if entry.Reputation != nil && entry.Reputation.Forgive {
			forgiven[objectOf(entry).Prefix] = true
		}
	}
	for region := range forgiven {
		w.start(recordNoWitnesses, ipnet.PrefixKey(region))
		for key, end := range s.witnesses.Between(ipnet.KeyRange(region)) {
			w.witness(key, *end)
		}
	}
	for key := range keys {
		if end, found := s.witnesses.Get(key); found {
			w.witness(key, end)
		}
	}
}

// writeCounters writes those that have changed after a log entry.
func (s *State) writeCounters(w *recordWriter, after int64) {
	for key, c := range s.activity.All() {
		if c.LastSeq > after {
			w.start(recordCounter, key)
			w.ints(c.Reports, c.LastSeq)
		}
	}
}
