package jobs

import (
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/clock"
	"github.com/irdb-project/irdb/internal/store"
)

const (
	// A job that has just failed is tried again after this long. The wait then
	// grows with the time since it last worked, up to maxRetry.
	minRetry = time.Minute
	maxRetry = 6 * time.Hour
	// overdueGrace allows for a scheduler that ticks once a minute.
	overdueGrace = 2 * time.Minute
)

// history holds the newest runs of one job. Any of them may be nil.
type history struct {
	job                              Job
	running, succeeded, failed, last *store.JobRun
}

// historyOf picks a job's runs from those of all jobs, which come oldest first.
// It ignores those that a wrong clock dated in the future, which would hold the job up until then.
func historyOf(job Job, latest []store.JobRun, now time.Time) history {
	h := history{job: job}
	for _, run := range latest {
		if run.Job != job.key() || run.StartedAt.After(now.Add(clock.Tolerance)) {
			continue
		}
		switch run.Status {
		case api.JobRunning:
			h.running = &run
		case api.JobSuccess:
			h.succeeded, h.failed = &run, nil
		case api.JobFailure:
			h.failed = &run
		}
		// Once the run that held the lock has ended, it counts as the last, not the run that it blocked.
		if h.last == nil || run.Status != api.JobSkippedLocked || h.last.FinishedAt.Before(run.StartedAt) {
			h.last = &run
		}
	}
	return h
}

func (h history) locked(now time.Time) bool {
	return h.running != nil && now.Before(h.running.LockedUntil)
}

func (h history) due(now time.Time) bool {
	switch {
	case h.locked(now), h.job.check() != nil:
		return false
	case h.succeeded != nil && now.Before(h.succeeded.StartedAt.Add(h.job.Interval)):
		return false
	case h.failed == nil:
		return true
	}
	wait := time.Hour
	if h.succeeded != nil {
		wait = h.failed.StartedAt.Sub(h.succeeded.StartedAt.Add(h.job.Interval))
	}
	return !now.Before(h.failed.StartedAt.Add(min(max(wait, minRetry), maxRetry, h.job.Interval)))
}

func (h history) overdue(now time.Time) bool {
	if h.succeeded == nil {
		return !h.locked(now)
	}
	return now.After(h.succeeded.FinishedAt.Add(h.job.Interval + min(h.job.Interval, overdueGrace)))
}
