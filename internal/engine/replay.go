package engine

import (
	"cmp"
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// The methods in this file read the log beside the live state, which they leave as it is.

// Suppose returns a view as it would be with other retractions and holds. That takes as much time and memory as a rebuild.
func (e *Engine) Suppose(ctx context.Context, view *verdict.View, exclusions ledger.Exclusions) (*verdict.View, error) {
	l, err := e.startOfLog(ctx, view.Catalog, false)
	if err != nil {
		return nil, err
	}
	l.SetExclusions(exclusions)
	if err := e.replay(ctx, l, view.Position, false); err != nil {
		return nil, err
	}
	supposed := *view
	supposed.State = l.Freeze()
	return &supposed, nil
}

// Folded returns the last entry that retention has folded, or 0.
func (e *Engine) Folded(ctx context.Context) (folded int64, err error) {
	err = e.store.Read(ctx, func(tx *store.Tx) (err error) {
		folded, err = tx.Folded()
		return err
	})
	return folded, err
}

// ReadLog passes on, page by page, the entries that follow one, which must not be folded, up to a position.
func (e *Engine) ReadLog(ctx context.Context, after int64, end event.Position, use func([]event.Entry)) error {
	for ; after < end.Seq; after += pageSize {
		entries, err := e.readPage(ctx, after, min(after+pageSize, end.Seq), end)
		if err != nil {
			return err
		}
		use(entries)
	}
	return nil
}

// replay brings l up to a position, reading ahead while it applies.
func (e *Engine) replay(ctx context.Context, l *ledger.Ledger, to event.Position, skipDamage bool) error {
	if l.Seq > to.Seq {
		return errDiverged
	}
	pages := make(chan []event.Entry, 1)
	var reader errgroup.Group
	first, gaps := l.Seq, l.Gaps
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
		l.Apply(entries, ledger.Horizon{Silent: e.opts.memoryHorizon(now), Now: now})
		l.DropOldActivity(now)
	}
	err := reader.Wait()
	l.Position, l.Gaps = to, gaps
	return err
}

// readPage fails with errDiverged if the log no longer leads from after to the position end.
func (e *Engine) readPage(ctx context.Context, after, last int64, end event.Position) (entries []event.Entry, err error) {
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
