package engine

import (
	"context"
	"errors"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// load reads the whole state. If it fails, the state stays as it was.
//
// At the start, it makes do with what can be read of a damaged log. Later it
// does not: the state in memory is better, and the damage may be a running restore.
func (e *Engine) load(ctx context.Context) error {
	previous := e.published.Load()
	var found stored
	if err := e.store.Follow(ctx, func(tx *store.Tx) error { return e.readStored(tx, &found, previous == nil) }); err != nil {
		return err
	}
	if found.adoptClock != nil {
		found.adoptClock()
	}
	fresh := e.opts.newLedger(found.rules.Catalog)
	fresh.Position = found.head
	if !e.opts.SkipScores {
		var err error
		if fresh, err = e.loadLedger(ctx, &found, previous == nil); err != nil {
			return err
		}
	}
	brake, err := e.loadBrake(ctx, found.rules.Catalog, found.head.Seq)
	if err != nil {
		return err
	}
	e.brake = brake
	e.replaceState(fresh, found.rules)
	e.trail = trail{{Position: found.head, first: found.head.Seq, at: found.headTime}}
	if found.loss != nil {
		e.noteLoss(*found.loss, previous.Catalog)
	}
	if fresh.Gaps != nil {
		e.opts.Logger.Error("some events count nothing", "error", store.GapsFault(fresh.Gaps))
	}
	return nil
}

// stored is what a load must read in one transaction. Otherwise the checkpoint could be ahead of the head.
type stored struct {
	head     event.Position
	headTime time.Time
	rules    rules.Rules
	// checkpoint may be set even if unusable is.
	checkpoint *ledger.Ledger
	unusable   error
	// These are not set at the start of the process.
	loss       *Loss
	adoptClock func()
}

func (e *Engine) readStored(tx *store.Tx, found *stored, atStart bool) (err error) {
	found.head = tx.Head()
	if found.rules, err = loadRules(tx); err != nil {
		return err
	}
	if found.headTime, err = receivedAt(tx, found.head.Seq); err != nil && (!atStart || !errors.Is(err, store.ErrDamaged)) {
		return err
	}
	if !atStart {
		if err := tx.CheckRestoreEnded(); err != nil {
			return err
		}
		if found.loss, err = e.trail.lossIn(tx); err != nil {
			return err
		}
		if found.adoptClock, err = e.store.AcceptedClock(tx); err != nil {
			return err
		}
	}
	if !e.opts.SkipScores {
		found.checkpoint, found.unusable = readCheckpoint(tx, found.rules.Catalog, &e.opts)
	}
	return nil
}

// loadLedger starts from the checkpoint if it is usable, and else from the start of the log.
func (e *Engine) loadLedger(ctx context.Context, found *stored, skipDamage bool) (*ledger.Ledger, error) {
	saved, unusable := found.checkpoint, found.unusable
	switch {
	case unusable == nil:
		if err := e.addWitnesses(ctx, saved, found.rules.Catalog, skipDamage); err != nil {
			return nil, err
		}
		return saved, e.replay(ctx, saved, found.head, skipDamage)
	case errors.Is(unusable, store.ErrUnavailable) && !errors.Is(unusable, store.ErrDamaged):
		return nil, unusable
	case !errors.Is(unusable, store.ErrNotFound):
		e.opts.Logger.Info("rebuilding scores from the log", "checkpoint", describeCheckpoint(unusable), "entries", found.head.Seq)
	}
	fresh, err := e.startOfLog(ctx, found.rules.Catalog, skipDamage)
	if err == nil {
		err = e.replay(ctx, fresh, found.head, skipDamage)
	}
	if err != nil {
		return nil, err
	}
	if fresh.Gaps != nil && saved != nil {
		// Scores under old settings are better than scores without some events.
		return saved, e.replay(ctx, saved, found.head, skipDamage)
	}
	if !errors.Is(unusable, store.ErrNotFound) {
		e.status.epoch++ // so that a whole new checkpoint is due
	}
	return fresh, nil
}

// addWitnesses completes a checkpoint from a version that kept none, and only a day's hourly counts.
// A rebuild would not do: after a salvage, the checkpoint has the only trace of the events that were lost.
func (e *Engine) addWitnesses(ctx context.Context, saved *ledger.Ledger, catalog *rules.Catalog, skipDamage bool) error {
	if saved.Settings.HasWitnesses {
		return nil
	}
	recent := e.opts.newLedger(catalog)
	err := e.store.Follow(ctx, func(tx *store.Tx) (err error) {
		if recent.Seq, err = tx.Folded(); err != nil {
			return err
		}
		tooOld, err := tx.LastReceivedBefore(e.Now().Add(-(ledger.WitnessFor + score.Day) * time.Second))
		if err == nil {
			recent.Seq = max(recent.Seq, min(tooOld, saved.Seq))
		}
		return err
	})
	if err == nil || skipDamage && errors.Is(err, store.ErrDamaged) {
		err = e.replay(ctx, recent, saved.Position, skipDamage)
	}
	saved.AdoptHours(recent)
	saved.AdoptWitnesses(recent)
	return err
}

// describeCheckpoint leaves out the remedy for damage, which a checkpoint does not need.
func describeCheckpoint(unusable error) string {
	if errors.Is(unusable, store.ErrDamaged) {
		return "it is damaged"
	}
	return unusable.Error()
}
