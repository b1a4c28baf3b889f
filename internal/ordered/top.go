package ordered

import "slices"

// Top keeps the first few of many items, in the order of compare.
type Top[T any] struct {
	size    int
	compare func(a, b T) int
	items   []T
	// full says that items[size-1] is a bar that an item must pass to matter.
	full bool
}

// NewTop returns a Top that keeps size items, at least one.
func NewTop[T any](size int, compare func(a, b T) int) *Top[T] {
	return &Top[T]{size: size, compare: compare}
}

// Add offers an item.
func (t *Top[T]) Add(item T) {
	if t.full && t.compare(item, t.items[t.size-1]) >= 0 {
		return
	}
	t.items = append(t.items, item)
	if len(t.items) >= 2*t.size {
		t.items, t.full = t.From(0), true
	}
}

// From returns the kept items from offset on, in order.
func (t *Top[T]) From(offset int) []T {
	slices.SortFunc(t.items, t.compare)
	end := min(t.size, len(t.items))
	return t.items[min(offset, end):end]
}
