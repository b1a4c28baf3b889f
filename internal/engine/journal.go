package engine

import (
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/irdb-project/irdb/internal/ordered"
)

// Cursor is a digest of a list's lines. It says nothing of how the list came
// about, so it means the same to every process, and after a restart.
type Cursor struct{ high, low uint64 }

func (c Cursor) String() string { return fmt.Sprintf("%016x%016x", c.high, c.low) }

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func digestOf(prefix netip.Prefix) Cursor {
	key := lineKey(prefix)
	first := mix(key.Hi + mix(uint64(key.Slot)+1))
	second := mix(key.Lo + first)
	return Cursor{mix(first + second), second}
}

func (c *Cursor) add(prefix netip.Prefix) {
	digest := digestOf(prefix)
	c.high, c.low = c.high+digest.high, c.low+digest.low
}

func (c *Cursor) remove(prefix netip.Prefix) {
	digest := digestOf(prefix)
	c.high, c.low = c.high-digest.high, c.low-digest.low
}

// Tracked is a policy's list at one instant, with its cap applied. It is immutable.
type Tracked struct {
	View   *View
	Policy *Policy
	Now    int64
	Cursor Cursor
	// Cut counts the lines that the cap leaves out.
	Cut int

	lines ordered.Snapshot[line]
	until int64
	steps []*step
	end   Mark
	moved chan struct{}
}

// Moved is closed when the list has other lines than these.
func (t *Tracked) Moved() <-chan struct{} { return t.moved }

// SteadyUntil returns a time before which only a write changes the list.
func (t *Tracked) SteadyUntil() int64 { return t.until }

// Len counts the lines.
func (t *Tracked) Len() int { return t.lines.Len() - t.Cut }

// Lines yields the list.
func (t *Tracked) Lines(yield func(netip.Prefix) bool) { t.Within(everywhere)(yield) }

// Within yields the lines that start in a region.
func (t *Tracked) Within(region netip.Prefix) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for key, known := range within(t.lines, region) {
			if !known.cut && !yield(prefixOf(key)) {
				return
			}
		}
	}
}

// Over returns the line that holds the whole of a region. It is the zero prefix
// if there is none, and then cut says whether the cap is why.
func (t *Tracked) Over(region netip.Prefix) (line netip.Prefix, cut bool) {
	prefix, known, found := lineOver(t.lines, region)
	if !found || known.cut {
		return netip.Prefix{}, found
	}
	return prefix, false
}

// Has reports whether prefix is a line.
func (t *Tracked) Has(prefix netip.Prefix) bool {
	known, found := t.lines.Get(lineKey(prefix))
	return found && !known.cut
}

// step is one change of a list.
type step struct {
	from           string
	added, removed []netip.Prefix
}

// The journal keeps the last step whatever its size, and others within these bounds.
const (
	maxJournalSteps = 20_000
	maxJournalLines = 200_000
)

// Mark is a place in one journal. Unlike a cursor, it tells apart two times at
// which a list had the same lines. The zero value is in no journal.
type Mark struct{ journal, steps int64 }

var journals atomic.Int64

type journal struct {
	steps []*step
	lines int
	end   Mark
}

func newJournal() journal { return journal{end: Mark{journal: journals.Add(1)}} }

// record notes how the touched lines have changed, and reports whether any has.
func (j *journal) record(next *Tracked, touched map[netip.Prefix]bool) bool {
	change := &step{from: next.Cursor.String()}
	for prefix, was := range touched {
		if is := next.Has(prefix); is && !was {
			change.added = append(change.added, prefix)
			next.Cursor.add(prefix)
		} else if was && !is {
			change.removed = append(change.removed, prefix)
			next.Cursor.remove(prefix)
		}
	}
	size := len(change.added) + len(change.removed)
	if size > 0 {
		j.steps, j.lines = append(j.steps, change), j.lines+size
		j.end.steps++
	}
	for len(j.steps) > 1 && (len(j.steps) > maxJournalSteps || j.lines > maxJournalLines) {
		j.steps, j.lines = j.steps[1:], j.lines-len(j.steps[0].added)-len(j.steps[0].removed)
	}
	next.steps, next.end = j.steps, j.end
	return size > 0
}

// Delta leads from one list to another. Both parts are sorted, and share no line.
type Delta struct{ Added, Removed []netip.Prefix }

// Since returns the way from the list that had a cursor to this one, if the
// journal reaches back to it.
func (t *Tracked) Since(cursor string) (Delta, bool) {
	if cursor == t.Cursor.String() {
		return Delta{}, true
	}
	for first, change := range slices.Backward(t.steps) {
		if change.from == cursor {
			return deltaOf(t.steps[first:], false), true
		}
	}
	return Delta{}, false
}

// Mark returns the place of this list in its journal.
func (t *Tracked) Mark() Mark { return t.end }

// After is Since for a mark. It also names the lines that came and went in between.
func (t *Tracked) After(mark Mark) (Delta, bool) {
	behind := t.end.steps - mark.steps
	if mark.journal != t.end.journal || behind < 0 || behind > int64(len(t.steps)) {
		return Delta{}, false
	}
	return deltaOf(t.steps[len(t.steps)-int(behind):], true), true
}

// Departed returns the lines that have left the list, as far back as the journal reaches.
func (t *Tracked) Departed() []netip.Prefix { return deltaOf(t.steps, true).Removed }

func deltaOf(steps []*step, passing bool) (delta Delta) {
	listed := map[netip.Prefix]bool{}
	note := func(prefixes []netip.Prefix, now bool) {
		for _, prefix := range prefixes {
			if _, undoes := listed[prefix]; undoes && !passing {
				delete(listed, prefix)
			} else {
				listed[prefix] = now
			}
		}
	}
	for _, change := range steps {
		note(change.added, true)
		note(change.removed, false)
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(listed), netip.Prefix.Compare) {
		if listed[prefix] {
			delta.Added = append(delta.Added, prefix)
		} else {
			delta.Removed = append(delta.Removed, prefix)
		}
	}
	return delta
}

// Detached returns the list without its view, to keep for long without keeping that too.
func (t *Tracked) Detached() *Tracked {
	detached := *t
	detached.View, detached.Policy = nil, nil
	return &detached
}
