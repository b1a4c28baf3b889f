package engine

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// A checkpoint is a cache of the log: one that is damaged or outdated is ignored.
// It is a whole state, followed by updates that each hold only what has changed.
const (
	// A whole one is due when the log has grown by one entry for this many cells since
	// the last. So the bytes written for each report do not grow with the state.
	cellsPerEntry = 16
	// An update is one part and one transaction, which bounds its size.
	maxUpdateEntries = 50_000
	maxUpdateBytes   = 3 << 20
	// Replaying fewer entries than this is too quick to be worth an update.
	minUpdateEntries = 1000
)

// Checkpoint saves the state, so that the next start need not replay the log. Unless force
// is set, it does so only when that saves enough time. It writes an update if it can, and
// else the whole state. It returns the number of cells written.
func (e *Engine) Checkpoint(ctx context.Context, force bool) (int, error) {
	e.checkpointing.Lock()
	defer e.checkpointing.Unlock()
	view := e.published.Load()
	if !e.isWorthSaving(view) {
		return 0, nil
	}
	if view.epoch != e.savedEpoch {
		return e.saveWhole(ctx, view)
	}
	var saved *savedCheckpoint
	if err := e.store.Follow(ctx, func(tx *store.Tx) (err error) {
		saved, err = findCheckpoint(tx, view)
		return err
	}); err != nil && !errors.Is(err, store.ErrDamaged) {
		return 0, err
	}
	switch {
	case saved == nil && view.Seq == 0 && !force:
		return 0, nil
	case saved == nil || view.Seq-saved.wholeSeq > int64(view.CellCount()/cellsPerEntry) && view.Seq > saved.seq:
		return e.saveWhole(ctx, view)
	case view.Seq <= saved.seq || view.Seq-saved.seq < minUpdateEntries && !force:
		return 0, nil
	}
	cells, fits, err := e.saveUpdate(ctx, view, saved)
	if !fits && force {
		return e.saveWhole(ctx, view)
	}
	return cells, err
}

// ReplaceCheckpoint saves the whole state, and returns the number of cells written.
func (e *Engine) ReplaceCheckpoint(ctx context.Context) (int, error) {
	e.checkpointing.Lock()
	defer e.checkpointing.Unlock()
	if view := e.published.Load(); e.isWorthSaving(view) {
		return e.saveWhole(ctx, view)
	}
	return 0, nil
}

// isWorthSaving is false for a state that a rebuild is about to replace.
func (e *Engine) isWorthSaving(view *publication) bool {
	return !e.opts.SkipScores && (!view.outdated || e.rebuildError(view) != nil)
}

func (e *Engine) saveWhole(ctx context.Context, view *publication) (int, error) {
	if err := e.store.SaveCheckpoint(ctx, view.Seq, view.Parts(e.Load.Start())); err != nil {
		return 0, err
	}
	e.savedEpoch = view.epoch
	return view.CellCount(), nil
}

// saveUpdate does nothing if the changes do not fit in an update, or cannot be read.
func (e *Engine) saveUpdate(ctx context.Context, view *publication, saved *savedCheckpoint) (cells int, fits bool, err error) {
	if view.Seq-saved.seq > maxUpdateEntries {
		return 0, false, nil
	}
	var entries []event.Entry
	err = e.store.Follow(ctx, func(tx *store.Tx) error {
		if continues, err := tx.Has(view.Position); err != nil || !continues || saved.seq < tx.Pruned() {
			return cmp.Or(err, errDiverged)
		}
		entries, err = tx.Entries(saved.seq, view.Seq)
		return err
	})
	if errors.Is(err, store.ErrDamaged) {
		return 0, false, nil
	} else if err != nil {
		return 0, true, err
	}
	part, cells := view.Update(entries)
	if part == nil || len(part) > maxUpdateBytes {
		return 0, false, nil
	}
	return cells, true, e.store.Write(ctx, func(tx *store.Tx) error { return tx.ExtendCheckpoint(saved.Checkpoint, view.Seq, part) })
}

type savedCheckpoint struct {
	store.Checkpoint
	// wholeSeq is the last log entry in its whole state, and seq the last in its updates.
	wholeSeq, seq int64
}

// findCheckpoint returns nil unless the newest checkpoint can be updated from the view.
func findCheckpoint(tx *store.Tx, view *publication) (*savedCheckpoint, error) {
	newest, firstPart, lastPart, err := tx.CheckpointEnds()
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	whole, _ := ledger.ReadHeader(firstPart)
	update, damage := ledger.ReadHeader(lastPart)
	latest := cmp.Or(update, whole)
	if whole == nil || damage != nil || !latest.Settings.Equal(&view.Settings) || !slices.Equal(latest.Gaps, view.Gaps) || latest.Seq < tx.Pruned() {
		return nil, nil //nolint:nilerr // a damaged checkpoint is replaced
	}
	if inLog, err := tx.Has(latest.Position); err != nil || !inLog {
		return nil, err
	}
	return &savedCheckpoint{newest, whole.Seq, latest.Seq}, nil
}

// errOutdated says that a checkpoint is sound, but rests on settings that have changed.
var errOutdated = errors.New("it predates a change of decay, a retraction or a rebuild")

// readCheckpoint returns the ledger as well if the error is errOutdated.
func readCheckpoint(tx *store.Tx, catalog *rules.Catalog, opts *Options) (*ledger.Ledger, error) {
	folded, err := tx.Folded()
	if err != nil {
		return nil, err
	}
	var decoder ledger.Decoder
	if err := tx.ReadCheckpoint(decoder.ReadPart); err != nil {
		return nil, err
	}
	l, wanted := decoder.Ledger(), opts.settingsOf(catalog)
	switch {
	case l == nil:
		return nil, errors.New("it is empty")
	case l.Settings.Cutoff != wanted.Cutoff:
		return nil, errors.New("it has another cut-off")
	}
	// If its entry is damaged, the checkpoint is the best that there is.
	inLog, err := tx.Has(l.Position)
	if errors.Is(err, store.ErrDamaged) {
		inLog, err = true, nil
	}
	if err != nil || !inLog || l.Seq < folded {
		return nil, cmp.Or(err, errors.New("its place in the log is gone"))
	}
	l.SetExclusions(verdict.ExclusionsOf(catalog))
	l.AdoptCurves(catalog.Curves)
	wanted.HasWitnesses = l.Settings.HasWitnesses // they can be added
	if !l.Settings.Equal(wanted) {
		return l, errOutdated
	}
	return l, nil
}
