package engine

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/verdict"
)

// publication is a view with what only the engine needs to know of it.
type publication struct {
	verdict.View
	status
	// outdated says that a rebuild is due: the scores rest on settings that have changed.
	outdated bool
	replaced chan struct{}
}

// status is carried from one publication to the next.
type status struct {
	// epoch counts the times that this process has replaced its ledger, or found the checkpoint unusable.
	epoch int64
	// generation becomes [verdict.View.Generation].
	generation int64
	// failedRebuild is the last rebuild that was to replace the ledger, if that failed.
	failedRebuild *failedRebuild
}

// settingsOf returns what a ledger must rest on to be right for a catalog.
func (o *Options) settingsOf(catalog *rules.Catalog) *ledger.Settings {
	return &ledger.Settings{
		Cutoff: int64(o.Cutoff / time.Second), Curves: catalog.Curves, Retractions: len(catalog.Retractions), Rebuilds: catalog.Rebuilds,
		HasWitnesses: true,
	}
}

func (o *Options) newLedger(catalog *rules.Catalog) *ledger.Ledger {
	return ledger.New(*o.settingsOf(catalog), verdict.ExclusionsOf(catalog))
}

// replaceState publishes a state that does not follow from the last one by log entries.
func (e *Engine) replaceState(l *ledger.Ledger, loaded rules.Rules) {
	if previous := e.published.Load(); previous != nil {
		e.status.epoch++
		loaded.Exceptions = previous.Exceptions
	}
	if l != e.ledger {
		e.ledger, e.status.failedRebuild = l, nil
	}
	l.SetExclusions(verdict.ExclusionsOf(loaded.Catalog))
	e.status.generation++
	e.publish(loaded)
}

// publish makes the ledger and the given rules the present view.
func (e *Engine) publish(current rules.Rules) {
	next := &publication{status: e.status, replaced: make(chan struct{})}
	next.View = verdict.View{Rules: current, State: e.ledger.Freeze(), Options: &e.opts.Verdict, Generation: next.generation, Replaced: next.replaced}
	next.outdated = !e.opts.SkipScores && !next.Settings.Equal(e.opts.settingsOf(current.Catalog))
	if previous := e.published.Swap(next); previous != nil {
		close(previous.replaced)
	}
	if next.outdated {
		select {
		case e.rebuildNotices <- struct{}{}:
		default:
		}
	}
}

// SetExceptions replaces iprepd's exceptions. They belong to this process, and are not stored.
func (e *Engine) SetExceptions(ctx context.Context, exceptions ipnet.Set) error {
	return e.do(ctx, func() error {
		changed := e.View().Rules
		changed.Exceptions = exceptions
		e.status.generation++
		e.publish(changed)
		return nil
	})
}
