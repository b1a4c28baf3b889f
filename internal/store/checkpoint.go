package store

import (
	"context"
	"errors"
	"fmt"
	"iter"
)

// SaveCheckpoint stores the state as of the log entry seq, and then drops the
// older checkpoints. Each part is a transaction of its own, so that other
// writes go on; a checkpoint that was not finished is never read. If the tables
// of checkpoints are damaged, it makes them anew.
func (s *Store) SaveCheckpoint(ctx context.Context, seq int64, parts iter.Seq[[]byte]) error {
	damagedBefore := s.Damage() != nil
	err := s.saveCheckpoint(ctx, seq, parts)
	if !errors.Is(err, ErrDamaged) {
		return err
	}
	s.health.logger.Warn("the tables of checkpoints are damaged; making them anew")
	if err := s.resetCheckpoints(ctx); err != nil {
		return err
	}
	if !damagedBefore {
		s.ForgetDamage()
	}
	return s.saveCheckpoint(ctx, seq, parts)
}

func (s *Store) saveCheckpoint(ctx context.Context, seq int64, parts iter.Seq[[]byte]) error {
	var id, count int64
	err := s.Write(ctx, func(tx *Tx) (err error) {
		if id, err = tx.nextID("checkpoints"); err != nil {
			return err
		}
		return tx.exec("INSERT INTO checkpoints (id, seq) VALUES (?, ?)", id, seq)
	})
	if err != nil {
		return err
	}
	for part := range parts {
		if err := ctx.Err(); err != nil {
			return err
		}
		count++
		if err := s.Write(ctx, func(tx *Tx) error {
			return tx.exec("INSERT INTO checkpoint_parts (checkpoint_id, part, data) VALUES (?, ?, ?)", id, count, part)
		}); err != nil {
			return err
		}
	}
	return s.Write(ctx, func(tx *Tx) error {
		// No row is left if another process finished a newer one meanwhile.
		if err := tx.exec("UPDATE checkpoints SET parts = ? WHERE id = ?", count, id); err != nil {
			return err
		}
		if err := tx.exec("DELETE FROM checkpoints WHERE id < ?", id); err != nil {
			return err
		}
		return tx.exec("DELETE FROM checkpoint_parts WHERE checkpoint_id NOT IN (SELECT id FROM checkpoints)")
	})
}

const newestCheckpoint = "FROM checkpoints WHERE parts IS NOT NULL ORDER BY id DESC LIMIT 1"

// Checkpoint identifies a checkpoint at its present length.
type Checkpoint struct{ id, parts int64 }

// CheckpointEnds returns the newest checkpoint with its first and last part, or [ErrNotFound].
func (tx *Tx) CheckpointEnds() (newest Checkpoint, first, last []byte, err error) {
	const selectPart = "SELECT data FROM checkpoint_parts WHERE checkpoint_id = ? AND part = ?"
	err = tx.queryRow("SELECT id, parts "+newestCheckpoint, nil, &newest.id, &newest.parts)
	if err == nil {
		err = tx.queryRow(selectPart, []any{newest.id, 1}, &first)
	}
	if err == nil {
		err = tx.queryRow(selectPart, []any{newest.id, newest.parts}, &last)
	}
	return newest, first, last, err
}

// ExtendCheckpoint adds a part that brings a checkpoint up to the log entry seq.
// It does nothing if another process has extended or replaced that one meanwhile.
func (tx *Tx) ExtendCheckpoint(base Checkpoint, seq int64, part []byte) error {
	rows, err := tx.execCounting("UPDATE checkpoints SET seq = ?, parts = parts + 1 WHERE id = ? AND parts = ?", seq, base.id, base.parts)
	if err != nil || rows == 0 {
		return err
	}
	return tx.exec("INSERT INTO checkpoint_parts (checkpoint_id, part, data) VALUES (?, ?, ?)", base.id, base.parts+1, part)
}

// ReadCheckpoint passes the parts of the newest checkpoint to each, in order.
// It returns [ErrNotFound] if there is none.
func (tx *Tx) ReadCheckpoint(each func(part []byte) error) error {
	var id, parts, seen int64
	if err := tx.queryRow("SELECT id, parts "+newestCheckpoint, nil, &id, &parts); err != nil {
		return err
	}
	var part []byte
	tx.unbounded = true // it may be very large
	err := tx.query("SELECT data FROM checkpoint_parts WHERE checkpoint_id = ? ORDER BY part", []any{id}, []any{&part}, func() error {
		seen++
		return each(part)
	})
	if err == nil && seen != parts {
		return fmt.Errorf("%d of its %d parts are there", seen, parts)
	}
	return err
}
