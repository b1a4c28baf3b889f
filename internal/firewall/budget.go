package firewall

import "time"

// Budget spaces out a repeated task, so that it takes a bounded share of a core
// however large its input grows. The zero value is due.
type Budget struct {
	next     time.Time
	lastCost time.Duration
}

// Due reports whether the task may run again.
func (b *Budget) Due() bool { return !time.Now().Before(b.next) }

// Spend records a run, and puts off the next so that the task takes about
// percent of the time. One slow run, as when the process was paused, does not count.
func (b *Budget) Spend(cost time.Duration, percent int) {
	b.next = time.Now().Add(min(cost, b.lastCost) * 100 / time.Duration(percent))
	b.lastCost = cost
}

// pollPercent is the share of a core for reading back a target that gives no
// sign of a change.
const pollPercent = 2
