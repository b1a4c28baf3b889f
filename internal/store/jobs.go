package store

import (
	"time"

	"github.com/irdb-project/irdb/api"
)

// JobRun is a row of [JobRuns]. While its status is running, and until
// LockedUntil, it is also the job's lock.
type JobRun struct {
	ID             int64
	Job            string
	Status         api.JobStatus
	TriggeredBy    string
	StartedAt      time.Time
	LockedUntil    time.Time
	FinishedAt     time.Time
	ItemsProcessed int64
	Error          string
}

// JobRuns holds the recent runs of every job.
var JobRuns = &Table[JobRun]{
	name: "job_runs",
	id:   func(r *JobRun) *int64 { return &r.ID },
	columns: func(r *JobRun) []column {
		return []column{
			{"job", &r.Job}, {"status", &r.Status}, {"triggered_by", &r.TriggeredBy}, {"started_at", millis{&r.StartedAt}},
			{"locked_until", millis{&r.LockedUntil}}, {"finished_at", millis{&r.FinishedAt}},
			{"items_processed", &r.ItemsProcessed}, {"error", &r.Error},
		}
	},
}

// LatestRuns returns the newest run of each job in each status, oldest first.
func (tx *Tx) LatestRuns() ([]JobRun, error) {
	return JobRuns.list(tx, "WHERE id IN (SELECT MAX(id) FROM job_runs GROUP BY job, status) ORDER BY id")
}

// ReplaceRuns makes run the only one of its job.
func (tx *Tx) ReplaceRuns(run JobRun) error {
	if err := tx.exec("DELETE FROM job_runs WHERE job = ?", run.Job); err != nil {
		return err
	}
	return JobRuns.Insert(tx, &run)
}

// PruneRuns deletes the runs that started before a time.
func (tx *Tx) PruneRuns(before time.Time) error {
	return tx.exec("DELETE FROM job_runs WHERE started_at < ?", before.UnixMilli())
}
