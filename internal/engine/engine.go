// Package engine keeps the rules and the ledger in memory, in step with the log in the database.
//
// One goroutine writes to the log, follows what other processes write, and after
// each step publishes an immutable [verdict.View]. Readers take no lock.
package engine

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

var (
	// ErrBusy says that the write queue is full. Nothing was written.
	ErrBusy = errors.New("too many writes are waiting")
	// ErrClosed says that the engine has stopped. Nothing was written.
	ErrClosed = errors.New("the server is shutting down")
)

// PollInterval is how often an engine looks for the writes of other processes.
const PollInterval = 100 * time.Millisecond

// Options configure an [Engine].
type Options struct {
	// Cutoff is the age past which a report counts nothing.
	Cutoff time.Duration
	// Retention is how long the log keeps reports, or 0 for ever.
	Retention time.Duration
	Verdict   verdict.Options
	// SkipScores keeps no state for addresses, so that a short command starts
	// at once. Such an engine must log no event of an address.
	SkipScores bool
	Now        func() time.Time
	Logger     *slog.Logger
	// OnPanic is called when the function of a write panics, which fails that write.
	OnPanic func()
	// OnHold is called in the transaction that holds a reporter.
	OnHold func(Change, entity.Reporter) error
}

// Engine is safe for concurrent use.
type Engine struct {
	// Lists keeps the blocklists of the engine's views.
	Lists *lists.Keeper
	// Load is told of lookups, so that long work can give way to them.
	Load pace.Load

	store *store.Store
	opts  Options

	published atomic.Pointer[publication]
	// following says how the last look at the log went.
	following atomic.Pointer[followState]
	losses    atomic.Pointer[[]Loss]

	// These belong to the goroutine in run.
	ledger *ledger.Ledger
	brake  brake
	trail  trail
	// status is what the next view is published with.
	status status
	// reloadAt, if set, is when to try loading afresh: the view no longer follows the log.
	reloadAt time.Time
	// rereadAt holds the times at which to read the rules again after such a load.
	rereadAt []time.Time

	appends        chan *request
	queuedEntries  atomic.Int64
	tasks          chan func()
	refreshes      chan chan struct{}
	rebuildNotices chan struct{}

	checkpointing sync.Mutex
	// savedEpoch is the epoch of the last checkpoint, under checkpointing.
	savedEpoch int64

	stop    context.CancelFunc
	stopped chan struct{}
	workers sync.WaitGroup
}

// Open loads the state and starts following the log. ctx covers the loading only.
func Open(ctx context.Context, db *store.Store, opts Options) (*Engine, error) {
	e := &Engine{
		store:          db,
		opts:           opts,
		appends:        make(chan *request, maxQueuedRequests),
		tasks:          make(chan func()),
		refreshes:      make(chan chan struct{}),
		rebuildNotices: make(chan struct{}, 1),
		stopped:        make(chan struct{}),
	}
	e.Lists = lists.NewKeeper(e, &e.Load, e.stopped)
	if err := e.load(ctx); err != nil {
		return nil, err
	}
	e.following.Store(&followState{at: time.Now()})
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	e.stop = stop
	e.workers.Go(func() { e.run(running) })
	e.workers.Go(func() { e.rebuildWhenOutdated(running) })
	return e, nil
}

// Close stops the engine. It leaves the store open.
func (e *Engine) Close() {
	e.stop()
	e.workers.Wait()
}

// View returns the latest state. It includes every write that this engine has
// acknowledged.
func (e *Engine) View() *verdict.View { return &e.published.Load().View }

// Now reads the engine's clock.
func (e *Engine) Now() time.Time { return e.opts.Now() }

// Refresh waits until the engine has looked for other processes' writes, or
// until ctx ends. Concurrent calls share one look.
func (e *Engine) Refresh(ctx context.Context) {
	if e.store.Outage() != nil {
		return
	}
	done := make(chan struct{})
	select {
	case e.refreshes <- done:
	case <-ctx.Done():
	case <-e.stopped:
		return
	}
	select {
	case <-done:
	case <-ctx.Done():
	}
}

// refreshTimeout bounds the wait in [Engine.FreshView].
const refreshTimeout = 500 * time.Millisecond

// FreshView is View after a brief [Engine.Refresh].
func (e *Engine) FreshView(ctx context.Context) *verdict.View {
	ctx, cancel := context.WithTimeout(ctx, refreshTimeout)
	defer cancel()
	e.Refresh(ctx)
	return e.View()
}

// Read runs fn on the database, and returns a view that has caught up with what fn saw.
func (e *Engine) Read(ctx context.Context, fn func(*store.Tx) error) (*verdict.View, error) {
	var head int64
	err := e.store.Read(ctx, func(tx *store.Tx) error {
		head = tx.Head().Seq
		return fn(tx)
	})
	if view := e.View(); err != nil || view.Seq >= head {
		return view, err
	}
	return e.FreshView(ctx), nil
}

func (e *Engine) run(ctx context.Context) {
	defer close(e.stopped)
	ticker := time.NewTicker(PollInterval)
	defer ticker.Stop()
	for {
		select {
		case first := <-e.appends:
			e.commit(ctx, first)
		case task := <-e.tasks:
			task()
		case first := <-e.refreshes:
			e.refresh(ctx, first)
		case <-ticker.C:
			e.poll(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (e *Engine) refresh(ctx context.Context, first chan struct{}) {
	waiting := []chan struct{}{first}
	for more := true; more; {
		select {
		case done := <-e.refreshes:
			waiting = append(waiting, done)
		default:
			more = false
		}
	}
	e.poll(ctx)
	for _, done := range waiting {
		close(done)
	}
}

// do runs task on the goroutine that owns the ledger, and waits for it.
func (e *Engine) do(ctx context.Context, task func() error) error {
	done := make(chan error, 1)
	select {
	case e.tasks <- func() { done <- task() }:
		return <-done
	case <-ctx.Done():
		return ctx.Err()
	case <-e.stopped:
		return ErrClosed
	}
}
