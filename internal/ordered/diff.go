package ordered

import "iter"

// Change says how a key differs between two snapshots.
type Change int

// The changes.
const (
	Added Change = iota + 1
	Removed
	Modified
)

// Changed yields each key that was added, removed or given another value, in
// order. It does not compare tails. Between snapshots of one Map, it takes time
// in proportion to the changes, since it skips the nodes that they share.
func Changed[V comparable](before, after Snapshot[V]) iter.Seq2[Key, Change] {
	return func(yield func(Key, Change) bool) {
		if before.root == after.root {
			return
		}
		a, b := newCursor(before), newCursor(after)
		for {
			if !a.inLeaf() && !b.inLeaf() {
				skipShared(&a, &b)
			}
			inA, inB := a.enterLeaf(), b.enterLeaf()
			if !inA && !inB || !diffLeaves(&a, &b, yield) {
				return
			}
		}
	}
}

// cursor walks a tree in order.
type cursor[V any] struct {
	// pending holds, for each height, the nodes that have yet to be entered. Leaves have height 0.
	pending [][]*node[V]
	// leaf is the one last entered, and next the position of its first unread entry.
	leaf *node[V]
	next int
}

func newCursor[V any](s Snapshot[V]) (c cursor[V]) {
	if s.size == 0 {
		return c
	}
	height := 0
	for n := s.root; len(n.children) > 0; n = n.children[0] {
		height++
	}
	c.pending = make([][]*node[V], height+1)
	c.pending[height] = []*node[V]{s.root}
	return c
}

func (c *cursor[V]) inLeaf() bool { return c.leaf != nil && c.next < len(c.leaf.values) }

// nextHeight returns the height of the next pending node, or -1 if there is none.
func (c *cursor[V]) nextHeight() int {
	for height, nodes := range c.pending {
		if len(nodes) > 0 {
			return height
		}
	}
	return -1
}

// enter opens the next pending node, which has the given height.
func (c *cursor[V]) enter(height int) {
	n := c.pending[height][0]
	c.pending[height] = c.pending[height][1:]
	if height > 0 {
		c.pending[height-1] = n.children
	} else {
		c.leaf, c.next = n, 0
	}
}

// enterLeaf moves on to an unread entry, and reports whether there is one.
func (c *cursor[V]) enterLeaf() bool {
	for !c.inLeaf() {
		height := c.nextHeight()
		if height < 0 {
			return false
		}
		c.enter(height)
	}
	return true
}

// skipShared advances both cursors until their next nodes are different leaves, or one has ended.
func skipShared[V any](a, b *cursor[V]) {
	for {
		heightA, heightB := a.nextHeight(), b.nextHeight()
		switch {
		case heightA < 0 || heightB < 0:
			return
		case a.pending[heightA][0] == b.pending[heightB][0]:
			restA, restB := a.pending[heightA], b.pending[heightB]
			for len(restA) > 0 && len(restB) > 0 && restA[0] == restB[0] {
				restA, restB = restA[1:], restB[1:]
			}
			a.pending[heightA], b.pending[heightB] = restA, restB
		case heightA > heightB:
			a.enter(heightA)
		case heightB > 0:
			b.enter(heightB)
		default:
			return
		}
	}
}

// diffLeaves reads on until either cursor has finished its leaf. One of the two may have ended.
func diffLeaves[V comparable](a, b *cursor[V], yield func(Key, Change) bool) bool {
	inA, inB := a.inLeaf(), b.inLeaf()
	if inA && inB && a.next == b.next && a.leaf.keys == b.leaf.keys {
		for i := a.next; i < len(a.leaf.values); i++ {
			if a.leaf.values[i] != b.leaf.values[i] && !yield(a.leaf.keys.at(i), Modified) {
				return false
			}
		}
		a.leaf, b.leaf = nil, nil
		return true
	}
	for a.inLeaf() == inA && b.inLeaf() == inB {
		var keyA, keyB Key
		if inA {
			keyA = a.leaf.keys.at(a.next)
		}
		if inB {
			keyB = b.leaf.keys.at(b.next)
		}
		key, change, differs := keyA, Modified, true
		switch {
		case !inB || inA && keyA.Less(keyB):
			change = Removed
			a.next++
		case !inA || keyA != keyB:
			key, change = keyB, Added
			b.next++
		default:
			differs = a.leaf.values[a.next] != b.leaf.values[b.next]
			a.next, b.next = a.next+1, b.next+1
		}
		if differs && !yield(key, change) {
			return false
		}
	}
	return true
}
