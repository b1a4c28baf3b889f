package ordered

import "sync/atomic"

// Expiry says which entries have ended. [Snapshot.Latest] and [Snapshot.Count] cache their results
// in the tree: the first call visits the whole range, and later calls only its two edges
// and what has changed. So their time is logarithmic in the size of the range.
type Expiry struct {
	// Rule and Version are equal for two calls only if those give every entry the same end.
	Rule    string
	Version uint64
	// Keep is how many of the latest ends the caller needs.
	Keep int
	Now  int64
}

// EndOf returns an entry's end. For one that has ended by [Expiry.Now], any time up to then will do.
type EndOf[V any] func(Key, *V) int64

// summaries holds what a node has cached, newest first. A node in a snapshot never changes, so they stay true.
type summaries = atomic.Pointer[[]*summary]

// maxSummaries bounds how many expiries a node remembers its result for. A policy needs up to three.
const maxSummaries = 64

// summary is the result of one expiry for a whole node. It lacks the entries that had ended by its Now.
type summary struct {
	Expiry
	// endings is for Latest, and the rest for Count.
	endings []Ending
	census  Census
	// lifetimes is set in a leaf. It has the seconds from Now to each entry's end.
	lifetimes []uint32
}

func (s *summary) isOf(e *Expiry) bool {
	return s.Version == e.Version && s.Keep == e.Keep && s.Rule == e.Rule
}

// summary returns nil unless the node has one from the expiry's time or before.
func (n *node[V]) summary(e *Expiry) *summary {
	if cached := n.cache.Load(); cached != nil {
		for _, found := range *cached {
			if found.isOf(e) && found.Now <= e.Now {
				return found
			}
		}
	}
	return nil
}

// remember also drops the summaries that the new one makes useless.
func (n *node[V]) remember(fresh *summary) *summary {
	kept := []*summary{fresh}
	if cached := n.cache.Load(); cached != nil {
		for _, old := range *cached {
			if len(kept) < maxSummaries && (old.Rule != fresh.Rule || old.Keep != fresh.Keep || old.Version > fresh.Version) {
				kept = append(kept, old)
			}
		}
	}
	n.cache.Store(&kept)
	return fresh
}

// bounds are the ends of a range, inclusive, as far as they lie inside a node.
type bounds struct {
	first, last       Key
	hasFirst, hasLast bool
}

func (b *bounds) isWhole() bool { return !b.hasFirst && !b.hasLast }

// entriesIn returns the positions of a leaf's entries within bounds, to being exclusive.
func (n *node[V]) entriesIn(b *bounds) (from, to int) {
	if b.hasFirst {
		from, _ = n.keys.search(b.first)
	}
	if b.hasLast {
		return from, max(from, n.childFor(b.last))
	}
	return from, len(n.values)
}

// visitChildren calls visit with each child of a branch that may have entries within bounds.
func (n *node[V]) visitChildren(b bounds, visit func(*node[V], bounds)) {
	from, to := 0, len(n.children)-1
	if b.hasFirst {
		from = n.childFor(b.first)
	}
	if b.hasLast {
		to = min(to, n.childFor(b.last))
	}
	for i := from; i <= to; i++ {
		visit(n.children[i], bounds{b.first, b.last, b.hasFirst && i == from, b.hasLast && i == to})
	}
}
