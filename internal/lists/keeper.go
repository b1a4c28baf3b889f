// Package lists keeps the blocklists that are in use: their lines, their caps, the
// changes to them, and their files. Keeping one costs in proportion to what changes.
package lists

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	// listIdle is how long a list is kept after its last use, at least.
	listIdle = 15 * time.Minute
	// fileIdle is how long a file is kept after its last pull.
	fileIdle = 10 * time.Minute

	// After each step a followed list rests, so that a burst of writes becomes one step.
	// The rest is restFactor times as long as the step, within these bounds.
	restFactor   = 4
	shortestRest = 5 * time.Millisecond
	longestRest  = 250 * time.Millisecond
)

// Source gives a [Keeper] the state and the time.
type Source interface {
	View() *verdict.View
	Now() time.Time
}

// Keeper is safe for concurrent use. Its methods take a policy's id, and return nil if there is no such policy.
type Keeper struct {
	source Source
	load   *pace.Load
	closed <-chan struct{}

	mu    sync.RWMutex
	lists map[int64]*keptList
}

type keptList struct {
	*tracker
	policy int64
	files  files
	// used is set by every call, and cleared at each look for idle lists.
	used atomic.Bool
	// followed counts down those looks from the last call of Follow.
	followed atomic.Int32
	// nudge tells keepUpdated that the list has become followed.
	nudge chan struct{}
}

// NewKeeper returns a keeper whose goroutines end when closed is.
func NewKeeper(source Source, load *pace.Load, closed <-chan struct{}) *Keeper {
	return &Keeper{source: source, load: load, closed: closed, lists: map[int64]*keptList{}}
}

// Current returns a list with every write so far.
func (k *Keeper) Current(policy int64) *Snapshot { return k.update(k.use(policy)) }

// Sizes returns the number of lines of each list that is in use, by policy id, as of its last update.
// It builds no list, and keeps none from falling idle.
func (k *Keeper) Sizes() map[int64]int {
	k.mu.RLock()
	defer k.mu.RUnlock()
	sizes := map[int64]int{}
	for policy, list := range k.lists {
		if last := list.current.Load(); last != nil {
			sizes[policy] = last.Len()
		}
	}
	return sizes
}

// Follow is Current for a caller that will wait on [Snapshot.Moved].
func (k *Keeper) Follow(policy int64) *Snapshot {
	list := k.use(policy)
	// Two, so that a look during a client's wait does not end the following.
	if list.followed.Swap(2) <= 0 {
		select {
		case list.nudge <- struct{}{}:
		default:
		}
	}
	return k.update(list)
}

// Recent is Current for a lookup. If bringing the list up to date is not quick, it
// returns the last one, and leaves that work to the background.
func (k *Keeper) Recent(policy int64) *Snapshot {
	const tries, pause = 50, 200 * time.Microsecond
	list := k.use(policy)
	if list.current.Load() == nil {
		return k.update(list)
	}
	for range tries {
		last, next := list.current.Load(), k.listOf(policy)
		if next.Policy == nil || last.List == next || !isQuickStep(last, &next) || list.advanceIfFree(last, next) {
			break
		}
		time.Sleep(pause)
	}
	return list.current.Load()
}

// isQuickStep reports whether a list is small, or has changed in few places.
func isQuickStep(last *Snapshot, next *verdict.List) bool {
	const smallList, fewRegions = 2000, 256
	if next.View.Inputs() <= smallList && last.uncapped.Len() <= smallList {
		return true
	}
	_, few := changedRegions(last, next, fewRegions)
	return few
}

func (k *Keeper) listOf(policy int64) verdict.List {
	view := k.source.View()
	return verdict.List{View: view, Policy: view.Catalog.Policies.ByID(policy), Now: k.source.Now().Unix()}
}

func (k *Keeper) update(list *keptList) *Snapshot {
	list.mu.Lock()
	defer list.mu.Unlock()
	switch last, next := list.current.Load(), k.listOf(list.policy); {
	case next.Policy == nil:
		return nil
	case last != nil && last.List == next:
		return last
	default:
		return list.advance(next, k.load.Start())
	}
}

func (k *Keeper) use(policy int64) *keptList {
	k.mu.RLock()
	list := k.lists[policy]
	k.mu.RUnlock()
	if list == nil {
		list = k.start(policy)
	}
	if !list.used.Load() {
		list.used.Store(true)
	}
	return list
}

func (k *Keeper) start(policy int64) *keptList {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.lists[policy] == nil {
		k.lists[policy] = &keptList{tracker: newTracker(), policy: policy, nudge: make(chan struct{}, 1)}
		go k.keepUpdated(k.lists[policy])
	}
	return k.lists[policy]
}

// keepUpdated runs until the list is idle or its policy is gone. It steps after each
// write while someone may be waiting for that, and otherwise once a second.
func (k *Keeper) keepUpdated(list *keptList) {
	defer func() {
		k.mu.Lock()
		defer k.mu.Unlock()
		delete(k.lists, list.policy)
	}()
	idle := time.NewTicker(listIdle)
	defer idle.Stop()
	for {
		start := time.Now()
		current := k.update(list)
		if current == nil {
			return
		}
		list.files.dropIdle(k.source.Now())
		// A lookup needs a capped list at once, so that one is always kept in step.
		capped, written := current.Policy.MaxEntries != nil, current.View.Replaced
		if !capped && list.followed.Load() <= 0 {
			written = nil
		}
		nextSecond := time.Unix(current.Now+1, 0)
		time.Sleep(min(max(restFactor*time.Since(start), shortestRest), longestRest))
		select {
		case <-written:
		case <-list.nudge:
		case <-time.After(min(nextSecond.Sub(k.source.Now()), time.Second)):
		case <-idle.C:
			list.followed.Add(-1)
			if !list.used.Swap(false) && !capped {
				return
			}
		case <-k.closed:
			return
		}
	}
}
