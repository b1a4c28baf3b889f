package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// pageSize is how many log entries are read at a time.
const pageSize = 8192

// update is a run of log entries with the rules as they stand after it.
// Applying it cannot fail.
type update struct {
	entries []event.Entry
	rules   rules.Rules
	// newGeneration says that any line of any list may have changed.
	newGeneration bool
	// adoptClock is set if the entries may include an accepted jump of the clock.
	adoptClock func()
}

// errDiverged says that the view cannot be brought up to date entry by entry.
var errDiverged = fmt.Errorf("%w: its log was pruned, restored or cut short past this process's place in it", store.ErrUnavailable)

// reloadPause is the wait between two tries to load a database that is not whole.
const reloadPause = 500 * time.Millisecond

func (e *Engine) poll(ctx context.Context) {
	var err error
	if e.reloadAt.IsZero() {
		err = e.follow(ctx)
		if errors.Is(err, errDiverged) || isIncompleteOrDamaged(err) {
			e.opts.Logger.Warn("loading the state afresh", "cause", err)
			e.reloadAt = time.Now()
		}
		if isIncompleteOrDamaged(err) {
			e.store.Suspend(err)
		}
	}
	if !e.reloadAt.IsZero() {
		if time.Now().Before(e.reloadAt) {
			return
		}
		err = e.reload(ctx)
	}
	if ctx.Err() != nil {
		return
	}
	previous := e.following.Swap(&followState{at: time.Now(), err: err})
	if previous.err == nil && err != nil && e.store.Reachable() {
		e.opts.Logger.Error("cannot follow the log; answering from memory", "error", err)
	}
}

func isIncompleteOrDamaged(err error) bool {
	return errors.Is(err, store.ErrIncomplete) || errors.Is(err, store.ErrDamaged)
}

func (e *Engine) follow(ctx context.Context) error {
	head, err := e.store.Head(ctx)
	if err == nil && head != e.View().Position {
		err = e.store.Follow(ctx, e.catchUp)
	}
	if err == nil && len(e.rereadAt) > 0 && time.Now().After(e.rereadAt[0]) {
		e.rereadAt = e.rereadAt[1:]
		err = e.store.Follow(ctx, e.rereadRules)
	}
	return err
}

// reload keeps everything else off the database for as long as that is not whole.
func (e *Engine) reload(ctx context.Context) error {
	err := e.load(ctx)
	if err != nil {
		e.reloadAt = time.Now().Add(reloadPause)
		if isIncompleteOrDamaged(err) {
			e.store.Suspend(err)
		}
		return err
	}
	e.reloadAt = time.Time{}
	e.store.Suspend(nil)
	e.store.ForgetDamage()
	e.opts.Logger.Info("loaded the state afresh", "entries", e.View().Seq)
	// A tool that restores tables in parallel may not have finished, and the log would not tell.
	e.rereadAt = []time.Time{time.Now().Add(5 * time.Second), time.Now().Add(time.Minute)}
	return nil
}

func (e *Engine) rereadRules(tx *store.Tx) error {
	if err := e.catchUp(tx); err != nil {
		return err
	}
	loaded, err := loadRules(tx)
	if err == nil {
		e.ledger.AdoptCurves(loaded.Catalog.Curves)
		if !reflect.DeepEqual(e.View().Exclusions(), verdict.ExclusionsOf(loaded.Catalog)) {
			e.ledger.Settings.Rebuilds = -1 // a hold was restored after its events, so a rebuild is due
		}
		e.replaceState(e.ledger, loaded)
	}
	return err
}

// catchUp applies what other processes have committed.
func (e *Engine) catchUp(tx *store.Tx) error {
	for {
		position := e.View().Position
		if position.Seq < tx.Pruned() {
			return errDiverged
		}
		entries, continues, err := tx.EntriesAfter(position, pageSize)
		if err == nil && !continues {
			err = errDiverged
		}
		if err != nil || len(entries) == 0 {
			return err
		}
		staged, err := e.stage(tx, entries)
		if err != nil {
			return err
		}
		e.apply(staged)
	}
}

func (e *Engine) stage(tx *store.Tx, entries []event.Entry) (update, error) {
	staged := update{entries: entries, rules: e.View().Rules}
	err := staged.readNotices(tx)
	if err == nil && staged.newGeneration {
		staged.adoptClock, err = e.store.AcceptedClock(tx)
	}
	return staged, err
}

func (e *Engine) apply(u update) {
	if len(u.entries) == 0 {
		return
	}
	if u.adoptClock != nil {
		u.adoptClock()
	}
	if catalog := u.rules.Catalog; catalog != e.View().Catalog {
		e.ledger.AdoptCurves(catalog.Curves)
		e.ledger.SetExclusions(verdict.ExclusionsOf(catalog))
		e.logHolds(e.View().Catalog, catalog)
	}
	if e.opts.SkipScores {
		e.ledger.Position = u.entries[len(u.entries)-1].Position()
	} else {
		e.ledger.Apply(u.entries, ledger.Horizon{})
		e.brake.note(u.entries, u.rules.Catalog)
	}
	if u.newGeneration {
		e.status.generation++
	}
	e.trail.extend(u.entries)
	e.publish(u.rules)
}
