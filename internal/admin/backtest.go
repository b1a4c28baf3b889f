package admin

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/backtest"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	defaultBacktestWindow = 30 * 24 * time.Hour
	// A log with more than entriesPerPass is read several times, which divides a backtest's memory.
	entriesPerPass = 4_000_000
	// backtestHandover is how long a backtest waits for one whose caller has just gone away.
	backtestHandover = 250 * time.Millisecond
)

var (
	errBacktestRunning   = &api.Error{Code: api.CodeBacktestRunning, Message: "another backtest is running on this server; wait for it, or cancel it"}
	errBacktestCancelled = &api.Error{Code: api.CodeCancelled, Message: "the backtest was cancelled"}
)

// Backtest replays the log under a policy, with any unsaved values. It ends early if ctx does.
func (s *Service) Backtest(ctx context.Context, id int64, in api.BacktestInput) (api.Backtest, error) {
	view := s.engine.FreshView(ctx)
	saved := view.Catalog.Policies.ByID(id)
	if saved == nil {
		return api.Backtest{}, validate.ErrNotFound
	}
	var p validate.Problems
	test := backtest.Backtest{View: view, Policy: withChanges(view, saved, in.PolicyInput, &p).Policy, Work: s.engine.Load.Start()}
	test.Since, test.Until = backtestWindow(in, s.engine.Now(), &p)
	if err := p.Err(); err != nil {
		return api.Backtest{}, err
	}
	ctx, finish, err := s.backtests.start(ctx, id)
	if err != nil {
		return api.Backtest{}, err
	}
	defer finish()
	folded, err := s.engine.Folded(ctx)
	var result api.Backtest
	if err == nil {
		test.Passes = 1 + int(max(view.Seq-folded, 0)/entriesPerPass)
		test.ReadLog = func(use func([]event.Entry)) error { return s.engine.ReadLog(ctx, folded, view.Position, use) }
		result, err = test.Run(ctx)
	}
	if err != nil && errors.Is(context.Cause(ctx), errBacktestCancelled) {
		err = errBacktestCancelled
	}
	return result, err
}

func backtestWindow(in api.BacktestInput, now time.Time, p *validate.Problems) (since, until time.Time) {
	until = now.Truncate(time.Second).Add(time.Second)
	if in.Until != nil && in.Until.Before(until) {
		until = in.Until.Truncate(time.Millisecond)
	}
	since = until.Add(-defaultBacktestWindow)
	if in.Since != nil {
		since = in.Since.Truncate(time.Millisecond)
	}
	p.AddIf(until.Unix() <= 0, "until", "must be after 1970")
	p.AddIf(since.Unix() < 0, "since", "must not be before 1970")
	p.AddIf(since.After(now), "since", "must not be in the future")
	p.AddIf(!since.Before(until), "since", "must be before until")
	return since, until
}

// CancelBacktest stops the one that this process is running for a policy, and returns when it has.
func (s *Service) CancelBacktest(ctx context.Context, id int64) error {
	running := s.backtests.current()
	if running == nil || running.policy != id {
		return &api.Error{Code: api.CodeNotFound, Message: "no backtest of this policy is running on this server"}
	}
	running.cancel(errBacktestCancelled)
	select {
	case <-running.done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// backtests lets one run at a time. The zero value is ready.
type backtests struct {
	mu      sync.Mutex
	running *runningBacktest
}

type runningBacktest struct {
	policy int64
	cancel context.CancelCauseFunc
	done   chan struct{}
}

func (b *backtests) current() *runningBacktest {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.running
}

func (b *backtests) start(ctx context.Context, policy int64) (_ context.Context, finish func(), _ error) {
	if other := b.current(); other != nil {
		select {
		case <-other.done:
		case <-time.After(backtestHandover):
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.running != nil {
		return nil, nil, errBacktestRunning
	}
	ctx, cancel := context.WithCancelCause(ctx)
	own := &runningBacktest{policy, cancel, make(chan struct{})}
	b.running = own
	return ctx, func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.running = nil
		cancel(nil)
		close(own.done)
	}, nil
}
