package agent

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// randomSet returns up to count lines within 192.0.2.0/24.
func randomSet(random *rand.Rand, count int) ipnet.Set {
	lines := make([]netip.Prefix, random.IntN(count+1))
	for i := range lines {
		lines[i] = netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, byte(random.IntN(256))}), 32-random.IntN(5)).Masked()
	}
	return ipnet.NewSet(lines)
}

// randomEdit returns a change that fits a list.
func randomEdit(random *rand.Rand, listed ipnet.Set) (added, removed ipnet.Set) {
	var kept ipnet.Set
	for _, line := range listed {
		if random.IntN(4) == 0 {
			removed = append(removed, line)
		} else {
			kept = append(kept, line)
		}
	}
	return slices.DeleteFunc(randomSet(random, 25), kept.Overlaps), removed
}

func TestChangesAddUpToTheListLessWhatIsSpared(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var l list
	target := map[netip.Prefix]bool{}
	var listed, spared ipnet.Set
	expired := false
	for range 3000 {
		switch random.IntN(8) {
		case 0:
			listed = randomSet(random, 40)
			l.replace(slices.Clone(listed))
		case 1:
			expired = random.IntN(3) == 0
			l.setExpired(expired)
		case 2, 3:
			spared = randomSet(random, 6)
			l.setSpared(spared)
		default:
			added, removed := randomEdit(random, listed)
			if err := l.edit(added, removed); err != nil {
				t.Fatal(err)
			}
			listed = ipnet.NewSet(append(slices.DeleteFunc(listed, func(line netip.Prefix) bool { return slices.Contains(removed, line) }), added...))
		}
		if random.IntN(2) == 0 {
			continue // changes pile up, as they do while paced
		}
		change := l.takeChange()
		for _, line := range change.Removed {
			if !target[line] {
				t.Fatalf("%v is removed, but not there", line)
			}
			delete(target, line)
		}
		for _, line := range change.Added {
			target[line] = true
		}
		whole := change.Whole()
		if len(whole) != len(target) || slices.ContainsFunc(whole, func(line netip.Prefix) bool { return !target[line] }) {
			t.Fatalf("the changes add up to %v, and the whole is %v", target, whole)
		}
		for last := range 256 {
			holds := func(lines []netip.Prefix) bool {
				return slices.ContainsFunc(lines, func(line netip.Prefix) bool { return line.Contains(netip.AddrFrom4([4]byte{192, 0, 2, byte(last)})) })
			}
			if want := holds(listed) && !holds(spared) && !expired; holds(whole) != want {
				t.Fatalf("192.0.2.%d: want blocked %v, with %v less %v", last, want, listed, spared)
			}
		}
	}
}
