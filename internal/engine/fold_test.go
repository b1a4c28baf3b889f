package engine

import (
	"net/netip"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
)

func FuzzDecodeFolded(f *testing.F) {
	l := ledger.New(ledger.Settings{}, nil)
	l.ApplyWithoutScores([]event.Entry{{Seq: 1, Kind: event.ThreatSet, Addr: netip.MustParseAddr("192.0.2.1"), ReceivedAt: time.Unix(1e9, 0), Detail: event.Detail{ThreatScore: new(-7)}}}, ledger.Horizon{})
	whole := encodeFolded(l)
	for length := range whole {
		if decodeFolded(whole[:length]) != nil {
			f.Fatalf("the first %d of %d bytes pass for the whole", length, len(whole))
		}
	}
	f.Add(whole)
	f.Fuzz(func(t *testing.T, encoded []byte) {
		decoded := decodeFolded(encoded)
		if decoded == nil {
			return
		}
		again := decodeFolded(encodeFolded(decoded))
		if again == nil || string(encodeFolded(again)) != string(encodeFolded(decoded)) {
			t.Fatal("what was decoded does not survive a round trip")
		}
	})
}
