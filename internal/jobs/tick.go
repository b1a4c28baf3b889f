package jobs

import (
	"cmp"
	"context"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/store"
)

// tickName stands among the jobs for the calls of an outside scheduler.
const tickName = "tick"

// Tick runs the jobs that are due and returns those runs. It is for an outside scheduler,
// and records its latest call, with the number of runs as the items.
func (r *Runner) Tick(ctx context.Context) ([]api.JobRun, error) {
	call := store.JobRun{Job: tickName, Status: api.JobSuccess, TriggeredBy: "schedule", StartedAt: r.now()}
	runs, err := r.runDue(ctx, r.jobs...)
	if err != nil {
		if r.store.Outage() != nil {
			return runs, err
		}
		call.Status, call.Error = api.JobFailure, store.Printable(err.Error())
	}
	call.FinishedAt, call.ItemsProcessed = r.now(), int64(len(runs))
	recording, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordTimeout)
	defer cancel()
	return runs, cmp.Or(err, r.store.Write(recording, func(tx *store.Tx) error { return tx.ReplaceRuns(call) }))
}

// StatusWithTick is [Runner.Status], followed by the latest call of [Runner.Tick].
func (r *Runner) StatusWithTick(ctx context.Context) ([]api.Job, error) {
	latest, err := r.latestRuns(ctx)
	if err != nil {
		return nil, err
	}
	tick := api.Job{Name: tickName, External: true}
	if last := historyOf(Job{Name: tickName}, latest, r.now()).last; last != nil {
		tick.LastRun = new(showRun(*last))
	}
	return append(r.describe(latest), tick), nil
}
