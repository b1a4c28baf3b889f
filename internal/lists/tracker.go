package lists

import (
	"math"
	"net/netip"
	"sync"
	"sync/atomic"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	// period is how far ahead a tracker schedules the ends of lines, and how often a capped
	// list is ranked afresh, in seconds. Periods start at the same times in every process.
	period = 300
	// Past this many changed regions, or one for every few lines, going through the whole list is quicker.
	minRegionLimit = 20_000
	linesPerRegion = 10
)

// lineEnd is the Unix second at which to look at a line again. The line may well last longer.
type lineEnd uint32

// tracker keeps a policy's lines in memory, and moves them from one view and time to
// the next at a cost that follows what changed. Only current is safe without the lock.
type tracker struct {
	current atomic.Pointer[Snapshot]

	mu sync.Mutex
	// lines is the list before its cap.
	lines ordered.Map[lineEnd]
	// periodEnd is the end of the present period.
	periodEnd int64
	// endings holds the lines that end in this period, and some that no longer do.
	endings heap[ending]
	// cap is nil if the policy has none.
	cap     *capper
	journal journal
}

type ending struct {
	at   lineEnd
	line ordered.Key
}

func newTracker() *tracker {
	return &tracker{journal: newJournal(), endings: heap[ending]{less: func(a, b ending) bool { return a.at < b.at }}}
}

func periodEndAfter(now int64) int64 { return (now/period + 1) * period }

// changedRegions returns false if the step from previous must redo the whole list, or more than limit regions.
func changedRegions(previous *Snapshot, next *verdict.List, limit int) (regions []netip.Prefix, few bool) {
	if previous == nil || next.Policy.MaxEntries != nil && next.Now >= periodEndAfter(previous.Now) {
		return nil, false
	}
	return next.ChangedSince(&previous.List, limit)
}

// advance steps to a list, and publishes it.
func (t *tracker) advance(list verdict.List, work *pace.Work) *Snapshot {
	previous, next := t.current.Load(), &Snapshot{List: list}
	if regions, few := changedRegions(previous, &list, max(minRegionLimit, t.lines.Len()/linesPerRegion)); few {
		redone := map[netip.Prefix]bool{}
		for _, region := range t.appendEnded(regions, list.Now) {
			t.redo(&previous.List, &next.List, region, redone)
		}
	} else {
		t.redoAll(&next.List, work)
	}
	next.uncapped = t.lines.Freeze()
	next.lines = next.uncapped
	if t.cap != nil {
		next.lines = t.cap.apply()
	}
	t.publish(previous, next)
	return next
}

func (t *tracker) publish(previous, next *Snapshot) {
	if previous == nil {
		for line := range next.lines.All() {
			next.Cursor.add(line)
		}
		next.end, next.moved = t.journal.end, make(chan struct{})
		t.current.Store(next)
		return
	}
	next.serial, next.moved = previous.serial+1, previous.moved
	if t.journal.record(previous, next) {
		next.moved = make(chan struct{})
		defer close(previous.moved)
	}
	t.current.Store(next)
}

// appendEnded adds the lines whose time has come.
func (t *tracker) appendEnded(regions []netip.Prefix, now int64) []netip.Prefix {
	if now >= t.periodEnd {
		t.periodEnd, t.endings.items = periodEndAfter(now), nil
		for line, end := range t.lines.All() {
			t.schedule(line, int64(*end))
		}
	}
	for len(t.endings.items) > 0 && int64(t.endings.items[0].at) <= now {
		regions = append(regions, ipnet.PrefixOf(t.endings.pop().line))
	}
	return regions
}

// schedule has a line looked at again at the time until, which it returns as a line stores it.
func (t *tracker) schedule(line ordered.Key, until int64) lineEnd {
	end := lineEnd(min(until, math.MaxUint32))
	if until < t.periodEnd {
		t.endings.push(ending{end, line})
	}
	return end
}

func (t *tracker) redoAll(list *verdict.List, work *pace.Work) {
	t.periodEnd, t.endings.items, t.cap = periodEndAfter(list.Now), nil, nil
	if list.Policy.MaxEntries != nil {
		t.cap = newCapper(*list.Policy.MaxEntries, t.periodEnd)
	}
	var lines ordered.Builder[lineEnd]
	for line := range list.Lines {
		work.Step()
		key, end := t.admit(list, line)
		lines.Add(key, end, "")
	}
	t.lines = lines.Map()
}

// admit ranks and schedules a new line, which the caller must then store.
func (t *tracker) admit(list *verdict.List, line verdict.Line) (ordered.Key, lineEnd) {
	key := ipnet.PrefixKey(line.Prefix)
	if t.cap != nil {
		line.Until = min(line.Until, t.cap.add(list, line.Prefix))
	}
	return key, t.schedule(key, line.Until)
}

// redo works out the lines of a changed region afresh, widening it to any line that holds it.
// redone has the ranges that this step has already worked out.
func (t *tracker) redo(previous, next *verdict.List, changed netip.Prefix, redone map[netip.Prefix]bool) {
	region, end, isLine := lineOver(t.lines.Snapshot, changed)
	if !isLine {
		region = changed
	}
	if redone[region] {
		return
	}
	var scratch [2]verdict.Line
	fresh := next.Around(region, scratch[:])
	if isLine && len(fresh) == 1 && fresh[0].Prefix == region {
		until, settled := fresh[0].Until, t.cap == nil
		if !settled && region != changed && int64(end) > next.Now {
			until, settled = t.cap.rerank(previous, next, region, changed)
		}
		// An end that is too early only costs another look, so most reports change nothing here.
		if key := ipnet.PrefixKey(region); settled && (until < int64(end) || int64(end) <= next.Now) {
			*t.lines.Upsert(key) = t.schedule(key, until)
		}
		if settled {
			return
		}
	}
	if len(fresh) == 1 && ipnet.Covers(fresh[0].Prefix, region) {
		region = fresh[0].Prefix
	}
	t.removeLines(region)
	for _, line := range fresh {
		key, end := t.admit(next, line)
		*t.lines.Upsert(key) = end
		if !line.Prefix.IsSingleIP() {
			redone[line.Prefix] = true
		}
	}
}

func (t *tracker) removeLines(region netip.Prefix) {
	var keys []ordered.Key
	for key := range t.lines.Between(ipnet.KeyRange(region)) {
		keys = append(keys, key)
	}
	for _, key := range keys {
		t.lines.Delete(key)
		if t.cap != nil {
			t.cap.remove(key)
		}
	}
}

// advanceIfFree steps from last to next, unless another goroutine is ahead of it.
func (t *tracker) advanceIfFree(last *Snapshot, next verdict.List) bool {
	if !t.mu.TryLock() {
		return false
	}
	defer t.mu.Unlock()
	if t.current.Load() != last {
		return false
	}
	t.advance(next, new(pace.Work)) // a lookup takes no break
	return true
}
