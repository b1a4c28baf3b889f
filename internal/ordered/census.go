package ordered

import (
	"math"
	"slices"
)

// Census counts the groups of a range that have not ended. A group is the entries
// whose keys differ only in their Slot, and it ends with the last of them.
type Census struct {
	Count int
	// earliest is the first of their ends, and so when Count next falls.
	earliest int64
	// latest holds the keep latest ends, and some more. No end up to bar is among them.
	latest []int64
	keep   int
	bar    int64
}

func (c *Census) reset(keep int) {
	*c = Census{earliest: math.MaxInt64, latest: c.latest[:0], keep: keep}
}

// Until returns the time at which fewer than [Expiry.Keep] groups are left, or 0 if that is so already.
func (c *Census) Until() int64 {
	if c.Count < c.keep {
		return 0
	}
	c.trim()
	return c.latest[0]
}

func (c *Census) trim() {
	if len(c.latest) >= c.keep {
		slices.Sort(c.latest)
		c.latest = slices.Delete(c.latest, 0, len(c.latest)-c.keep)
		c.bar = c.latest[0]
	}
}

func (c *Census) offer(end int64) {
	if end > c.bar {
		c.latest = append(c.latest, end)
		if len(c.latest) >= 2*c.keep {
			c.trim()
		}
	}
}

func (c *Census) add(end, now int64) {
	if end > now {
		c.Count, c.earliest = c.Count+1, min(c.earliest, end)
		c.offer(end)
	}
}

func (c *Census) merge(other *Census) {
	c.Count, c.earliest = c.Count+other.Count, min(c.earliest, other.earliest)
	for _, end := range other.latest {
		c.offer(end)
	}
}

// Count takes the census of the groups from first to last, reusing the memory of into.
// The range must not cut a group, and [Expiry.Keep] must be positive.
func (s Snapshot[V]) Count(first, last Key, expiry *Expiry, end EndOf[V], into *Census) {
	into.reset(expiry.Keep)
	if s.root != nil {
		s.count(s.root, bounds{first, last, true, true}, expiry, end, into)
	}
}

func (s Snapshot[V]) count(n *node[V], b bounds, expiry *Expiry, end EndOf[V], into *Census) {
	if len(n.children) == 0 {
		s.countInLeaf(n, b, expiry, end, into)
		return
	}
	n.visitChildren(b, func(child *node[V], b bounds) {
		if b.isWhole() {
			into.merge(&s.summarize(child, expiry, end).census)
		} else {
			s.count(child, b, expiry, end, into)
		}
	})
}

func (s Snapshot[V]) countInLeaf(leaf *node[V], b bounds, expiry *Expiry, end EndOf[V], into *Census) {
	// Fewer entries are quick to ask, and most leaves then need no memory for a summary.
	const worthCaching = 8
	from, to := leaf.entriesIn(&b)
	if to-from < worthCaching {
		for i := from; i < to; i++ {
			into.add(s.groupEnd(leaf, i, end), expiry.Now)
		}
		return
	}
	whole := s.summarize(leaf, expiry, end)
	for _, lifetime := range whole.lifetimes[from:to] {
		into.add(whole.Now+int64(lifetime), expiry.Now)
	}
}

// summarize returns the summary of a whole node, with a census that is right at the expiry's time.
func (s Snapshot[V]) summarize(n *node[V], expiry *Expiry, end EndOf[V]) *summary {
	if known := n.summary(expiry); known != nil && expiry.Now < known.census.earliest {
		return known
	}
	fresh := &summary{Expiry: *expiry}
	fresh.census.reset(expiry.Keep)
	if len(n.children) > 0 {
		s.count(n, bounds{}, expiry, end, &fresh.census)
	} else {
		fresh.lifetimes = make([]uint32, len(n.values))
		for i := range n.values {
			lifetime := min(max(s.groupEnd(n, i, end)-expiry.Now, 0), math.MaxUint32)
			fresh.lifetimes[i] = uint32(lifetime)
			fresh.census.add(expiry.Now+lifetime, expiry.Now)
		}
	}
	fresh.census.trim()
	return n.remember(fresh)
}

// groupEnd returns the end of an entry's group if the entry is the first of it, and otherwise 0.
func (s Snapshot[V]) groupEnd(leaf *node[V], i int, end EndOf[V]) (latest int64) {
	key := leaf.keys.at(i)
	switch {
	case i > 0 && leaf.keys.at(i-1).SameGroup(key):
		return 0
	case i > 0 && i+1 < len(leaf.values) && !leaf.keys.at(i+1).SameGroup(key):
		return end(key, &leaf.values[i])
	}
	// The group may reach into other leaves.
	for other, value := range s.Between(key.Group()) {
		if other.Less(key) {
			return 0
		}
		latest = max(latest, end(other, value))
	}
	return latest
}
