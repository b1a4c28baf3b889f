package engine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/internal/store"
)

// load reads the whole state. If it fails, the state stays as it was.
//
// At the start, it makes do with what can be read of a damaged log. Later it
// does not: the state in memory is better, and the damage may be a running restore.
func (e *Engine) load(ctx context.Context) error {
	previous := e.View()
	var loaded rules
	var head store.Position
	var headTime time.Time
	var loss *Loss
	var saved *ledger
	var unusable error
	adoptClock := func() {}
	err := e.store.Follow(ctx, func(tx *store.Tx) (err error) {
		head = tx.Head()
		if loaded, err = loadRules(tx); err != nil {
			return err
		}
		if headTime, err = receivedAt(tx, head.Seq); err != nil && (previous != nil || !errors.Is(err, store.ErrDamaged)) {
			return err
		}
		if previous != nil {
			if err := tx.CheckRestoreEnded(); err != nil {
				return err
			}
			if loss, err = e.trail.lossIn(tx); err != nil {
				return err
			}
			if adoptClock, err = e.store.AcceptedClock(tx); err != nil {
				return err
			}
		}
		// In the same transaction, or the checkpoint could be ahead of head.
		if !e.opts.SkipScores {
			saved, unusable = readCheckpoint(tx, loaded.Catalog, e.opts)
		}
		return nil
	})
	if err != nil {
		return err
	}
	adoptClock()
	fresh := newLedger(loaded.Catalog, e.opts)
	fresh.position = head
	if !e.opts.SkipScores {
		if fresh, err = e.loadLedger(ctx, saved, unusable, loaded.Catalog, head, previous == nil); err != nil {
			return err
		}
	}
	e.replaceState(fresh, loaded)
	e.trail = trail{{Position: head, first: head.Seq, at: headTime}}
	if loss != nil {
		e.noteLoss(*loss, previous.Catalog)
	}
	if fresh.gaps != nil {
		e.opts.Logger.Error("some events count nothing", "error", fresh.gaps.Fault())
	}
	return nil
}

// loadLedger starts from the newest checkpoint if it is usable, and else from the start of the log.
func (e *Engine) loadLedger(ctx context.Context, saved *ledger, unusable error, catalog *Catalog, head store.Position, skipDamage bool) (*ledger, error) {
	switch {
	case unusable == nil:
		return saved, e.replay(ctx, saved, head, skipDamage)
	case errors.Is(unusable, store.ErrUnavailable) && !errors.Is(unusable, store.ErrDamaged):
		return nil, unusable
	case !errors.Is(unusable, store.ErrNotFound):
		e.opts.Logger.Info("rebuilding scores from the log", "checkpoint", describeCheckpoint(unusable), "entries", head.Seq)
	}
	fresh, err := e.startOfLog(ctx, catalog, skipDamage)
	if err == nil {
		err = e.replay(ctx, fresh, head, skipDamage)
	}
	if err != nil {
		return nil, err
	}
	if fresh.gaps != nil && saved != nil {
		// Old settings are a lesser evil than missing events.
		return saved, e.replay(ctx, saved, head, skipDamage)
	}
	if !errors.Is(unusable, store.ErrNotFound) {
		fresh.epoch++ // so that a new checkpoint is due
	}
	return fresh, nil
}

// describeCheckpoint leaves out the remedy for damage, which a checkpoint does not need.
func describeCheckpoint(unusable error) string {
	if errors.Is(unusable, store.ErrDamaged) {
		return "it is damaged"
	}
	return unusable.Error()
}

// replay brings l up to a position, reading ahead while it applies.
func (e *Engine) replay(ctx context.Context, l *ledger, to store.Position, skipDamage bool) error {
	if l.position.Seq > to.Seq {
		return errDiverged
	}
	pages := make(chan []store.Entry, 1)
	var reader errgroup.Group
	first, gaps := l.position.Seq, l.gaps
	reader.Go(func() error {
		defer close(pages)
		for after := first; after < to.Seq; after += pageSize {
			last := min(after+pageSize, to.Seq)
			entries, err := e.readPage(ctx, after, last, to)
			if skipDamage && errors.Is(err, store.ErrDamaged) {
				entries, err = e.store.ReadableEntries(ctx, after, last, &gaps)
			}
			if err != nil {
				return err
			}
			pages <- entries
		}
		return nil
	})
	now := e.Now().Unix()
	for entries := range pages {
		l.apply(entries, e.opts.memoryHorizon(now))
		l.dropOldActivity(now)
	}
	err := reader.Wait()
	l.position, l.gaps = to, gaps
	return err
}

// readPage fails with errDiverged if the log no longer leads from after to the position end.
func (e *Engine) readPage(ctx context.Context, after, last int64, end store.Position) (entries []store.Entry, err error) {
	err = e.store.Follow(ctx, func(tx *store.Tx) error {
		folded, err := tx.Folded()
		if err != nil {
			return err
		}
		continues, err := tx.Has(end)
		if err != nil || !continues || after < folded {
			return cmp.Or(err, errDiverged)
		}
		entries, err = tx.Entries(after, last)
		return err
	})
	return entries, err
}
