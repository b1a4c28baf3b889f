package engine

import (
	"context"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// The methods in this file read the whole log beside the live state, which they leave as it is.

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
