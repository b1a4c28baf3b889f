// Package pace makes long work take breaks while lookups keep the cores busy.
// Otherwise such work holds a core, and lookups wait for tens of milliseconds.
package pace

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// itemsPerCheck is how many steps pass between two looks at the load.
	itemsPerCheck = 512
	// A break is this many times as long as the work before it.
	breakFactor  = 3
	longestBreak = 50 * time.Millisecond
	// busyLookups is the lookups a second, for each core, from which the cores count as busy.
	busyLookups = 2500
)

// Load counts the lookups of a process. The zero value is ready, and safe for concurrent use.
type Load struct {
	lookups atomic.Int64
	// Breaks are taken in turn, so that several pieces of work cost no more than one.
	resting sync.Mutex
}

// NoteLookup tells long work that someone is waiting for a core.
func (l *Load) NoteLookup() { l.lookups.Add(1) }

// Work is one piece of long work, on one goroutine. The zero value takes no breaks.
type Work struct {
	load  *Load
	items int
	// lookups is their count at the time checked. resumed is the end of the last break.
	lookups          int64
	checked, resumed time.Time
}

// Start begins a piece of work.
func (l *Load) Start() *Work {
	now := time.Now()
	return &Work{load: l, lookups: l.lookups.Load(), checked: now, resumed: now}
}

// Step is called for each item, and may sleep.
func (w *Work) Step() {
	w.items++
	if w.items%itemsPerCheck == 0 && w.load != nil {
		w.restIfBusy()
	}
}

func (w *Work) restIfBusy() {
	now, lookups := time.Now(), w.load.lookups.Load()
	if float64(lookups-w.lookups-1) > busyLookups*float64(runtime.GOMAXPROCS(0))*now.Sub(w.checked).Seconds() {
		w.load.resting.Lock()
		time.Sleep(min(breakFactor*now.Sub(w.resumed), longestBreak))
		w.load.resting.Unlock()
	}
	w.lookups, w.checked, w.resumed = lookups, now, time.Now()
}
