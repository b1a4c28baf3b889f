package ordered

import (
	"slices"
	"sync/atomic"
)

// Expiry tells when entries end. [Snapshot.Latest] caches its results in the tree.
type Expiry[V any] struct {
	// ID is equal for two expiries only if they give every entry the same end.
	ID  string
	Now int64
	// Of returns an entry's end. For one that has ended by Now, any time up to Now will do.
	Of func(Key, *V) int64
}

// Ending is an entry's key with its end.
type Ending struct {
	Key Key
	End int64
}

// Latest merges into found, for each slot, the entry between first and last
// (inclusive) that ends last. It leaves out entries that have ended, and of two
// that end together it takes the lower key. The result is in order of slot.
//
// The first call visits the whole range. Later calls visit only its two edges
// and what has changed, so their time is logarithmic in the size of the range.
func (s Snapshot[V]) Latest(first, last Key, expiry *Expiry[V], found []Ending) []Ending {
	if s.root == nil {
		return found
	}
	return s.root.latest(&first, &last, expiry, found)
}

// latest takes nil for a bound that lies outside n.
func (n *node[V]) latest(first, last *Key, expiry *Expiry[V], found []Ending) []Ending {
	for i := range n.values {
		if key := n.keys.at(i); (first == nil || !key.Less(*first)) && (last == nil || !last.Less(key)) {
			found = keepLater(found, Ending{key, expiry.Of(key, &n.values[i])}, expiry.Now)
		}
	}
	if len(n.children) == 0 {
		return found
	}
	from, to := 0, len(n.children)-1
	if first != nil {
		from = n.childFor(*first)
	}
	if last != nil {
		to = min(to, n.childFor(*last))
	}
	for i := from; i <= to; i++ {
		var childFirst, childLast *Key
		if i == from {
			childFirst = first
		}
		if i == to {
			childLast = last
		}
		if childFirst != nil || childLast != nil {
			found = n.children[i].latest(childFirst, childLast, expiry, found)
			continue
		}
		for _, ending := range n.children[i].latestOfAll(expiry) {
			found = keepLater(found, ending, expiry.Now)
		}
	}
	return found
}

func keepLater(found []Ending, candidate Ending, now int64) []Ending {
	if candidate.End <= now {
		return found
	}
	i := 0
	for i < len(found) && found[i].Key.Slot < candidate.Key.Slot {
		i++
	}
	if i == len(found) || found[i].Key.Slot != candidate.Key.Slot {
		return slices.Insert(found, i, candidate)
	}
	if found[i].End < candidate.End {
		found[i] = candidate
	}
	return found
}

// cachedExpiries bounds how many expiries a node remembers its result for.
const cachedExpiries = 8

// latestCache holds a node's results, newest first. A node in a snapshot never
// changes, so they stay true.
type latestCache = atomic.Pointer[[]cachedLatest]

type cachedLatest struct {
	id string
	// since is when it was worked out. It lacks the entries that had ended by then.
	since   int64
	endings []Ending
}

func (n *node[V]) latestOfAll(expiry *Expiry[V]) []Ending {
	var cached []cachedLatest
	if stored := n.cache.Load(); stored != nil {
		cached = *stored
	}
	for i := range cached {
		if cached[i].id == expiry.ID && cached[i].since <= expiry.Now {
			return cached[i].endings
		}
	}
	result := cachedLatest{id: expiry.ID, since: expiry.Now, endings: n.latest(nil, nil, expiry, nil)}
	n.cache.Store(new(append([]cachedLatest{result}, cached[:min(len(cached), cachedExpiries-1)]...)))
	return result.endings
}
