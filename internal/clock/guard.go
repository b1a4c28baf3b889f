// Package clock keeps the time when the clock that it follows goes wrong.
//
// Scores fade and old data is deleted by the time, so a clock that jumps would
// empty the lists and destroy data. A [Guard] follows small corrections. After
// a jump it counts on from the last good time, until the clock returns or the
// new time is accepted.
package clock

import (
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Tolerance is the largest correction that is followed at once. Corrections
	// add up, and the allowance refills over refillTime.
	Tolerance  = 5 * time.Minute
	refillTime = time.Hour
	// LongestOutage is the longest gap since the last run that a start believes.
	LongestOutage = 30 * 24 * time.Hour
	// largestSettlingJump is the largest jump that can be accepted without an operator.
	largestSettlingJump = 24 * time.Hour
)

// Guard is safe for concurrent use.
//
// It holds each time as an origin: what that time was when elapsed read zero.
// The origin of a clock that runs evenly never moves.
type Guard struct {
	elapsed func() time.Duration
	trusted atomic.Pointer[time.Time]

	mu sync.Mutex
	// source is the origin of the clock being followed, as last read.
	source time.Time
	// anchor trails trusted, so that many small steps count as one jump.
	anchor   time.Time
	lastRead time.Duration

	doubting bool
	// steadySince is when the doubted clock last jumped.
	steadySince time.Duration
	// guessed says that trusted may be behind by an outage of unknown length.
	guessed bool
}

// NewGuard returns a guard that starts at now. elapsed must be monotonic.
func NewGuard(now time.Time, elapsed func() time.Duration) *Guard {
	g := &Guard{elapsed: elapsed, lastRead: elapsed()}
	g.source = now.Round(0).Add(-g.lastRead)
	g.trust(g.source)
	return g
}

// Now returns the trusted time.
func (g *Guard) Now() time.Time { return g.trusted.Load().Add(g.elapsed()) }

func (g *Guard) trust(origin time.Time) {
	g.trusted.Store(&origin)
	g.anchor, g.doubting, g.guessed = origin, false, false
}

// Observe takes a reading of the clock, which may be off by margin.
func (g *Guard) Observe(reading time.Time, margin time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	at, trusted := g.elapsed(), *g.trusted.Load()
	refill := (at - g.lastRead) / (refillTime / Tolerance)
	g.anchor = g.anchor.Add(min(max(trusted.Sub(g.anchor), -refill), refill))
	g.lastRead = at

	seen := reading.Round(0).Add(-at)
	jumped := seen.Sub(g.source).Abs() > Tolerance
	believable := seen.Sub(g.anchor).Abs() <= Tolerance
	g.source = seen
	switch {
	case g.doubting && (believable || g.guessed && jumped && couldFollow(trusted, seen)):
		g.trust(seen)
	case !believable && (!g.doubting || jumped):
		g.doubting, g.steadySince = true, at
	case believable && seen.Sub(trusted).Abs() > margin:
		g.trusted.Store(&seen)
	}
}

// Skip moves the time on by a span that elapsed has missed, such as a suspend.
func (g *Guard) Skip(span time.Duration) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.trusted.Store(new(g.trusted.Load().Add(span)))
	g.anchor, g.source = g.anchor.Add(span), g.source.Add(span)
}

// Follow trusts the clock from its latest reading on.
func (g *Guard) Follow() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.trust(g.source)
}

// Record is what one run leaves for the next.
type Record struct {
	// At is a trusted time at which IRDB ran.
	At time.Time `json:"at"`
	// Offset is how far the clock was ahead of At, if it was in doubt.
	Offset time.Duration `json:"offset,omitempty"`
}

// Resume checks the latest reading against the record of the last run. second
// is the time by another clock, or zero if there is none.
func (g *Guard) Resume(last Record, second time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	at := g.elapsed()
	reading := g.source.Add(at)
	withoutJump := reading.Add(-last.Offset)
	stillOff := last.Offset != 0 && couldFollow(last.At, withoutJump)
	secondFits := couldFollow(last.At, second)

	var best time.Time
	switch {
	case last.At.IsZero():
		return
	case stillOff && (last.Offset > 0 || !couldFollow(last.At, reading)):
		best = withoutJump
	case secondFits && (reading.Sub(second) > Tolerance || !couldFollow(last.At, reading)):
		best = second
	case couldFollow(last.At, reading):
		return
	default:
		best = last.At
	}
	if best.Sub(reading).Abs() > Tolerance {
		g.trust(best.Round(0).Add(-at))
		g.doubting, g.guessed, g.steadySince = true, true, at
	}
}

// couldFollow reports whether an ordinary outage explains the step from earlier to later.
func couldFollow(earlier, later time.Time) bool {
	gap := later.Sub(earlier)
	return gap >= -Tolerance && gap <= LongestOutage
}

// Doubt describes a clock that is not being followed.
type Doubt struct {
	// Reading is what the clock says, and Offset how far that is ahead of the trusted time.
	Reading time.Time
	Offset  time.Duration
	// Settled says that the jump is small and has lasted as long as it is large,
	// so that it may be accepted without an operator.
	Settled bool
}

// Doubt returns nil while the clock is being followed.
func (g *Guard) Doubt() *Doubt {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.doubting {
		return nil
	}
	at, offset := g.elapsed(), g.source.Sub(*g.trusted.Load())
	return &Doubt{
		Reading: g.source.Add(at), Offset: offset,
		Settled: offset.Abs() <= largestSettlingJump && at-g.steadySince >= offset.Abs(),
	}
}
