package server_test

import (
	"math"
	"net/netip"
	"time"
)

// threat replays an address's events, and returns its score and the end of its block.
func (m *model) threat(addr netip.Addr, now int64) (score int, blockedUntil int64) {
	var lastIncident, quietSince int64
	decayTo := func(at int64) {
		for ; at-quietSince >= 86400 && score > 0; quietSince += 86400 {
			score -= max(1, int(math.Ceil(float64(score)/10)))
		}
		quietSince = max(quietSince, at)
	}
	for _, e := range m.incidents {
		if e.addr != addr {
			continue
		}
		if e.threatSet != nil {
			score, quietSince = *e.threatSet, e.received.Unix()
			continue
		}
		at, multiplier := max(e.observed.Unix(), lastIncident), 1.0
		if hours := float64(at-lastIncident) / 3600; hours < 24 {
			multiplier = 1 + 2*(1-hours/24)
		}
		decayTo(at)
		lastIncident = at
		score += int(e.alertPoints*multiplier + 0.5 + 1e-9)
		if e.autoBlocked {
			score += int(5*multiplier + 0.5 + 1e-9)
		}
		score = min(score, 1000)
		hours := 1.0
		for least, longer := range map[int]float64{20: 1.5, 40: 2, 60: 3, 80: 5} {
			if score >= least {
				hours = max(hours, longer)
			}
		}
		if e.autoBlocked || score >= 30 {
			blockedUntil = max(blockedUntil, at+int64(hours*3600))
		}
	}
	decayTo(now)
	return score, blockedUntil
}

func objectOf(addr netip.Addr) netip.Prefix {
	if nat64.Contains(addr) || teredo.Contains(addr) {
		return netip.PrefixFrom(addr, 128)
	}
	return netip.PrefixFrom(addr, min(addr.BitLen(), 126)).Masked()
}

// reputation replays the events of an address's prefix, at 2 points an hour.
func (m *model) reputation(addr netip.Addr, now int64) (score int, exists bool) {
	var written, suppressedUntil time.Time
	object := objectOf(addr)
	recoverTo := func(at time.Time) {
		if exists = exists && at.Sub(written) < 14*24*time.Hour; !exists {
			score, suppressedUntil = 100, time.Time{}
		}
		from := written
		if suppressedUntil.After(from) {
			from = suppressedUntil
		}
		for ; at.Sub(from) >= time.Hour && score < 100; from = from.Add(time.Hour) {
			score = min(100, score+2)
		}
	}
	for _, e := range m.violations {
		if !object.Contains(e.addr) {
			continue
		}
		recoverTo(e.received)
		if e.reputationSet != nil {
			score, suppressedUntil = *e.reputationSet, time.Time{}
		} else if score > e.floor {
			score = max(e.floor, score-e.penalty)
		}
		if until := e.received.Add(e.suppress); until.After(suppressedUntil) {
			suppressedUntil = until
		}
		written, exists = e.received, true
	}
	recoverTo(time.Unix(now, 0))
	return score, exists
}
