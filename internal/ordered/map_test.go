package ordered

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func requireContent(t *testing.T, got Snapshot[int], want map[Key]int, from Key) {
	t.Helper()
	if got.Len() != len(want) {
		t.Fatalf("Len = %d, want %d", got.Len(), len(want))
	}
	var wantKeys, gotKeys []Key
	for key, value := range want {
		if stored, found := got.Get(key); !found || stored != value {
			t.Fatalf("Get(%v) = %d, %v; want %d", key, stored, found, value)
		}
		if !key.Less(from) {
			wantKeys = append(wantKeys, key)
		}
	}
	slices.SortFunc(wantKeys, func(a, b Key) int {
		return slices.Compare([]uint64{a.Hi, a.Lo, uint64(a.Slot)}, []uint64{b.Hi, b.Lo, uint64(b.Slot)})
	})
	for key := range got.From(from) {
		gotKeys = append(gotKeys, key)
	}
	if !slices.Equal(gotKeys, wantKeys) {
		t.Fatalf("From(%v) yields %d keys, want %d in order", from, len(gotKeys), len(wantKeys))
	}
}

func changedKeys(t *testing.T, before, after Snapshot[int]) (keys []Key) {
	for key, change := range Changed(before, after) {
		_, was := before.Get(key)
		_, is := after.Get(key)
		if was != (change != Added) || is != (change != Removed) {
			t.Fatalf("%v has the change %d", key, change)
		}
		keys = append(keys, key)
	}
	return keys
}

func TestSnapshotsMatchABuiltinMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	draw := func() Key {
		return Key{rng.Uint64N(3), rng.Uint64N(1500), rng.Uint32N(2) << (rng.IntN(100) / 97 * 8 * (1 + rng.IntN(2)))}
	}
	var m Map[int]
	model := map[Key]int{}
	var snapshots []Snapshot[int]
	var models []map[Key]int
	for round := range 30 {
		for step := range 2000 {
			key := draw()
			switch round % 5 {
			case 0: // ascending
				key = Key{Hi: 3, Lo: uint64(round*2000 + step)}
			case 3: // a contiguous range, so that whole nodes empty
				key = Key{Hi: uint64(round % 3), Lo: uint64(step / 2), Slot: uint32(step % 2)}
			}
			if round%5 == 3 || rng.IntN(5) == 0 {
				m.Delete(key)
				delete(model, key)
			} else {
				*m.Upsert(key) += step
				model[key] += step
			}
		}
		snapshots, models = append(snapshots, m.Freeze()), append(models, maps.Clone(model))
	}
	for key := range model {
		m.Delete(key)
	}
	*m.Upsert(Key{Lo: 7}) = 7
	requireContent(t, m.Freeze(), map[Key]int{{Lo: 7}: 7}, Key{})
	snapshots, models = append(snapshots, Snapshot[int]{}, m.Freeze()), append(models, nil, map[Key]int{{Lo: 7}: 7})
	for i, snapshot := range snapshots {
		requireContent(t, snapshot, models[i], draw())
		for _, j := range []int{0, max(0, i-1), (i + 3) % len(snapshots)} {
			want := map[Key]bool{}
			for _, key := range slices.Concat(slices.Collect(maps.Keys(models[i])), slices.Collect(maps.Keys(models[j]))) {
				a, inA := models[i][key]
				if b, inB := models[j][key]; a != b || inA != inB {
					want[key] = true
				}
			}
			got := changedKeys(t, snapshots[j], snapshot)
			for k := 1; k < len(got); k++ {
				if !got[k-1].Less(got[k]) {
					t.Fatalf("between rounds %d and %d, %v comes before %v", j, i, got[k-1], got[k])
				}
			}
			if len(got) != len(want) || slices.ContainsFunc(got, func(key Key) bool { return !want[key] }) {
				t.Fatalf("between rounds %d and %d, %d keys changed and not %d", j, i, len(want), len(got))
			}
		}
	}
}

// Emptying and refilling the start of a node moves keys across what was a border.
func TestChangedAfterANodeSplitsAndItsStartIsRefilled(t *testing.T) {
	const size = fanout * fanout
	for start := uint64(size/2 - 2*fanout); start < size/2+2*fanout; start += fanout {
		var m Map[int]
		for lo := range uint64(size) {
			m.Upsert(Key{Lo: lo})
		}
		before := m.Freeze()
		m.Upsert(Key{Slot: 1})
		for lo := start; lo < start+fanout; lo++ {
			m.Delete(Key{Lo: lo})
		}
		m.Upsert(Key{Lo: start})
		if got := changedKeys(t, before, m.Freeze()); len(got) != fanout || slices.Contains(got, Key{Lo: start}) {
			t.Errorf("refilled from %d: %v", start, got)
		}
	}
}

func TestTailsStayWithTheirKeys(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var builder Builder[int]
	values, tails := map[Key]int{}, map[Key]string{}
	tailOf := func(n int) string { return strings.Repeat(string(rune('a'+n%26)), n%(MaxTail+1)) }
	for i := range 5000 {
		key := Key{Lo: uint64(3 * i)}
		values[key], tails[key] = i, tailOf(i*(i/1000%2))
		builder.Add(key, i, tails[key])
	}
	m := builder.Map()
	built, builtValues, builtTails := m.Freeze(), maps.Clone(values), maps.Clone(tails)
	for step := range 30_000 {
		switch key := (Key{Lo: rng.Uint64N(16_000)}); rng.IntN(3) {
		case 0:
			m.Delete(key)
			delete(values, key)
			tails[key] = ""
		case 1:
			*m.Upsert(key), values[key] = step, step
		default:
			tails[key] = tailOf(step)
			m.SetTail(key, tails[key])
			values[key] += 0
		}
	}
	requireContent(t, built, builtValues, Key{})
	requireContent(t, m.Freeze(), values, Key{})
	for key, want := range tails {
		if m.Tail(key) != want || built.Tail(key) != builtTails[key] {
			t.Fatalf("the tail of %v is %q, and was %q", key, m.Tail(key), built.Tail(key))
		}
	}
}

func TestIPv4KeysStayNarrowBesideAWideOne(t *testing.T) {
	var m Map[int]
	m.Upsert(Key{Hi: 1})
	for i := range uint64(1000) {
		m.Upsert(Key{Lo: i})
	}
	if leaf, _, _ := m.find(Key{}); leaf.keys[0] != narrowSize {
		t.Fatalf("a key takes %d bytes", leaf.keys[0])
	}
}

func TestFingerFindsWhatASearchDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var m Map[int]
	var finger Finger[int]
	for range m.Freeze().Group(Key{}, &finger) {
		t.Fatal("an empty map has an entry")
	}
	for i := range 5000 {
		*m.Upsert(Key{Lo: rng.Uint64N(1 + rng.Uint64N(3000)), Slot: rng.Uint32N(200)}) = i
	}
	snapshot, key := m.Freeze(), Key{}
	for range 20_000 {
		// Mostly onwards, but also in place and back.
		key.Lo = (key.Lo + []uint64{1, 1, 1, 2, 7, 0, 3099, 500}[rng.IntN(8)]) % 3100
		if got, want := maps.Collect(snapshot.Group(key, &finger)), maps.Collect(snapshot.Between(key.Group())); !maps.Equal(got, want) {
			t.Fatalf("group %d has %d entries, want %d", key.Lo, len(got), len(want))
		}
	}
}
