package jobs_test

import (
	"context"
	"errors"
	"log/slog"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/jobs"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func runner(s *servertest.Server, run func() error) *jobs.Runner {
	job := jobs.Job{Name: "test", Interval: 24 * time.Hour, MaxRuntime: time.Hour, Run: func(context.Context, jobs.Request) (int64, error) { return 3, run() }}
	return jobs.NewRunner(s.Store, []jobs.Job{job}, s.Now, slog.New(slog.DiscardHandler))
}

func TestScheduleAndOverdue(t *testing.T) {
	s := servertest.Start(t, nil)
	var failure error
	r := runner(s, func() error { return failure })
	for i, step := range []struct {
		wait                time.Duration
		fails, overdue, ran bool
	}{
		{overdue: true, ran: true},
		{wait: 23 * time.Hour},
		{wait: time.Hour, fails: true, ran: true},
		{wait: 30 * time.Second},
		{wait: 5 * time.Minute, overdue: true, ran: true},
		{wait: time.Hour},
	} {
		s.Advance(step.wait)
		if failure = nil; step.fails {
			failure = errors.New("no luck")
		}
		overdue, runs := must(r.Status(t.Context()))[0].Overdue, must(r.Tick(t.Context()))
		if overdue != step.overdue || (len(runs) == 1) != step.ran {
			t.Fatalf("step %d: overdue %v, runs %+v", i, overdue, runs)
		}
		if last := must(r.Status(t.Context()))[0].LastRun; step.ran && (last.ItemsProcessed != 3 || step.fails != (last.Error == "no luck")) {
			t.Fatalf("step %d: %+v", i, last)
		}
	}
}

func TestLockHoldsAcrossProcessesUntilItExpires(t *testing.T) {
	s := servertest.Start(t, nil)
	other := s.Replica()
	defer other.Stop()
	rival := runner(other, func() error { return nil })
	holder := runner(s, func() error {
		if _, err := rival.Trigger(t.Context(), auth.Caller{}, "test", api.JobInput{}); !errors.Is(err, jobs.ErrLocked) {
			t.Errorf("a second run: %v", err)
		}
		if runs := must(rival.Tick(t.Context())); len(runs) != 0 {
			t.Errorf("a scheduled second run: %+v", runs)
		}
		s.Advance(time.Hour)
		if runs := must(rival.Tick(t.Context())); len(runs) != 1 {
			t.Error("the lock outlived its time")
		}
		return nil
	})
	must(holder.Trigger(t.Context(), auth.Caller{}, "test", api.JobInput{}))
	if got := must(s.Admin.AuditLog(t.Context(), api.AuditFilter{Action: "job.triggered"})); got.Total != 1 {
		t.Errorf("%+v", got)
	}
}
