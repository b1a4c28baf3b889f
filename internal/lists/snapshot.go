package lists

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Snapshot is a policy's list at one instant, with its cap applied. It is immutable.
type Snapshot struct {
	verdict.List
	Cursor Cursor

	// uncapped is the same as lines if the policy has no cap.
	lines, uncapped ordered.Snapshot[lineEnd]
	// serial counts the snapshots of one tracker.
	serial int64
	steps  []*step
	end    Mark
	moved  chan struct{}
}

// Take computes a list and its cap once, without keeping it.
func Take(list verdict.List) *Snapshot { return newTracker().advance(list, new(pace.Work)) }

// Moved is closed when the list's lines change.
func (s *Snapshot) Moved() <-chan struct{} { return s.moved }

// Len counts the lines.
func (s *Snapshot) Len() int { return s.lines.Len() }

// Cut counts the lines that the cap leaves out.
func (s *Snapshot) Cut() int { return s.uncapped.Len() - s.lines.Len() }

// Lines yields the list.
func (s *Snapshot) Lines(yield func(netip.Prefix) bool) { s.Within(ipnet.Everywhere)(yield) }

// Within yields the lines that start in a region.
func (s *Snapshot) Within(region netip.Prefix) iter.Seq[netip.Prefix] {
	return s.between(ipnet.KeyRange(region))
}

func (s *Snapshot) between(first, last ordered.Key) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for key := range s.lines.Between(first, last) {
			if !yield(ipnet.PrefixOf(key)) {
				return
			}
		}
	}
}

// Over returns the line that holds the whole of a region. It is the zero prefix
// if there is none, and then cut says whether the cap is why.
func (s *Snapshot) Over(region netip.Prefix) (line netip.Prefix, cut bool) {
	line, _, found := lineOver(s.uncapped, region)
	if !found || !s.Has(line) {
		return netip.Prefix{}, found
	}
	return line, false
}

// Has reports whether prefix is a line.
func (s *Snapshot) Has(prefix netip.Prefix) bool {
	_, found := s.lines.Get(ipnet.PrefixKey(prefix))
	return found
}

// Detached returns the snapshot without its view, so that keeping it does not keep all scores in memory.
func (s *Snapshot) Detached() *Snapshot {
	detached := *s
	detached.View, detached.Policy = nil, nil
	return &detached
}

func lineOver(lines ordered.Snapshot[lineEnd], region netip.Prefix) (line netip.Prefix, end lineEnd, found bool) {
	key, end, found := lines.Floor(ipnet.PrefixKey(region))
	line = ipnet.PrefixOf(key)
	return line, end, found && ipnet.Covers(line, region)
}
