package score

import (
	"slices"
	"sort"
)

const seriesFanout = 16

// Series is an immutable tree of points in time order. Each node sums what is
// below it, so adding a point and reading the score take logarithmic time.
type Series struct {
	points   []Point   // in a leaf
	children []*Series // elsewhere

	first, last int64
	// value is the score at the time last, had no report left its window.
	value float64
	// weight is the plain sum, which gives a linear score its slope.
	weight float64
}

// newSeries copies points, of which there must be one at least.
func newSeries(c Curve, points []Point) *Series {
	var nodes []*Series
	for group := range slices.Chunk(points, seriesFanout) {
		nodes = append(nodes, newLeaf(c, slices.Clone(group)))
	}
	for len(nodes) > 1 {
		var parents []*Series
		for group := range slices.Chunk(nodes, seriesFanout) {
			parents = append(parents, newBranch(c, slices.Clone(group)))
		}
		nodes = parents
	}
	return nodes[0]
}

func newLeaf(c Curve, points []Point) *Series {
	s := &Series{points: points, first: int64(points[0].At), last: int64(points[len(points)-1].At)}
	for _, point := range points {
		s.value += point.Weight * c.fade(s.last-int64(point.At))
		s.weight += point.Weight
	}
	return s
}

func newBranch(c Curve, children []*Series) *Series {
	s := &Series{children: children, first: children[0].first, last: children[len(children)-1].last}
	for _, child := range children {
		s.value += child.whole(c, s.last)
		s.weight += child.weight
	}
	return s
}

// whole returns the score at a time not before s.last, ignoring the window.
func (s *Series) whole(c Curve, now int64) float64 {
	if c.Linear {
		return s.value - s.weight*float64(now-s.last)/(c.Days*Day)
	}
	return s.value * c.fade(now-s.last)
}

func (s *Series) at(c Curve, now int64) float64 {
	dead := now - c.lifetime()
	if s.last <= dead {
		return 0
	}
	if s.first > dead && s.last <= now {
		return max(0, s.whole(c, now))
	}
	sum := 0.0
	for _, point := range s.points {
		sum += point.Weight * c.Factor(now-int64(point.At))
	}
	for _, child := range s.children {
		sum += child.at(c, now)
	}
	return sum
}

func (s *Series) with(c Curve, point Point) *Series {
	if int64(point.At) > s.last {
		longer, sibling := s.append(c, point)
		if sibling == nil {
			return longer
		}
		return newBranch(c, []*Series{s, sibling})
	}
	parts := s.insert(c, point)
	if len(parts) == 1 {
		return parts[0]
	}
	return newBranch(c, parts)
}

// append adds a point that is later than all others. It returns a copy of s with
// the point, or if s is full, a sibling that holds only the point.
func (s *Series) append(c Curve, point Point) (longer, sibling *Series) {
	at := int64(point.At)
	grown := Series{first: s.first, last: at, value: s.whole(c, at) + point.Weight, weight: s.weight + point.Weight}
	if len(s.children) == 0 {
		if len(s.points) >= seriesFanout {
			return nil, newLeaf(c, []Point{point})
		}
		grown.points = spliced(s.points, len(s.points), len(s.points), point)
		return &grown, nil
	}
	count := len(s.children)
	switch child, added := s.children[count-1].append(c, point); {
	case added == nil:
		grown.children = spliced(s.children, count-1, count, child)
	case count < seriesFanout:
		grown.children = spliced(s.children, count, count, added)
	default:
		return nil, newBranch(c, []*Series{added})
	}
	return &grown, nil
}

// insert returns the one or two nodes that replace s.
func (s *Series) insert(c Curve, point Point) []*Series {
	if len(s.children) > 0 {
		i := sort.Search(len(s.children)-1, func(i int) bool { return s.children[i].last >= int64(point.At) })
		return split(c, spliced(s.children, i, i+1, s.children[i].insert(c, point)...), newBranch)
	}
	return split(c, c.insertPoint(slices.Clone(s.points), point), newLeaf)
}

func split[E any](c Curve, items []E, build func(Curve, []E) *Series) []*Series {
	if len(items) <= seriesFanout {
		return []*Series{build(c, items)}
	}
	half := len(items) / 2
	return []*Series{build(c, slices.Clone(items[:half])), build(c, slices.Clone(items[half:]))}
}

// spliced returns a copy of list with items in place of list[from:to].
func spliced[E any](list []E, from, to int, items ...E) []E {
	return slices.Concat(list[:from], items, list[to:])
}

// after returns the points later than dead, or nil if there are none.
func (s *Series) after(c Curve, dead int64) *Series {
	switch {
	case s.first > dead:
		return s
	case s.last <= dead:
		return nil
	case len(s.children) == 0:
		i := sort.Search(len(s.points), func(i int) bool { return int64(s.points[i].At) > dead })
		return newLeaf(c, slices.Clone(s.points[i:]))
	}
	i := sort.Search(len(s.children), func(i int) bool { return s.children[i].last > dead })
	edge := s.children[i].after(c, dead)
	if i == len(s.children)-1 {
		return edge
	}
	return newBranch(c, spliced(s.children, 0, i+1, edge))
}

func (s *Series) each(yield func(Point) bool) bool {
	for _, point := range s.points {
		if !yield(point) {
			return false
		}
	}
	for _, child := range s.children {
		if !child.each(yield) {
			return false
		}
	}
	return true
}
