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
	for ; n != nil && len(n.children) > 0; n = n.children[0] {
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
		n = &node[V]{children: []*node[V]{n}}
	}
	return n
}

// diffNodes compares two nodes of one height that are responsible for the same keys.
func diffNodes[V comparable](before, after *node[V], height int, yield func(Key) bool) bool {
	if height == 0 {
		return diffEntries(before.entries, after.entries, yield)
	}
	for a, b := 0, 0; a < len(before.children); {
		i, j := commonBorder(before.borders, after.borders, a, b)
		if left, right := before.joined(a, i), after.joined(b, j); left != right && !diffNodes(left, right, height-1, yield) {
			return false
		}
		a, b = i+1, j+1
	}
	return true
}

// commonBorder returns the first positions from i and j on that have the same key, or else the ends.
func commonBorder(a, b []Key, i, j int) (int, int) {
	for i < len(a) && j < len(b) {
		switch {
		case a[i] == b[j]:
			return i, j
		case a[i].Less(b[j]):
			i++
		default:
			j++
		}
	}
	return len(a), len(b)
}

// joined returns one node with the content of the children from first to last.
func (n *node[V]) joined(first, last int) *node[V] {
	if first == last {
		return n.children[first]
	}
	all := &node[V]{}
	for i := first; i <= last; i++ {
		child := n.children[i]
		if len(all.children) > 0 {
			all.borders = append(all.borders, n.borders[i-1])
		}
		all.entries, all.children = append(all.entries, child.entries...), append(all.children, child.children...)
		all.borders = append(all.borders, child.borders...)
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
