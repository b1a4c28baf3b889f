package engine

import (
	"context"
	"errors"
	"time"

	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	rebuildRetry = time.Second
	// After this many failures in a row, those who wait for a rebuild are told.
	rebuildTries = 3
)

// RebuildError says that the scores still rest on settings that have changed.
// Anyone may be shown its text.
type RebuildError struct{ cause error }

func (r *RebuildError) Error() string {
	return "the scores cannot be rebuilt, so they lack the latest change of decay or retraction: " + store.PublicText(r.cause)
}

func (r *RebuildError) Unwrap() error { return r.cause }

type failedRebuild struct {
	// wanted is what it was to rest on.
	wanted *ledger.Settings
	cause  error
}

// rebuildError returns an error if the view is due for a rebuild, and that has failed.
func (e *Engine) rebuildError(view *publication) error {
	if failed := view.failedRebuild; view.outdated && failed != nil && failed.wanted.Equal(e.opts.settingsOf(view.Catalog)) {
		return &RebuildError{failed.cause}
	}
	return nil
}

func (e *Engine) rebuildWhenOutdated(ctx context.Context) {
	for {
		select {
		case <-e.rebuildNotices:
			e.rebuildUntilDone(ctx)
		case <-ctx.Done():
			return
		}
	}
}

// rebuildUntilDone gives up on a damaged log, until a rebuild is asked for again.
func (e *Engine) rebuildUntilDone(ctx context.Context) {
	for failures := 1; ; failures++ {
		start := e.published.Load()
		if !start.outdated || errors.Is(e.rebuildError(start), store.ErrDamaged) {
			return
		}
		err := e.rebuild(ctx, start)
		if ctx.Err() != nil || err == nil || errors.Is(err, errSuperseded) {
			return
		}
		if e.rebuildError(start) == nil && (errors.Is(err, store.ErrDamaged) || failures >= rebuildTries) {
			e.opts.Logger.Error("cannot rebuild the scores; answering from the old ones", "error", err)
			_ = e.tidy(ctx, func() { // fails only at shutdown
				if e.status.epoch == start.epoch {
					e.status.failedRebuild = &failedRebuild{e.opts.settingsOf(start.Catalog), err}
				}
			})
		}
		select {
		case <-time.After(rebuildRetry):
		case <-ctx.Done():
			return
		}
	}
}

// errSuperseded ends a rebuild whose settings have changed, which has asked for the next. Its
// result must not be published: it might list a released flood that has since been retracted.
var errSuperseded = errors.New("the settings changed during the rebuild")

// rebuild replays the log into a new ledger while the old one goes on serving
// reads and writes. Writes pause only for the last page.
func (e *Engine) rebuild(ctx context.Context, start *publication) error {
	fresh, err := e.startOfLog(ctx, start.Catalog, false)
	if err != nil {
		return err
	}
	advance := func() error {
		view := e.published.Load()
		if view.epoch != start.epoch || view.Seq < fresh.Seq {
			return errDiverged
		}
		fresh.AdoptCurves(view.Catalog.Curves)
		if !fresh.Settings.Equal(e.opts.settingsOf(view.Catalog)) {
			return errSuperseded
		}
		fresh.SetExclusions(view.Exclusions()) // a hold may have begun
		return e.replay(ctx, fresh, view.Position, false)
	}
	for e.View().Seq-fresh.Seq > fullCommit {
		if err := advance(); err != nil {
			return err
		}
	}
	return e.do(ctx, func() error {
		if err := advance(); err != nil {
			return err
		}
		e.replaceState(fresh, e.View().Rules)
		// The whole log could be read. Damage elsewhere is noted again when it is next met.
		e.store.ForgetDamage()
		return nil
	})
}

// Settle waits until the scores reflect the present decay settings and
// retractions, or fails with a [RebuildError]. If ctx ends first, the rebuild goes on.
func (e *Engine) Settle(ctx context.Context) error {
	_, _, err := e.AwaitRebuild(ctx)
	return err
}

// AwaitRebuild is [Engine.Settle], and returns the views that it saw on either side of the swap. before is nil if it had no need to wait.
func (e *Engine) AwaitRebuild(ctx context.Context) (before, after *verdict.View, err error) {
	for view := e.published.Load(); ; view = e.published.Load() {
		if !view.outdated {
			return before, &view.View, nil
		}
		if err := e.rebuildError(view); err != nil {
			return nil, nil, err
		}
		before = &view.View
		select {
		case <-view.replaced:
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		case <-e.stopped:
			return nil, nil, ErrClosed
		}
	}
}
