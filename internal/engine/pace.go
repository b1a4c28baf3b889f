package engine

import (
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// Going through every address keeps a core from lookups, which the scheduler lets
// wait for tens of milliseconds. So while lookups keep the cores busy, such work takes breaks.
const (
	paceItems = 512
	// A break is this many times as long as the work before it.
	breakFactor  = 3
	longestBreak = 50 * time.Millisecond
	// busyLookups is the lookups a second, for each core, from which the cores count as busy.
	busyLookups = 2500
)

type pacer struct {
	lookups atomic.Int64
	// Breaks are taken in turn, so that several pieces of work cost no more than one.
	resting sync.Mutex
}

// NoteLookup tells long work that someone is waiting for a core.
func (e *Engine) NoteLookup() { e.pacer.lookups.Add(1) }

// pace belongs to one piece of long work. The zero value takes no breaks.
type pace struct {
	*pacer
	items int
	// seen is the count of lookups at the time looked. resumed is the end of the last break.
	seen            int64
	looked, resumed time.Time
	busyRate        float64
}

func (p *pacer) start() pace {
	now := time.Now()
	return pace{pacer: p, seen: p.lookups.Load(), looked: now, resumed: now, busyRate: busyLookups * float64(runtime.GOMAXPROCS(0))}
}

// step is called for each item.
func (p *pace) step() {
	if p.items++; p.items%paceItems == 0 && p.pacer != nil {
		p.rest()
	}
}

func (p *pace) rest() {
	now, lookups := time.Now(), p.lookups.Load()
	if float64(lookups-p.seen-1) > p.busyRate*now.Sub(p.looked).Seconds() {
		p.resting.Lock()
		time.Sleep(min(breakFactor*now.Sub(p.resumed), longestBreak))
		p.resting.Unlock()
	}
	p.seen, p.looked, p.resumed = lookups, now, time.Now()
}

// Paced yields items, with breaks while lookups keep the cores busy.
func Paced[T any](e *Engine, items iter.Seq[T]) iter.Seq[T] {
	return func(yield func(T) bool) {
		pace := e.pacer.start()
		for item := range items {
			if pace.step(); !yield(item) {
				return
			}
		}
	}
}
