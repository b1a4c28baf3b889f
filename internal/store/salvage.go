package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/irdb-project/irdb/internal/event"
)

// SalvagePlan says what to do with the parts that the store cannot judge.
type SalvagePlan struct {
	// Checkpoint is the position of the checkpoint, if that is sound and is to be kept.
	Checkpoint *event.Position
	// FoldedState, unless it is nil, stands in place of a damaged one.
	FoldedState []byte
}

// Salvage writes a backup of a damaged database, and returns what it had to leave out.
// It fails if a table that decides verdicts or access cannot be read.
func (s *Store) Salvage(ctx context.Context, path string, plan SalvagePlan) (losses []string, err error) {
	if err := s.checkBackupPath(ctx, path); err != nil {
		return nil, err
	}
	records := []string{"audit_log", "job_runs", "webhook_deliveries", "hosts"}
	skipped := append([]string{"log", "blobs", "idempotency_keys", "samples"}, records...)
	if plan.Checkpoint == nil {
		skipped = append(skipped, "checkpoints", "checkpoint_parts")
	}
	err = writeDatabase(ctx, path, func(to *Tx) error {
		var head event.Position
		var pruned int64
		if err := s.Read(ctx, func(from *Tx) error {
			head, pruned = from.head, from.pruned
			return cmp.Or(copyAll(to, from, to, skipped...), copyBlobs(to, from, plan.FoldedState == nil))
		}); err != nil {
			return err
		}
		for _, table := range records {
			whole, err := s.salvageRecords(ctx, to, table)
			if err != nil {
				return err
			}
			if !whole {
				losses = append(losses, "the damaged rows of the table "+table)
			}
		}
		// These have no ids, so each is copied only as far as its first damage.
		for _, part := range []struct{ table, loss string }{
			{"idempotency_keys", "some idempotency keys, so a report that is sent again may count twice"},
			{"samples", "some of the dashboard's past list sizes and counts of dropped packets"},
		} {
			err := s.Read(ctx, func(from *Tx) error { return copyTable(to, from, to, part.table) })
			if errors.Is(err, ErrDamaged) {
				losses = append(losses, part.loss)
			} else if err != nil {
				return err
			}
		}
		if plan.FoldedState != nil {
			if err := to.SetBlob(foldedBlob, plan.FoldedState); err != nil {
				return err
			}
		}
		gaps, err := s.salvageLog(ctx, to, head.Seq, pruned)
		for _, gap := range gaps {
			losses = append(losses, fmt.Sprintf("log entries %d to %d", gap.First, gap.Last))
		}
		// Their entries may be among the lost ones.
		for _, known := range []*event.Position{&head, plan.Checkpoint} {
			if err == nil && known != nil {
				err = to.exec("UPDATE log SET stamp = ? WHERE seq = ?", known.Stamp, known.Seq)
			}
		}
		return err
	})
	return losses, err
}

// copyBlobs goes name by name, so that it reads no page of a blob that it leaves out.
func copyBlobs(to, from *Tx, withFolded bool) error {
	names, err := from.BlobNames("")
	for _, name := range names {
		if err == nil && (withFolded || name != foldedBlob) {
			err = copyRows(to, from, to, "blobs", "name = ?", name)
		}
	}
	return err
}

// salvageRecords copies the readable rows of a table with ids, halving each range that fails.
func (s *Store) salvageRecords(ctx context.Context, to *Tx, table string) (whole bool, err error) {
	var lastID int64
	if err := to.queryRow("SELECT COALESCE(MAX(last_id), 0) FROM sequences WHERE name = ?", []any{table}, &lastID); err != nil {
		return false, err
	}
	// When a page high in the tree is damaged, trying each of its rows would take hours.
	triesLeft := 20_000
	whole = true
	for ranges := [][2]int64{{1, lastID}}; len(ranges) > 0; triesLeft-- {
		first, last := ranges[0][0], ranges[0][1]
		ranges = ranges[1:]
		const inRange = "id >= ? AND id <= ?"
		err := s.Read(ctx, func(from *Tx) error { return copyRows(to, from, to, table, inRange, first, last) })
		if errors.Is(err, ErrDamaged) {
			whole, err = false, to.exec("DELETE FROM "+table+" WHERE "+inRange, first, last)
			if middle := (first + last) / 2; first < last && triesLeft > len(ranges) {
				ranges = append(ranges, [2]int64{first, middle}, [2]int64{middle + 1, last})
			}
		}
		if err != nil {
			return false, err
		}
	}
	return whole, nil
}

// salvageLog puts an empty notice in place of each lost entry, since a log has no gaps.
func (s *Store) salvageLog(ctx context.Context, to *Tx, head, pruned int64) (gaps event.Gaps, err error) {
	const page = 8192
	after, err := to.Folded()
	filler := event.Entry{Kind: event.AccessChanged}
	for ; err == nil && after < head; after += page {
		last := min(after+page, head)
		var read, entries []event.Entry
		if read, err = s.ReadableEntries(ctx, after, last, &gaps); err != nil {
			break
		}
		for seq := after + 1; seq <= last; seq++ {
			switch {
			case len(read) > 0 && read[0].Seq == seq:
				filler.ReceivedAt = read[0].ReceivedAt
				entries, read = append(entries, read[0]), read[1:]
			case seq > pruned:
				filler.Seq = seq
				entries = append(entries, filler)
			}
		}
		err = logInserter.run(to, appendRows(nil, entries))
	}
	return gaps, err
}
