package ordered

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCountAgreesWithAScan(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// Some groups are longer than a leaf.
	randomKey := func() Key {
		if rng.IntN(10) == 0 {
			return Key{Lo: 500 * rng.Uint64N(4), Slot: rng.Uint32N(300)}
		}
		return Key{Lo: rng.Uint64N(2000), Slot: rng.Uint32N(4)}
	}
	var m Map[int64]
	// limits stands for what an end depends on besides its entry.
	limits := map[uint64]int64{}
	var census Census
	for round := range int64(400) {
		for range 25 {
			added, deleted, limited := randomKey(), randomKey(), randomKey()
			*m.Upsert(added) = round + rng.Int64N(300)
			m.Delete(deleted)
			limits[limited.Lo] = rng.Int64N(100)
			m.Renew(added)
			m.Renew(deleted)
			m.Renew(limited)
		}
		snapshot := m.Freeze()
		endOf := func(key Key, end *int64) int64 { return *end - limits[key.Lo] }
		for range 5 {
			// Time goes on, and now and then back.
			expiry := &Expiry{Keep: []int{1, 5, 200}[rng.IntN(3)], Now: max(0, round-rng.Int64N(20)/18)}
			first, _ := randomKey().Group()
			_, last := Key{Lo: first.Lo + rng.Uint64N(1+rng.Uint64N(2000))}.Group()
			groups := map[uint64]int64{}
			for key, value := range snapshot.Between(first, last) {
				if end := endOf(key, value); end > expiry.Now {
					groups[key.Lo] = max(groups[key.Lo], end)
				}
			}
			var until int64
			if len(groups) >= expiry.Keep {
				until = slices.Sorted(maps.Values(groups))[len(groups)-expiry.Keep]
			}
			if snapshot.Count(first, last, expiry, endOf, &census); census.Count != len(groups) || census.Until() != until {
				t.Fatalf("from %v to %v with %+v: %d until %d, want %d until %d", first, last, expiry, census.Count, census.Until(), len(groups), until)
			}
		}
	}
}

func TestCountVisitsOnlyWhatChangedOrEnded(t *testing.T) {
	var m Map[int64]
	for i := range uint64(100_000) {
		*m.Upsert(Key{Lo: i}) = 50
	}
	*m.Upsert(Key{Lo: 70_000}) = 1
	visits := 0
	endOf := func(_ Key, end *int64) int64 {
		visits++
		return *end
	}
	var census Census
	m.Freeze().Count(Key{Lo: 10}, Key{Lo: 90_009}, &Expiry{Keep: 1}, endOf, &census)
	*m.Upsert(Key{Lo: 50_000}) = 60
	visits = 0
	m.Freeze().Count(Key{Lo: 10}, Key{Lo: 90_009}, &Expiry{Keep: 1, Now: 2}, endOf, &census)
	if census.Count != 89_999 || census.Until() != 60 || visits > 2*fanout {
		t.Fatalf("%d until %d, after %d visits", census.Count, census.Until(), visits)
	}
}
