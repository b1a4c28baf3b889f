package engine

import (
	"sync/atomic"
	"time"
)

const (
	// trackerIdle is how long a list is kept in step after its last use.
	trackerIdle = 15 * time.Minute
	// trackerPace lets a burst of writes become one step.
	trackerPace = 5 * time.Millisecond
)

type runningTracker struct {
	*Tracker
	used atomic.Bool
}

// Tracked returns a policy's list with every write so far, or nil if the policy
// is gone. From then on the engine keeps that list in step, for as long as it is used.
func (e *Engine) Tracked(policy int64) *Tracked {
	t := e.tracker(policy)
	t.mu.Lock()
	defer t.mu.Unlock()
	return e.sync(t.Tracker, policy)
}

// TrackedWithoutWaiting is Tracked for a lookup. It brings the list up to date only
// if that is quick, and otherwise takes the last one and leaves the work to keepInStep.
func (e *Engine) TrackedWithoutWaiting(policy int64) *Tracked {
	const tries, pause = 50, 200 * time.Microsecond
	t := e.tracker(policy)
	if t.current.Load() == nil {
		return e.Tracked(policy)
	}
	for range tries {
		last := t.current.Load()
		next := &Tracked{View: e.View(), Now: e.Now().Unix()}
		next.Policy = next.View.Catalog.Policies.ByID(policy)
		if next.Policy == nil || last.View == next.View && last.Now == next.Now || !isQuickStep(last, next) {
			break
		}
		if t.advanceIfFree(last, next) {
			break
		}
		time.Sleep(pause)
	}
	return t.current.Load()
}

// advanceIfFree steps from last to next, unless another goroutine is ahead of it.
func (t *Tracker) advanceIfFree(last, next *Tracked) bool {
	if !t.mu.TryLock() {
		return false
	}
	defer t.mu.Unlock()
	if t.current.Load() != last {
		return false
	}
	t.advance(next.View, next.Policy, next.Now)
	return true
}

// isQuickStep reports whether a list is small, or has changed in few places.
func isQuickStep(last, next *Tracked) bool {
	const smallList, fewRegions = 2000, 256
	if next.View.inputs() <= smallList && last.lines.Len() <= smallList {
		return true
	}
	_, few := changedRegions(last, next, fewRegions)
	return few
}

// inputs counts what goes into a list at most.
func (v *View) inputs() int {
	count := v.cells.Len() + v.threats.Len() + v.reputations.Len() + v.Blocks.Len() + v.Allowed.Len()
	for _, feed := range v.Feeds {
		count += len(feed.Entries)
	}
	return count
}

func (e *Engine) sync(t *Tracker, policyID int64) *Tracked {
	view, now, last := e.View(), e.Now().Unix(), t.current.Load()
	if last != nil && last.View == view && last.Now == now {
		return last
	}
	if policy := view.Catalog.Policies.ByID(policyID); policy != nil {
		return t.advance(view, policy, now)
	}
	return nil
}

func (e *Engine) tracker(policy int64) *runningTracker {
	found, running := e.trackers.Load(policy)
	if !running {
		if found, running = e.trackers.LoadOrStore(policy, &runningTracker{Tracker: newTracker()}); !running {
			go e.keepInStep(found.(*runningTracker), policy)
		}
	}
	t := found.(*runningTracker)
	if !t.used.Load() {
		t.used.Store(true)
	}
	return t
}

// keepInStep is what wakes those who wait for a list to move.
func (e *Engine) keepInStep(t *runningTracker, policy int64) {
	defer e.trackers.CompareAndDelete(policy, t)
	idle := time.NewTicker(trackerIdle)
	defer idle.Stop()
	for {
		t.mu.Lock()
		current := e.sync(t.Tracker, policy)
		t.mu.Unlock()
		if current == nil {
			return
		}
		time.Sleep(trackerPace)
		select {
		case <-current.View.replaced:
		case <-time.After(min(time.Unix(current.Now+1, 0).Sub(e.Now()), time.Second)):
		case <-idle.C:
			// A lookup needs a capped list at once, so that one stays.
			if !t.used.Swap(false) && current.Policy.MaxEntries == nil {
				return
			}
		case <-e.stopped:
			return
		}
	}
}
