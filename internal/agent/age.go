package agent

import "time"

// age measures the time since the server last vouched for the list.
//
// Within a run, the monotonic clock does that. Across runs only the wall clock can,
// and it may be wrong at boot. If it is behind, the time that earlier runs have
// counted still adds up. If it is ahead, the list looks too old until it is set.
type age struct {
	// confirmedAt is zero unless the server's last answer came in an earlier run.
	confirmedAt time.Time
	// counted is the time that had been counted at since.
	counted time.Duration
	since   time.Time
}

func startAge() age { return age{since: time.Now()} }

func resumeAge(saved status) age {
	return age{confirmedAt: saved.confirmedAt, counted: saved.counted, since: time.Now()}
}

func (a age) at(wallTime time.Time) time.Duration {
	counted := a.counted + time.Since(a.since)
	if a.confirmedAt.IsZero() {
		return counted
	}
	return max(counted, wallTime.Sub(a.confirmedAt))
}

func (a age) status(wallTime time.Time) status {
	now := status{confirmedAt: a.confirmedAt, counted: a.counted + time.Since(a.since)}
	if now.confirmedAt.IsZero() {
		now.confirmedAt = wallTime.Add(-now.counted)
	}
	return now
}
