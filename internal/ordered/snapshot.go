// Package ordered is a sorted map with snapshots that cost nothing to take.
//
// It is a copy-on-write B+ tree. A leaf keeps its keys and its values in two
// arrays that are sized to their content. With a pointer-free value type the
// garbage collector scans neither.
package ordered

import "iter"

// fanout is the most entries in a leaf, and the most children of a branch.
const fanout = 64

// node is a leaf when it has no children.
type node[V any] struct {
	generation uint64
	// In a branch, keys holds the borders: border i is above all keys of child i,
	// and not above any key of the next child.
	keys     column
	values   []V
	tails    tails
	children []*node[V]
	cache    summaries
}

// Snapshot is an unchanging map, safe for concurrent use. The zero value is empty.
type Snapshot[V any] struct {
	root *node[V]
	size int
}

// Len returns the number of keys.
func (s Snapshot[V]) Len() int { return s.size }

func (n *node[V]) childFor(key Key) int {
	i, onBorder := n.keys.search(key)
	if onBorder {
		return i + 1
	}
	return i
}

func (s Snapshot[V]) find(key Key) (leaf *node[V], position int, found bool) {
	leaf = s.root
	if leaf == nil {
		return nil, 0, false
	}
	for len(leaf.children) > 0 {
		leaf = leaf.children[leaf.childFor(key)]
	}
	position, found = leaf.keys.search(key)
	return leaf, position, found
}

// Get returns the value of key, or the zero value and false.
func (s Snapshot[V]) Get(key Key) (value V, found bool) {
	if leaf, i, found := s.find(key); found {
		return leaf.values[i], true
	}
	return value, false
}

// Floor returns the last entry at or before key.
func (s Snapshot[V]) Floor(key Key) (floor Key, value V, found bool) {
	if leaf, i := s.root.floor(key); leaf != nil {
		return leaf.keys.at(i), leaf.values[i], true
	}
	return floor, value, false
}

// floor returns a nil leaf if all keys are above key.
func (n *node[V]) floor(key Key) (leaf *node[V], position int) {
	if n == nil {
		return nil, 0
	}
	i := n.childFor(key)
	if len(n.children) == 0 && i > 0 {
		return n, i - 1
	}
	for ; len(n.children) > 0 && i >= 0 && leaf == nil; i-- {
		leaf, position = n.children[i].floor(key)
	}
	return leaf, position
}

// From yields the entries at or after key, in order. The values are read-only.
func (s Snapshot[V]) From(key Key) iter.Seq2[Key, *V] {
	return func(yield func(Key, *V) bool) {
		if s.root != nil {
			s.root.ascend(key, yield)
		}
	}
}

// Between yields the entries from first to last, inclusive.
func (s Snapshot[V]) Between(first, last Key) iter.Seq2[Key, *V] {
	return func(yield func(Key, *V) bool) {
		if s.root != nil {
			s.root.ascend(first, func(key Key, value *V) bool { return !last.Less(key) && yield(key, value) })
		}
	}
}

// All yields every entry, in order. The values are read-only.
func (s Snapshot[V]) All() iter.Seq2[Key, *V] { return s.From(Key{}) }

func (n *node[V]) ascend(from Key, yield func(Key, *V) bool) bool {
	if len(n.children) > 0 {
		for _, child := range n.children[n.childFor(from):] {
			if !child.ascend(from, yield) {
				return false
			}
		}
		return true
	}
	for i, _ := n.keys.search(from); i < len(n.values); i++ {
		if !yield(n.keys.at(i), &n.values[i]) {
			return false
		}
	}
	return true
}
