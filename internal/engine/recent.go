package engine

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
)

// brakeWindow is the time over which a reporter's limit counts addresses.
const brakeWindow = time.Hour

// recentAddresses holds the addresses that a reporter has named within [brakeWindow], and some older ones.
type recentAddresses struct {
	// countedAfter tells one spell of counting from the next.
	countedAfter int64
	// named has the last time for each address, as the milliseconds after oldest. None is before that.
	named          ordered.Map[uint32]
	oldest, newest time.Time
}

// isIdle is also true if the times are far ahead, as after an accepted jump of the clock.
func (r *recentAddresses) isIdle(now time.Time) bool { return now.Sub(r.newest).Abs() >= brakeWindow }

func (r *recentAddresses) timeOf(offset uint32) time.Time {
	return r.oldest.Add(time.Duration(offset) * time.Millisecond)
}

// has is right unless the set is idle.
func (r *recentAddresses) has(addr netip.Addr, now time.Time) bool {
	offset, found := r.named.Get(ipnet.MapKey(addr, 0))
	return found && now.Sub(r.timeOf(offset)) < brakeWindow
}

func (r *recentAddresses) add(addr netip.Addr, at time.Time) {
	if at.Sub(r.oldest) >= 2*brakeWindow {
		r.dropOld(at)
	}
	// A replica's clock may be a little behind.
	offset := r.named.Upsert(ipnet.MapKey(addr, 0))
	*offset = max(*offset, uint32(max(at.Sub(r.oldest).Milliseconds(), 0)))
	if at.After(r.newest) {
		r.newest = at
	}
}

// hasAtLeast goes through the set only if that may change the answer.
func (r *recentAddresses) hasAtLeast(count int, now time.Time) bool {
	if r.named.Len() >= count && now.Sub(r.oldest) >= brakeWindow {
		r.dropOld(now)
	}
	return r.named.Len() >= count
}

func (r *recentAddresses) dropOld(now time.Time) {
	oldest := now
	for _, offset := range r.named.All() {
		if at := r.timeOf(*offset); now.Sub(at) < brakeWindow && at.Before(oldest) {
			oldest = at
		}
	}
	var kept ordered.Builder[uint32]
	for key, offset := range r.named.All() {
		if since := r.timeOf(*offset).Sub(oldest); since >= 0 {
			kept.Add(key, uint32(since.Milliseconds()), "")
		}
	}
	r.named, r.oldest = kept.Map(), oldest
}
