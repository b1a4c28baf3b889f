package store

import (
	"database/sql"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/internal/event"
)

// Retention takes entries out of the log in two ways. Reports that count nothing
// any more are pruned. The other events can outlast any cut-off, so their effect
// is first folded into a stored state, from which every replay then starts.

const (
	foldedMark = "log_folded"
	foldedBlob = "log/folded"
)

// Pruned returns the entry up to which the log may have gaps.
func (tx *Tx) Pruned() int64 { return tx.pruned }

// Prune deletes the reports and notices received before a time, from among the
// next limit entries, and returns how many entries it got past.
func (tx *Tx) Prune(before time.Time, limit int64) (int64, error) {
	// The head stays, as the position of every process that has caught up.
	last := min(tx.pruned+limit, tx.head.Seq-1)
	var firstKept sql.NullInt64
	if err := tx.queryRow("SELECT MIN(seq) FROM log WHERE seq > ? AND seq <= ? AND received_at >= ?",
		[]any{tx.pruned, last, before.UnixMilli()}, &firstKept); err != nil {
		return 0, err
	}
	if firstKept.Valid {
		last = firstKept.Int64 - 1
	}
	if last <= tx.pruned {
		return 0, nil
	}
	if err := tx.exec("DELETE FROM log WHERE seq > ? AND seq <= ? AND (kind = ? OR kind >= ?)", tx.pruned, last, event.Report, event.RulesChanged); err != nil {
		return 0, err
	}
	return last - tx.pruned, tx.exec("UPDATE head SET pruned = ?", last)
}

// Folded returns the entry up to which the log is folded, or 0. Entries up to it must not be replayed.
func (tx *Tx) Folded() (int64, error) {
	text, err := tx.Mark(foldedMark)
	if err != nil || text == "" {
		return 0, err
	}
	seq, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, &Fault{ErrDamaged, "its mark " + foldedMark + " is no number"}
	}
	return seq, nil
}

// FoldedState returns what [Tx.Fold] last stored.
func (tx *Tx) FoldedState() ([]byte, error) {
	tx.unbounded = true // it may be very large
	return tx.Blob(foldedBlob)
}

// Fold stores the state that stands for the log up to an entry, which must be before the head.
func (tx *Tx) Fold(seq int64, state []byte) error {
	if err := tx.SetBlob(foldedBlob, state); err != nil {
		return err
	}
	if err := tx.SetMark(foldedMark, strconv.FormatInt(seq, 10)); err != nil {
		return err
	}
	return tx.exec("UPDATE head SET pruned = ?", max(tx.pruned, seq))
}

// DeleteFolded deletes up to limit of the folded entries, and returns their number.
func (tx *Tx) DeleteFolded(limit int64) (int64, error) {
	folded, err := tx.Folded()
	if err != nil {
		return 0, err
	}
	var last sql.NullInt64
	if err := tx.queryRow("SELECT MAX(seq) FROM (SELECT seq FROM log WHERE seq <= ? ORDER BY seq LIMIT ?) oldest", []any{folded, limit}, &last); err != nil {
		return 0, err
	}
	return tx.execCounting("DELETE FROM log WHERE seq <= ?", last.Int64)
}
