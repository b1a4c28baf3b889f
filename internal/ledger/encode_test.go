package ledger

import (
	"bytes"
	"hash/crc32"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/score"
)

var testSettings = Settings{Cutoff: 90 * score.Day, Curves: []score.Curve{{}, {Days: 14}, {Linear: true, Days: 14}, {Days: 1}}}

func randomEntry(rng *rand.Rand, seq int64) event.Entry {
	addr := netip.AddrFrom4([4]byte{45, 0, 0, byte(rng.IntN(1 + rng.IntN(200)))})
	entry := event.Entry{Kind: event.Report, Addr: addr, SubjectID: 1 + rng.Int64N(3), Weight: float64(1 + rng.IntN(2))}
	object := Object{Prefix: ipnet.Host(addr)}
	if rng.IntN(2) == 0 {
		object = Object{Email: addr.String() + "@example.com"}
	}
	switch rng.IntN(40) {
	case 0:
		entry = event.Entry{Kind: event.Forgive, Addr: addr}
	case 1, 2:
		entry = event.Entry{Kind: event.ThreatSet, Addr: addr, Detail: event.Detail{ThreatScore: new(rng.IntN(50))}}
	case 3, 4:
		entry = object.Entry(event.ReputationChange{Violation: &score.Violation{Penalty: 5, Recovery: score.Recovery{Interval: 1}}})
	case 5, 6:
		entry = object.Entry(event.ReputationChange{Forgive: object.Email == ""})
	}
	entry.ReporterID = rng.Int64N(4)
	entry.Seq, entry.ReceivedAt = seq, time.Unix(1_800_000_000+600*seq, 0)
	return entry
}

func partsOf(state State) (parts [][]byte) {
	for part := range state.Parts(new(pace.Work)) {
		parts = append(parts, bytes.Clone(part))
	}
	return parts
}

// decode returns nil if a part is refused.
func decode(parts [][]byte) *Ledger {
	var decoder Decoder
	for _, part := range parts {
		if decoder.ReadPart(part) != nil {
			return nil
		}
	}
	return decoder.Ledger()
}

func TestUpdatesLeadToTheWholeState(t *testing.T) {
	rng, l := rand.New(rand.NewPCG(1, 2)), New(testSettings, nil)
	var parts [][]byte
	for round := range 30 {
		entries := make([]event.Entry, 1+rng.IntN(600))
		for i := range entries {
			entries[i] = randomEntry(rng, l.Seq+int64(i)+1)
		}
		l.Apply(entries, Horizon{})
		state := l.Freeze()
		if update, cells := state.Update(entries); round%10 == 0 {
			parts = partsOf(state)
		} else if cells > 4*len(entries) {
			t.Fatalf("%d entries give an update of %d cells", len(entries), cells)
		} else {
			parts = append(parts, update)
		}
		if !reflect.DeepEqual(partsOf(decode(parts).Freeze()), partsOf(state)) {
			t.Fatalf("round %d: the updates give another state", round)
		}
	}
	if l.series.Len() == 0 || l.witnesses.Len() == 0 {
		t.Error("there is no series, or no witness")
	}
}

func FuzzDecoder(f *testing.F) {
	rng, l := rand.New(rand.NewPCG(3, 4)), New(testSettings, nil)
	for seq := range int64(60) {
		l.Apply([]event.Entry{randomEntry(rng, seq+1)}, Horizon{})
	}
	seed := partsOf(l.Freeze())
	f.Add(seed[1][:len(seed[1])-crc32.Size])
	f.Fuzz(func(t *testing.T, records []byte) {
		decoded := decode([][]byte{seed[0], withChecksum(bytes.Clone(records))})
		if decoded == nil {
			return
		}
		encoded := partsOf(decoded.Freeze())
		if again := decode(encoded); again == nil || !reflect.DeepEqual(partsOf(again.Freeze()), encoded) {
			t.Fatal("what was decoded does not survive a round trip")
		}
	})
}
