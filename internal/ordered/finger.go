package ordered

import "iter"

// Finger remembers a place in one snapshot, so that reading groups in order
// of key needs no search from the root. The zero value is ready.
type Finger[V any] struct {
	leaf *node[V]
	// next is the first entry of leaf that is not below the key last. end is its last key.
	next      int
	last, end Key
}

// Group yields the entries of a key's group. finger may be nil.
func (s Snapshot[V]) Group(key Key, finger *Finger[V]) iter.Seq2[Key, *V] {
	return func(yield func(Key, *V) bool) {
		first, last := key.Group()
		if finger == nil || !finger.moveTo(s, first, last) {
			s.Between(first, last)(yield)
			return
		}
		for ; ; finger.next++ {
			next := finger.leaf.keys.at(finger.next)
			if last.Less(next) || !next.Less(first) && !yield(next, &finger.leaf.values[finger.next]) {
				return
			}
		}
	}
}

// moveTo reports whether a range starts in the finger's leaf, and ends before the last key of that.
func (f *Finger[V]) moveTo(s Snapshot[V], first, last Key) bool {
	if f.leaf == nil || !f.last.Less(first) || !last.Less(f.end) {
		f.leaf, f.next, _ = s.find(first)
		if f.leaf == nil || len(f.leaf.values) == 0 {
			f.leaf = nil
			return false
		}
		f.end = f.leaf.keys.at(len(f.leaf.values) - 1)
	}
	f.last = last
	return last.Less(f.end)
}
