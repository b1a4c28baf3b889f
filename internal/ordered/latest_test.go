package ordered

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLatestAgreesWithAScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	randomKey := func() Key { return Key{Lo: rng.Uint64N(3000), Slot: rng.Uint32N(3)} }
	var m Map[int64]
	for range 300 {
		for range 40 {
			*m.Upsert(randomKey()) = rng.Int64N(1000)
			m.Delete(randomKey())
		}
		snapshot := m.Freeze()
		for range 5 {
			// Time also goes back, and two expiries share the tree.
			divisor := 1 + rng.Int64N(2)
			expiry := &Expiry{Rule: string(rune('0' + divisor)), Now: rng.Int64N(1000)}
			endOf := func(_ Key, end *int64) int64 { return *end / divisor }
			first, last := randomKey(), randomKey()
			var want []Ending
			for slot := range uint32(3) {
				best := Ending{End: expiry.Now}
				for key, end := range snapshot.From(first) {
					if key.Slot == slot && !last.Less(key) && *end/divisor > best.End {
						best = Ending{key, *end / divisor}
					}
				}
				if best.End > expiry.Now {
					want = append(want, best)
				}
			}
			if got := snapshot.Latest(first, last, expiry, endOf, nil); !slices.Equal(got, want) {
				t.Fatalf("from %v to %v at %d: got %v, want %v", first, last, expiry.Now, got, want)
			}
			expiry.Keep = 2
			if got, want := sortedEnds(snapshot.Latest(first, last, expiry, endOf, nil)), sortedEnds(want); !slices.Equal(got, want[max(0, len(want)-2):]) {
				t.Fatalf("the latest two of %v are given as %v", want, got)
			}
		}
	}
}

func TestLatestVisitsOnlyWhatChanged(t *testing.T) {
	var m Map[int64]
	for i := range uint64(100_000) {
		*m.Upsert(Key{Lo: i}) = 5
	}
	visits := 0
	expiry, endOf := &Expiry{Rule: "x"}, func(_ Key, end *int64) int64 {
		visits++
		return *end
	}
	m.Freeze().Latest(Key{}, Key{Hi: 1}, expiry, endOf, nil)
	*m.Upsert(Key{Lo: 50_000}) = 6
	visits = 0
	got := m.Freeze().Latest(Key{}, Key{Hi: 1}, expiry, endOf, nil)
	if want := []Ending{{Key{Lo: 50_000}, 6}}; !slices.Equal(got, want) || visits > 3*fanout {
		t.Fatalf("got %v after %d visits, want %v", got, visits, want)
	}
}

func sortedEnds(endings []Ending) (ends []int64) {
	for _, ending := range endings {
		ends = append(ends, ending.End)
	}
	slices.Sort(ends)
	return ends
}
