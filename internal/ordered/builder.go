package ordered

import "slices"

// Builder makes a map from ascending keys, several times faster than [Map.Upsert].
// The zero value is ready for use.
type Builder[V any] struct {
	size int
	last Key
	// leaves holds the full ones, and firsts the first key of each.
	leaves []*node[V]
	firsts []Key

	// These fill up for the next leaf.
	keys   []Key
	values []V
	tails  []byte
}

// Accepts reports whether a key is above all that have been added.
func (b *Builder[V]) Accepts(key Key) bool { return b.size == 0 || b.last.Less(key) }

// Add appends an entry, whose key the builder must accept.
func (b *Builder[V]) Add(key Key, value V, tail string) {
	b.size, b.last = b.size+1, key
	b.keys, b.values = append(b.keys, key), append(b.values, value)
	b.tails = append(append(b.tails, byte(len(tail))), tail...)
	if len(b.keys) == fanout {
		b.endLeaf()
	}
}

func (b *Builder[V]) endLeaf() {
	leaf := &node[V]{keys: newColumn(b.keys), values: slices.Clone(b.values)}
	if len(b.tails) > len(b.keys) {
		leaf.tails = tails(b.tails)
	}
	b.leaves, b.firsts = append(b.leaves, leaf), append(b.firsts, b.keys[0])
	b.keys, b.values, b.tails = b.keys[:0], b.values[:0], b.tails[:0]
}

// Map returns all that was added. The builder must not be used afterwards.
func (b *Builder[V]) Map() Map[V] {
	if b.size == 0 {
		return Map[V]{}
	}
	if len(b.keys) > 0 {
		b.endLeaf()
	}
	nodes, firsts := b.leaves, b.firsts
	for len(nodes) > 1 {
		var parents []*node[V]
		var parentFirsts []Key
		for start := 0; start < len(nodes); start += fanout {
			end := min(start+fanout, len(nodes))
			parents = append(parents, &node[V]{children: slices.Clone(nodes[start:end]), keys: newColumn(firsts[start+1 : end])})
			parentFirsts = append(parentFirsts, firsts[start])
		}
		nodes, firsts = parents, parentFirsts
	}
	return Map[V]{Snapshot: Snapshot[V]{root: nodes[0], size: b.size}}
}
