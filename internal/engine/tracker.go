package engine

import (
	"math"
	"net/netip"
	"slices"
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
	if regions, few := t.changedRegions(previous, next); few {
		t.schedule(now)
		for len(t.ending.items) > 0 && int64(t.ending.items[0].until) <= now {
			regions = append(regions, prefixOf(t.ending.pop().key))
		}
		for _, region := range regions {
			t.redo(next, region)
		}
	} else {
		t.redoAll(next)
	}
	t.applyCap(policy)
	next.lines, next.Cut = t.lines.Freeze(), t.cap.cutCount
	if next.until = t.horizon; len(t.ending.items) > 0 {
		next.until = int64(t.ending.items[0].until)
	}
	if previous == nil {
		for prefix := range next.Lines {
			next.Cursor.add(prefix)
		}
	}
	moved := t.journal.record(next, t.touched)
	if t.touched = nil; previous != nil && !moved {
		next.moved = previous.moved
	}
	if t.current.Store(next); previous != nil && moved {
		close(previous.moved)
	}
	return next
}

// changedRegions returns the places where the inputs of a list differ, if they are few.
func (t *Tracker) changedRegions(previous, next *Tracked) (regions []netip.Prefix, few bool) {
	if previous == nil || next.Now < previous.Now || next.Policy.MaxEntries != nil && next.Now >= t.horizon {
		return nil, false
	}
	before, after := previous.View, next.View
	if before.wholesaleSeq != after.wholesaleSeq || before.epoch != after.epoch || before.exceptionsVersion != after.exceptionsVersion {
		return nil, false
	}
	// Forgiving empties a cell, and so shows here too.
	for key := range ordered.Changed(before.cells, after.cells) {
		if getAt(next.Policy.least, int64(key.Slot)) != 0 {
			regions = append(regions, next.Policy.scoredPrefix(addrOf(key)))
		}
	}
	if next.Policy.IncludeEscalationBlocks {
		for key := range ordered.Changed(before.threats, after.threats) {
			regions = append(regions, ipnet.Host(addrOf(key)))
		}
	}
	if next.Policy.MaxReputation != nil {
		for key := range ordered.Changed(before.reputations, after.reputations) {
			regions = append(regions, prefixOf(key))
		}
	}
	regions = appendChangedOverrides(appendChangedOverrides(regions, before.Blocks, after.Blocks), before.Allowed, after.Allowed)
	return slices.Compact(regions), len(regions) <= maxRegions
}

func appendChangedOverrides(regions []netip.Prefix, before, after *Overrides) []netip.Prefix {
	for key := range ordered.Changed(before.byID.Snapshot, after.byID.Snapshot) {
		for _, side := range []*Overrides{before, after} {
			if override, found := side.byID.Get(key); found {
				regions = append(regions, override.Prefix)
			}
		}
	}
	return regions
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

// redo works out the lines of a region afresh, widening it to any line that holds it.
func (t *Tracker) redo(next *Tracked, region netip.Prefix) {
	if holder, _, found := lineOver(t.lines.Snapshot, region); found {
		region = holder
	}
	fresh := next.View.List(next.Policy, next.Now).Around(region)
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
		made.rank, until = t.rank(next, prefix, causes)
		t.cap.kept.push(ranked{made.rank, key})
	}
	if made.until = uint32(min(until, math.MaxUint32)); until < t.horizon {
		t.ending.push(ending{made.until, key})
	}
	t.touch(key)
	*t.lines.Upsert(key) = made
}

// lineOver returns the line that holds the whole of a region, if there is one.
func lineOver(lines ordered.Snapshot[line], region netip.Prefix) (netip.Prefix, line, bool) {
	key, known, found := lines.Floor(lineKey(region))
	return prefixOf(key), known, found && ipnet.Covers(prefixOf(key), region)
}
