package ordered

import "slices"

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

// Upsert returns the place of key's value, adding a zero value if there was
// none. The pointer is good until the next call that changes or freezes m.
func (m *Map[V]) Upsert(key Key) *V {
	if m.root == nil {
		m.root = &node[V]{generation: m.generation}
	}
	value, split := m.upsert(m.own(&m.root), key, true)
	if split.right != nil {
		m.root = &node[V]{generation: m.generation, children: []*node[V]{m.root, split.right}, keys: newColumn([]Key{split.border})}
	}
	return value
}

// split is the new sibling of a node that was full. The zero value is none.
type split[V any] struct {
	border Key
	right  *node[V]
}

func (m *Map[V]) upsert(n *node[V], key Key, rightmost bool) (*V, split[V]) {
	if len(n.children) == 0 {
		return m.upsertInLeaf(n, key, rightmost)
	}
	i := n.childFor(key)
	value, below := m.upsert(m.own(&n.children[i]), key, rightmost && i == len(n.children)-1)
	if below.right == nil {
		return value, split[V]{}
	}
	var right []*node[V]
	n.keys = n.keys.with(i, below.border)
	n.children, right = insert(n.children, i+1, below.right, rightmost)
	if right == nil {
		return value, split[V]{}
	}
	borders, kept := n.keys, len(n.children)-1
	n.keys = borders.part(0, kept)
	return value, split[V]{borders.at(kept), &node[V]{generation: m.generation, children: right, keys: borders.part(kept+1, fanout)}}
}

func (m *Map[V]) upsertInLeaf(n *node[V], key Key, rightmost bool) (*V, split[V]) {
	i, found := n.keys.search(key)
	if found {
		return &n.values[i], split[V]{}
	}
	m.size++
	var zero V
	var right []V
	n.keys, n.tails = n.keys.with(i, key), n.tails.replace(i, i, noTail)
	n.values, right = insert(n.values, i, zero, rightmost)
	if right == nil {
		return &n.values[i], split[V]{}
	}
	kept := len(n.values)
	sibling := &node[V]{generation: m.generation, values: right, keys: n.keys.part(kept, fanout+1)}
	n.keys = n.keys.part(0, kept)
	n.tails, sibling.tails = n.tails.split(kept)
	if i < kept {
		return &n.values[i], split[V]{sibling.keys.at(0), sibling}
	}
	return &right[i-kept], split[V]{sibling.keys.at(0), sibling}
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

// cloneWithSpare leaves room for one more item, and whatever the allocator's size class adds.
func cloneWithSpare[E any](list []E) []E {
	return append(slices.Grow([]E(nil), min(len(list)+1, fanout)), list...)
}

// own makes the node at link one that m may change, and returns it.
func (m *Map[V]) own(link **node[V]) *node[V] {
	if shared := *link; shared.generation != m.generation {
		*link = &node[V]{generation: m.generation, keys: shared.keys, tails: shared.tails}
		if len(shared.children) > 0 {
			(*link).children = cloneWithSpare(shared.children)
		} else {
			(*link).values = cloneWithSpare(shared.values)
		}
	}
	return *link
}

// Renew drops what the tree has cached about a key's group. Call it after any change to
// the group, or to something else on which an [Expiry] bases the ends of its entries.
func (m *Map[V]) Renew(key Key) {
	if m.root != nil {
		first, last := key.Group()
		m.renew(&m.root, first, last)
	}
}

func (m *Map[V]) renew(link **node[V], first, last Key) {
	n := m.own(link)
	if len(n.children) == 0 {
		return
	}
	for i := n.childFor(first); ; i++ {
		m.renew(&n.children[i], first, last)
		if i == len(n.children)-1 || last.Less(n.keys.at(i)) {
			return
		}
	}
}

// Delete removes key if it is there. Nodes go when empty and are never merged.
func (m *Map[V]) Delete(key Key) {
	if _, _, found := m.find(key); found {
		m.size--
		m.remove(m.own(&m.root), key)
	}
}

func (m *Map[V]) remove(n *node[V], key Key) (empty bool) {
	if len(n.children) == 0 {
		i, _ := n.keys.search(key)
		n.keys, n.values, n.tails = n.keys.without(i), slices.Delete(n.values, i, i+1), n.tails.replace(i, i+1, "")
		return len(n.values) == 0
	}
	if i := n.childFor(key); m.remove(m.own(&n.children[i]), key) {
		n.children = slices.Delete(n.children, i, i+1)
		if len(n.children) > 0 {
			n.keys = n.keys.without(max(i-1, 0))
		}
	}
	return len(n.children) == 0
}
