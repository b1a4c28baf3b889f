package jobs

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

// ErrLocked says that the job is running already.
var ErrLocked = &api.Error{Code: api.CodeSkippedLocked, Message: "the job is running already"}

var errNotDue = errors.New("the job is not due")

const (
	tickInterval = 10 * time.Second
	runRetention = 30 * day
	// recordTimeout bounds the saving of a run's result.
	recordTimeout = 10 * time.Second
)

// Runner is safe for concurrent use.
type Runner struct {
	store  *store.Store
	jobs   []Job
	now    func() time.Time
	logger *slog.Logger
}

// NewRunner returns a runner of jobs.
func NewRunner(db *store.Store, jobs []Job, now func() time.Time, logger *slog.Logger) *Runner {
	return &Runner{store: db, jobs: jobs, now: now, logger: logger}
}

// Schedule runs the jobs as they fall due, until ctx ends. A slow one holds up no other.
func (r *Runner) Schedule(ctx context.Context) {
	var schedulers sync.WaitGroup
	for _, job := range r.jobs {
		schedulers.Go(func() {
			for ctx.Err() == nil {
				if _, err := r.runDue(ctx, job); err != nil && ctx.Err() == nil && r.store.Outage() == nil {
					r.logger.Warn("cannot run a job that may be due", "job", job.Name, "error", err)
				}
				select {
				case <-time.After(min(tickInterval, job.Interval)):
				case <-ctx.Done():
				}
			}
		})
	}
	schedulers.Wait()
}

func (r *Runner) runDue(ctx context.Context, jobs ...Job) ([]api.JobRun, error) {
	runs := []api.JobRun{}
	latest, err := r.latestRuns(ctx)
	if err != nil {
		return runs, err
	}
	for _, job := range jobs {
		if !historyOf(job, latest, r.now()).due(r.now()) {
			continue
		}
		switch run, err := r.run(ctx, job, Request{}); {
		case err == nil:
			runs = append(runs, run)
		case !errors.Is(err, errNotDue):
			return runs, err
		}
	}
	return runs, nil
}

// Trigger runs a job now and waits for it. A job that fails is a run with the
// status failure, not an error.
func (r *Runner) Trigger(ctx context.Context, caller auth.Caller, name string, in api.JobInput) (api.JobRun, error) {
	i := slices.IndexFunc(r.jobs, func(job Job) bool { return job.Name == name })
	if i < 0 {
		return api.JobRun{}, validate.ErrNotFound
	}
	if err := r.jobs[i].check(); err != nil {
		return api.JobRun{}, err
	}
	return r.run(ctx, r.jobs[i], Request{JobInput: in, Manual: true, Caller: caller})
}

func (r *Runner) run(ctx context.Context, job Job, request Request) (api.JobRun, error) {
	run, err := r.lock(ctx, job, request)
	if err != nil {
		return api.JobRun{}, err
	}
	if run.Status == api.JobSkippedLocked {
		return showRun(run), ErrLocked
	}
	bounded, cancel := context.WithTimeout(ctx, job.MaxRuntime)
	defer cancel()
	run.ItemsProcessed, err = job.Run(bounded, request)
	run.Status, run.FinishedAt = api.JobSuccess, r.now()
	if err != nil {
		run.Status, run.Error = api.JobFailure, store.Printable(err.Error())
		r.logger.Error("job failed", "job", job.Name, "error", err)
	}
	// Release the lock even if ctx has ended.
	recording, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTimeout)
	defer cancel()
	return showRun(run), r.store.Write(recording, func(tx *store.Tx) error {
		if err := store.JobRuns.Update(tx, run); err != nil || r.store.ClockDoubt() != nil {
			return err
		}
		return tx.PruneRuns(run.StartedAt.Add(-runRetention))
	})
}

// lock records the start of a run, or that it was skipped.
func (r *Runner) lock(ctx context.Context, job Job, request Request) (run store.JobRun, err error) {
	err = r.store.Write(ctx, func(tx *store.Tx) error {
		latest, err := tx.LatestRuns()
		if err != nil {
			return err
		}
		now, past := r.now(), historyOf(job, latest, r.now())
		run = store.JobRun{Job: job.key(), Status: api.JobRunning, TriggeredBy: "schedule", StartedAt: now, LockedUntil: now.Add(job.MaxRuntime)}
		if request.Manual {
			run.TriggeredBy = "manual"
		}
		switch {
		case !request.Manual && !past.due(now):
			return errNotDue
		case past.locked(now):
			run.Status, run.FinishedAt = api.JobSkippedLocked, now
			return store.JobRuns.Insert(tx, &run)
		case past.running != nil:
			past.running.Status, past.running.FinishedAt = api.JobFailure, past.running.LockedUntil
			past.running.Error = "the process that ran it stopped"
			if err := store.JobRuns.Update(tx, *past.running); err != nil {
				return err
			}
		}
		if err := store.JobRuns.Insert(tx, &run); err != nil || !request.Manual {
			return err
		}
		return auth.Audit(tx, now, request.Caller, "job", "triggered", job.Name, request.JobInput)
	})
	return run, err
}

func (r *Runner) latestRuns(ctx context.Context) (latest []store.JobRun, err error) {
	err = r.store.Read(ctx, func(tx *store.Tx) (err error) {
		latest, err = tx.LatestRuns()
		return err
	})
	return latest, err
}

// Status describes every job.
func (r *Runner) Status(ctx context.Context) ([]api.Job, error) {
	latest, err := r.latestRuns(ctx)
	if err != nil {
		return nil, err
	}
	return r.describe(latest), nil
}

func (r *Runner) describe(latest []store.JobRun) []api.Job {
	statuses := make([]api.Job, len(r.jobs))
	for i, job := range r.jobs {
		past := historyOf(job, latest, r.now())
		statuses[i] = api.Job{Name: job.Name, IntervalSeconds: int64(job.Interval / time.Second), Overdue: past.overdue(r.now())}
		if past.last != nil {
			statuses[i].LastRun = new(showRun(*past.last))
		}
	}
	return statuses
}

func showRun(run store.JobRun) api.JobRun {
	name, _, _ := strings.Cut(run.Job, scopeSeparator)
	return api.JobRun{
		ID: run.ID, Job: name, Status: run.Status, TriggeredBy: run.TriggeredBy,
		StartedAt: present.Time(run.StartedAt), FinishedAt: present.TimeOrNil(run.FinishedAt), ItemsProcessed: run.ItemsProcessed, Error: run.Error,
	}
}
