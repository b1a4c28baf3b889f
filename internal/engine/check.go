package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/store"
)

// Findings is the result of [Check].
type Findings struct {
	// Entries counts the log entries that could be read.
	Entries int64
	// Damage describes what is lost.
	Damage []string
	// Checkpoint says that the checkpoint is damaged, which loses nothing.
	Checkpoint bool
}

// Check reads everything in a database, and changes nothing.
func Check(ctx context.Context, db *store.Store) (found Findings, err error) {
	tables, err := db.DamagedTables(ctx)
	if err != nil {
		return found, err
	}
	for _, table := range tables {
		if table == "checkpoints" || table == "checkpoint_parts" {
			found.Checkpoint = true
		} else if table != "log" {
			found.Damage = append(found.Damage, "the table "+table+" cannot be read")
		}
	}
	if slices.Contains(tables, "head") {
		return found, nil
	}
	checks := []func(context.Context, *store.Store) error{found.checkLog, found.checkRules, found.checkCheckpoint}
	for _, check := range checks {
		if err := found.note(check(ctx, db)); err != nil {
			return found, err
		}
	}
	// With a damaged table this would only say the same again.
	if len(tables) == 0 || slices.Contains(tables, "log") && found.Damage == nil {
		err = found.note(db.CheckStructure(ctx))
	}
	return found, err
}

// note takes down damage, and returns any other error.
func (f *Findings) note(err error) error {
	fault, isFault := errors.AsType[*store.Fault](err)
	if !isFault || !isIncompleteOrDamaged(fault) {
		return err
	}
	f.Damage = append(f.Damage, fault.Detail)
	return nil
}

func (f *Findings) checkLog(ctx context.Context, db *store.Store) error {
	var after, head int64
	if err := db.Follow(ctx, func(tx *store.Tx) (err error) {
		head = tx.Head().Seq
		after, err = tx.Folded()
		return err
	}); err != nil {
		return err
	}
	var gaps event.Gaps
	for ; after < head; after += pageSize {
		entries, err := db.ReadableEntries(ctx, after, min(after+pageSize, head), &gaps)
		if err != nil {
			return err
		}
		f.Entries += int64(len(entries))
	}
	if gaps != nil {
		return store.GapsFault(gaps)
	}
	return nil
}

func (f *Findings) checkRules(ctx context.Context, db *store.Store) error {
	return db.Follow(ctx, func(tx *store.Tx) error {
		loaded, err := loadRules(tx)
		if err != nil {
			return err
		}
		folded, err := tx.Folded()
		if err == nil {
			_, err = readFolded(tx, folded, loaded.Catalog, &Options{})
		}
		return err
	})
}

func (f *Findings) checkCheckpoint(ctx context.Context, db *store.Store) error {
	var decoder ledger.Decoder
	err := db.Follow(ctx, func(tx *store.Tx) error { return tx.ReadCheckpoint(decoder.ReadPart) })
	if errors.Is(err, store.ErrUnavailable) && !errors.Is(err, store.ErrDamaged) {
		return err
	}
	f.Checkpoint = f.Checkpoint || err != nil && !errors.Is(err, store.ErrNotFound)
	return nil
}
