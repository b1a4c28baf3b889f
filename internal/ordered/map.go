// Package ordered is a sorted map with snapshots that cost nothing to take.
//
// It is a copy-on-write B+ tree whose leaves are sized to their content. With
// a pointer-free value type the garbage collector never scans a leaf.
package ordered

import (
	"iter"
	"slices"
)

// Key sorts by Hi, then Lo, then Slot.
type Key struct {
	Hi, Lo uint64
	Slot   uint32
}

// Less reports whether k sorts before other.
func (k Key) Less(other Key) bool {
	if k.Hi != other.Hi {
		return k.Hi < other.Hi
	}
	if k.Lo != other.Lo {
		return k.Lo < other.Lo
	}
	return k.Slot < other.Slot
}

const (
	fanout = 40
	// spare is how much a node grows at a time: little, to keep memory tight.
	spare = 2
)

type entry[V any] struct {
	key   Key
	value V
}

// node is a leaf when it has no children.
type node[V any] struct {
	generation uint64
	entries    []entry[V]
	children   []*node[V]
	// borders[i] is above all keys of children[i], and at most the smallest of the next.
	// It never changes in place, so that copies of the node can share it.
	borders []Key
	cache   latestCache
}

// Snapshot is an unchanging map, safe for concurrent use. The zero value is empty.
type Snapshot[V any] struct {
	root *node[V]
	size int
}

// Map is a Snapshot that one goroutine may change. The zero value is empty.
type Map[V any] struct {
	Snapshot[V]
	// Nodes of this generation are in no snapshot and may change in place.
	generation uint64
}

// Freeze returns the present content. Later changes to m do not show in it.
func (m *Map[V]) Freeze() Snapshot[V] {
	m.generation++
	return m.Snapshot
}

// Len returns the number of keys.
func (s Snapshot[V]) Len() int { return s.size }

// lowerBound returns the position of the first entry that is not below key.
func lowerBound[V any](entries []entry[V], key Key) int {
	low, high := 0, len(entries)
	for low < high {
		if mid := (low + high) / 2; entries[mid].key.Less(key) {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}

func (n *node[V]) childFor(key Key) int {
	low, high := 0, len(n.borders)
	for low < high {
		if mid := (low + high) / 2; key.Less(n.borders[mid]) {
			high = mid
		} else {
			low = mid + 1
		}
	}
	return low
}

// Get returns the value of key, or the zero value and false.
func (s Snapshot[V]) Get(key Key) (value V, found bool) {
	n := s.root
	if n == nil {
		return value, false
	}
	for len(n.children) > 0 {
		n = n.children[n.childFor(key)]
	}
	if i := lowerBound(n.entries, key); i < len(n.entries) && n.entries[i].key == key {
		return n.entries[i].value, true
	}
	return value, false
}

// Floor returns the last entry at or before key.
func (s Snapshot[V]) Floor(key Key) (Key, V, bool) {
	if found := s.root.floor(key); found != nil {
		return found.key, found.value, true
	}
	var none V
	return Key{}, none, false
}

func (n *node[V]) floor(key Key) *entry[V] {
	if n == nil {
		return nil
	}
	if len(n.children) > 0 {
		for i := n.childFor(key); i >= 0; i-- {
			if found := n.children[i].floor(key); found != nil {
				return found
			}
		}
		return nil
	}
	i := lowerBound(n.entries, key)
	if i < len(n.entries) && n.entries[i].key == key {
		return &n.entries[i]
	} else if i > 0 {
		return &n.entries[i-1]
	}
	return nil
}

// From yields the entries at or after key, in order. The values are read-only.
func (s Snapshot[V]) From(key Key) iter.Seq2[Key, *V] {
	return func(yield func(Key, *V) bool) {
		if s.root != nil {
			s.root.ascend(key, yield)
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
	for i := lowerBound(n.entries, from); i < len(n.entries); i++ {
		if !yield(n.entries[i].key, &n.entries[i].value) {
			return false
		}
	}
	return true
}

// Upsert returns the place of key's value, adding a zero value if there was
// none. The pointer is good until the next call that changes or freezes m.
func (m *Map[V]) Upsert(key Key) *V {
	if m.root == nil {
		m.root = &node[V]{generation: m.generation}
	}
	value, border, sibling := m.upsert(m.own(&m.root), key, true)
	if sibling != nil {
		m.root = &node[V]{generation: m.generation, children: []*node[V]{m.root, sibling}, borders: []Key{border}}
	}
	return value
}

// upsert also returns the new right sibling of n, and the border to it, if n had to split.
func (m *Map[V]) upsert(n *node[V], key Key, rightmost bool) (value *V, border Key, sibling *node[V]) {
	if len(n.children) == 0 {
		i := lowerBound(n.entries, key)
		if i < len(n.entries) && n.entries[i].key == key {
			return &n.entries[i].value, border, nil
		}
		m.size++
		var right []entry[V]
		if n.entries, right = insert(n.entries, i, entry[V]{key: key}, rightmost); right != nil {
			border, sibling = right[0].key, &node[V]{generation: m.generation, entries: right}
		}
		if i < len(n.entries) {
			return &n.entries[i].value, border, sibling
		}
		return &right[i-len(n.entries)].value, border, sibling
	}
	i := n.childFor(key)
	value, border, added := m.upsert(m.own(&n.children[i]), key, rightmost && i == len(n.children)-1)
	if added == nil {
		return value, border, nil
	}
	var right []*node[V]
	n.borders = slices.Concat(n.borders[:i], []Key{border}, n.borders[i:])
	if n.children, right = insert(n.children, i+1, added, rightmost); right != nil {
		kept := len(n.children) - 1
		sibling = &node[V]{generation: m.generation, children: right, borders: n.borders[kept+1:]}
		border, n.borders = n.borders[kept], n.borders[:kept]
	}
	return value, border, sibling
}

// insert adds item at position i, and splits a list that was full.
func insert[E any](list []E, i int, item E, rightmost bool) (left, right []E) {
	if len(list) < fanout {
		if len(list) == cap(list) {
			list = cloneWithSpare(list)
		}
		return slices.Insert(list, i, item), nil
	}
	if rightmost && i == fanout {
		// Keys are arriving in order: leave full nodes behind, not half-full ones.
		return list, append(make([]E, 0, fanout), item)
	}
	const half = fanout / 2
	left, right = cloneWithSpare(list[:half]), cloneWithSpare(list[half:])
	if i <= half {
		return slices.Insert(left, i, item), right
	}
	return left, slices.Insert(right, i-half, item)
}

func cloneWithSpare[E any](list []E) []E {
	// Grow rounds up to the allocator's size class, which make would waste.
	return append(slices.Grow([]E(nil), len(list)+spare), list...)
}

// own makes the node at link one that m may change, and returns it.
func (m *Map[V]) own(link **node[V]) *node[V] {
	if shared := *link; shared.generation != m.generation {
		*link = &node[V]{generation: m.generation, borders: shared.borders}
		if len(shared.children) > 0 {
			(*link).children = cloneWithSpare(shared.children)
		} else {
			(*link).entries = cloneWithSpare(shared.entries)
		}
	}
	return *link
}

// Delete removes key if it is there. Nodes go when empty and are never merged.
func (m *Map[V]) Delete(key Key) {
	if _, found := m.Get(key); found {
		m.size--
		m.remove(m.own(&m.root), key)
	}
}

func (m *Map[V]) remove(n *node[V], key Key) (empty bool) {
	if len(n.children) == 0 {
		i := lowerBound(n.entries, key)
		n.entries = slices.Delete(n.entries, i, i+1)
		return len(n.entries) == 0
	}
	if i := n.childFor(key); m.remove(m.own(&n.children[i]), key) {
		if n.children = slices.Delete(n.children, i, i+1); len(n.borders) > 0 {
			gone := max(i-1, 0)
			n.borders = slices.Concat(n.borders[:gone], n.borders[gone+1:])
		}
	}
	return len(n.children) == 0
}
