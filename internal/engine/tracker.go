package engine

import (
	"math"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
)

const (
	// period is how far ahead a tracker schedules the ends of lines, and how often
	// a capped list is ranked afresh. Periods start at the same times everywhere.
	period = 300
	// Past this many changed places, going through the whole list is quicker.
	maxRegions = 20_000
)

// line is what a tracker knows of a line of the uncapped list.
type line struct {
	// until is when to look at it again.
	until uint32
	// rank orders lines for the cap, highest first. It is 0 without a cap.
	rank float32
	cut  bool
}

// Tracker keeps a policy's list in memory, and moves it from one view and time
// to the next at a cost that follows what changed. It applies the cap, and keeps
// a journal of the lines that came and went. It is safe for concurrent use.
type Tracker struct {
	current atomic.Pointer[Tracked]

	mu      sync.Mutex
	lines   ordered.Map[line]
	horizon int64
	// ending holds the lines that end before horizon, and some that no longer do.
	ending  heap[ending]
	cap     capper
	journal journal
	// touched holds, during a step, whether each line that it touched was on the list before.
	touched map[netip.Prefix]bool
	// redone holds, during a step, the ranges that it has already worked out afresh.
	redone map[netip.Prefix]bool
}

type ending struct {
	until uint32
	key   ordered.Key
}

func newTracker() *Tracker {
	return &Tracker{journal: newJournal(), ending: heap[ending]{less: func(a, b ending) bool { return a.until < b.until }}}
}

func lineKey(prefix netip.Prefix) ordered.Key { return keyOf(prefix.Addr(), uint32(prefix.Bits())) }

func prefixOf(key ordered.Key) netip.Prefix { return netip.PrefixFrom(addrOf(key), int(key.Slot)) }

// Track works out a policy's list once, with its cap.
func (v *View) Track(policy *Policy, now int64) *Tracked { return newTracker().advance(v, policy, now) }

// advance needs the lock, unless the tracker is not shared.
func (t *Tracker) advance(view *View, policy *Policy, now int64) *Tracked {
	previous := t.current.Load()
	next := &Tracked{View: view, Policy: policy, Now: now, moved: make(chan struct{})}
	if previous != nil {
		next.Cursor, t.touched = previous.Cursor, map[netip.Prefix]bool{}
	}
	if regions, few := changedRegions(previous, next, maxRegions); few {
		t.schedule(now)
		for len(t.ending.items) > 0 && int64(t.ending.items[0].until) <= now {
			regions = append(regions, prefixOf(t.ending.pop().key))
		}
		t.redone = map[netip.Prefix]bool{}
		for _, region := range regions {
			t.redo(previous, next, region)
		}
	} else {
		t.redoAll(next)
	}
	t.applyCap(policy)
	next.lines, next.Cut = t.lines.Freeze(), t.cap.cutCount
	next.until = t.horizon
	if len(t.ending.items) > 0 {
		next.until = int64(t.ending.items[0].until)
	}
	if previous == nil {
		for prefix := range next.Lines {
			next.Cursor.add(prefix)
		}
	}
	moved := t.journal.record(next, t.touched)
	t.touched, t.redone = nil, nil
	if previous != nil && !moved {
		next.moved = previous.moved
	}
	t.current.Store(next)
	if previous != nil && moved {
		close(previous.moved)
	}
	return next
}

func horizonAfter(now int64) int64 { return (now/period + 1) * period }

// schedule moves the horizon on when it has been reached.
func (t *Tracker) schedule(now int64) {
	if now < t.horizon {
		return
	}
	t.horizon, t.ending.items = horizonAfter(now), nil
	for key, known := range t.lines.All() {
		if int64(known.until) < t.horizon {
			t.ending.push(ending{known.until, key})
		}
	}
}

func (t *Tracker) redoAll(next *Tracked) {
	old := t.lines.Freeze()
	t.horizon, t.ending.items, t.lines, t.cap = horizonAfter(next.Now), nil, ordered.Map[line]{}, newCapper()
	touched := t.touched
	t.touched = nil
	for prefix := range next.View.List(next.Policy, next.Now).Lines() {
		t.put(next, prefix)
	}
	t.applyCap(next.Policy)
	if t.touched = touched; touched == nil {
		return
	}
	for prefix, presence := range ipnet.Compare((&Tracked{lines: old}).Lines, (&Tracked{lines: t.lines.Freeze()}).Lines) {
		if presence != ipnet.InBoth {
			touched[prefix] = presence == ipnet.OnlyBefore
		}
	}
}

// redo works out the lines of a changed region afresh, widening it to any line that holds it.
func (t *Tracker) redo(previous, next *Tracked, changed netip.Prefix) {
	region := changed
	if holder, _, found := lineOver(t.lines.Snapshot, changed); found {
		region = holder
	}
	if t.redone[region] {
		return
	}
	fresh := next.View.List(next.Policy, next.Now).Around(region)
	stands := region != changed && len(fresh) == 1 && fresh[0] == region
	if stands && (next.Policy.MaxEntries == nil || t.rerank(previous, next, region, changed)) {
		return
	}
	if len(fresh) == 1 && ipnet.Covers(fresh[0], region) {
		region = fresh[0]
	}
	var stale []ordered.Key
	for key := range within(t.lines.Snapshot, region) {
		stale = append(stale, key)
	}
	for _, key := range stale {
		known, _ := t.lines.Get(key)
		if t.touch(key); known.cut {
			t.cap.cutCount--
		}
		t.lines.Delete(key)
	}
	for _, prefix := range fresh {
		t.put(next, prefix)
		if !prefix.IsSingleIP() {
			t.redone[prefix] = true
		}
	}
}

// touch must come before any change to a line.
func (t *Tracker) touch(key ordered.Key) {
	if _, seen := t.touched[prefixOf(key)]; t.touched != nil && !seen {
		known, found := t.lines.Get(key)
		t.touched[prefixOf(key)] = found && !known.cut
	}
}

// put adds a line that is not there.
func (t *Tracker) put(next *Tracked, prefix netip.Prefix) {
	var scratch [4]Cause
	key, causes := lineKey(prefix), next.View.Causes(next.Policy, prefix, next.Now, scratch[:])
	until, made := End(causes), line{}
	if next.Policy.MaxEntries != nil {
		best := t.rank(next, prefix, causes)
		made.rank, until = best.rank, min(until, best.until)
		t.cap.kept.push(ranked{made.rank, key})
	}
	made.until = t.lookAgain(key, until)
	t.touch(key)
	*t.lines.Upsert(key) = made
}

// lookAgain schedules a line for the time until, and returns that as a line stores it.
func (t *Tracker) lookAgain(key ordered.Key, until int64) uint32 {
	stored := uint32(min(until, math.MaxUint32))
	if until < t.horizon {
		t.ending.push(ending{stored, key})
	}
	return stored
}

// lineOver returns the line that holds the whole of a region, if there is one.
func lineOver(lines ordered.Snapshot[line], region netip.Prefix) (netip.Prefix, line, bool) {
	key, known, found := lines.Floor(lineKey(region))
	return prefixOf(key), known, found && ipnet.Covers(prefixOf(key), region)
}
