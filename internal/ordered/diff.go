package ordered

import "iter"

// Changed yields each key that was added, removed or given another value, in
// order. Between snapshots of one Map, it takes time in proportion to the
// changes: what they share is never looked into.
func Changed[V comparable](before, after Snapshot[V]) iter.Seq[Key] {
	return func(yield func(Key) bool) {
		height := max(before.root.height(), after.root.height())
		diffNodes(before.root.raisedTo(height), after.root.raisedTo(height), height, yield)
	}
}

func (n *node[V]) height() (height int) {
	for ; n != nil && len(n.children) > 0; n = n.children[0].value {
		height++
	}
	return height
}

// raisedTo returns a tree of a height, with the content of n.
func (n *node[V]) raisedTo(height int) *node[V] {
	if n == nil {
		n = &node[V]{}
	}
	for range height - n.height() {
		n = &node[V]{children: []entry[*node[V]]{{value: n}}}
	}
	return n
}

// diffNodes compares two nodes of one height that are responsible for the same keys.
func diffNodes[V comparable](before, after *node[V], height int, yield func(Key) bool) bool {
	if height == 0 {
		return diffEntries(before.entries, after.entries, yield)
	}
	for a, b := before.children, after.children; len(a) > 0 || len(b) > 0; {
		i, j := commonBorder(a, b)
		if i != 1 || j != 1 || a[0].value != b[0].value {
			if !diffNodes(joined(a[:i]), joined(b[:j]), height-1, yield) {
				return false
			}
		}
		a, b = a[i:], b[j:]
	}
	return true
}

// commonBorder returns the first positions after the start at which both lists
// have a child with the same key, or else their ends.
func commonBorder[V any](a, b []entry[V]) (i, j int) {
	for i, j = 1, 1; i < len(a) && j < len(b); {
		switch {
		case a[i].key == b[j].key:
			return i, j
		case a[i].key.Less(b[j].key):
			i++
		default:
			j++
		}
	}
	return len(a), len(b)
}

// joined returns one node with the content of several siblings.
func joined[V any](siblings []entry[*node[V]]) *node[V] {
	if len(siblings) == 1 {
		return siblings[0].value
	}
	all := &node[V]{}
	for _, sibling := range siblings {
		first := len(all.children)
		all.entries, all.children = append(all.entries, sibling.value.entries...), append(all.children, sibling.value.children...)
		if first < len(all.children) {
			// It is no first child any more, so its key must be a true border.
			all.children[first].key = sibling.key
		}
	}
	return all
}

func diffEntries[V comparable](a, b []entry[V], yield func(Key) bool) bool {
	for len(a) > 0 || len(b) > 0 {
		var key Key
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].key.Less(b[0].key):
			key, a = a[0].key, a[1:]
		case len(a) == 0 || a[0].key != b[0].key:
			key, b = b[0].key, b[1:]
		case a[0].value == b[0].value:
			a, b = a[1:], b[1:]
			continue
		default:
			key, a, b = a[0].key, a[1:], b[1:]
		}
		if !yield(key) {
			return false
		}
	}
	return true
}
