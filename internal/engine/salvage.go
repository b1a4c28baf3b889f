package engine

import (
	"context"
	"errors"

	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
)

// Salvaged is the result of [Salvage].
type Salvaged struct {
	// Losses describes what the backup lacks.
	Losses []string
	// Checkpoint says that it has a checkpoint, which keeps the effect of the
	// lost events before it until the next rebuild.
	Checkpoint bool
}

// Salvage writes a backup of what can be read of a damaged database. opts needs only the cut-off.
func Salvage(ctx context.Context, db *store.Store, path string, opts Options) (result Salvaged, err error) {
	plan, err := planSalvage(ctx, db, opts)
	if err == nil {
		result.Losses, err = db.Salvage(ctx, path, plan)
	}
	if errors.Is(err, store.ErrDamaged) {
		return result, errors.New(`a table that cannot be left out is damaged, so only an earlier backup helps; "irdb check" names it`)
	}
	if plan.FoldedState != nil {
		result.Losses = append(result.Losses, "the threats and reputations from before the retention")
	}
	result.Checkpoint = plan.Checkpoint != nil
	return result, err
}

func planSalvage(ctx context.Context, db *store.Store, opts Options) (plan store.SalvagePlan, err error) {
	var catalog *rules.Catalog
	if err := db.Follow(ctx, func(tx *store.Tx) (err error) {
		if catalog, err = loadCatalog(tx); err != nil {
			return err
		}
		folded, err := tx.Folded()
		if err != nil {
			return err
		}
		if _, err = readFolded(tx, folded, catalog, &opts); errors.Is(err, store.ErrDamaged) {
			empty := opts.newLedger(catalog)
			empty.Seq = folded
			plan.FoldedState, err = encodeFolded(empty), nil
		}
		return err
	}); err != nil {
		return plan, err
	}
	// A checkpoint that cannot be used is left out, whatever the cause.
	_ = db.Follow(ctx, func(tx *store.Tx) error {
		saved, err := readCheckpoint(tx, catalog, &opts)
		if err == nil && saved.Gaps == nil {
			plan.Checkpoint = &saved.Position
		}
		return err
	})
	return plan, nil
}
