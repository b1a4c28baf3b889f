package ordered

import (
	"cmp"
	"slices"
)

// Ending is an entry's key with its end.
type Ending struct {
	Key Key
	End int64
}

// Latest merges into found, for each slot, the entry between first and last (inclusive)
// that ends last. It leaves out entries that have ended, and of two that end together it
// takes the lower key. The result is in order of slot. Unless [Expiry.Keep] is 0, it has
// only that many slots: those that end last.
func (s Snapshot[V]) Latest(first, last Key, expiry *Expiry, end EndOf[V], found []Ending) []Ending {
	if s.root == nil {
		return found
	}
	return s.root.latest(bounds{first, last, true, true}, expiry, end, found)
}

func (n *node[V]) latest(b bounds, expiry *Expiry, end EndOf[V], found []Ending) []Ending {
	if len(n.children) == 0 {
		for i, to := n.entriesIn(&b); i < to; i++ {
			key := n.keys.at(i)
			found = keepLater(found, Ending{key, end(key, &n.values[i])}, expiry)
		}
		return found
	}
	n.visitChildren(b, func(child *node[V], b bounds) {
		if !b.isWhole() {
			found = child.latest(b, expiry, end, found)
			return
		}
		whole := child.summary(expiry)
		if whole == nil {
			whole = child.remember(&summary{Expiry: *expiry, endings: child.latest(b, expiry, end, nil)})
		}
		for _, ending := range whole.endings {
			found = keepLater(found, ending, expiry)
		}
	})
	return found
}

func keepLater(found []Ending, candidate Ending, expiry *Expiry) []Ending {
	if candidate.End <= expiry.Now {
		return found
	}
	i := 0
	for i < len(found) && found[i].Key.Slot < candidate.Key.Slot {
		i++
	}
	if i < len(found) && found[i].Key.Slot == candidate.Key.Slot {
		if found[i].End < candidate.End {
			found[i] = candidate
		}
		return found
	}
	found = slices.Insert(found, i, candidate)
	if expiry.Keep > 0 && len(found) > expiry.Keep {
		earliest := slices.Index(found, slices.MinFunc(found, func(a, b Ending) int { return cmp.Compare(a.End, b.End) }))
		return slices.Delete(found, earliest, earliest+1)
	}
	return found
}
