package store

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/internal/event"
)

var logInserter = newInserter("log", strings.Split(logColumns, ", "))

// Append stamps and adds entries, which must be numbered on from [Tx.Head].
func (tx *Tx) Append(entries []event.Entry) error {
	if len(entries) == 0 {
		return nil
	}
	entries[len(entries)-1].Stamp = 1 + rand.Int64N(1<<47-1)
	values := make([]any, 0, min(len(entries), 1<<tx.dialect.insertBits)*logInserter.columns)
	for chunk := range slices.Chunk(entries, 1<<tx.dialect.insertBits) {
		for i := range chunk {
			if chunk[i].Seq != tx.head.Seq+1 {
				return fmt.Errorf("log entry %d is out of order: the last is %d", chunk[i].Seq, tx.head.Seq)
			}
			tx.head = chunk[i].Position()
		}
		var err error
		if tx.dialect == sqliteDialect && len(chunk) == alikeRows && alike(chunk) {
			err = tx.exec(insertAlike, appendAlike(values, chunk)...)
		} else {
			err = logInserter.run(tx, appendRows(values, chunk))
		}
		if err != nil {
			return err
		}
	}
	return tx.exec("UPDATE head SET seq = ?, stamp = ? WHERE id = 1", tx.head.Seq, tx.head.Stamp)
}

// tryAppend does all that an append does, and leaves nothing behind.
func (tx *Tx) tryAppend() error {
	next := tx.head.Seq + 1
	if err := logInserter.run(tx, appendRows(nil, []event.Entry{{Seq: next}})); err != nil {
		return err
	}
	if err := tx.exec("DELETE FROM log WHERE seq = ?", next); err != nil {
		return err
	}
	return tx.Touch()
}

func appendRows(values []any, entries []event.Entry) []any {
	var encoder detailEncoder
	for i := range entries {
		e := &entries[i]
		values = append(values, e.Seq, int64(e.Kind), e.ReceivedAt.UnixMilli(), millis{&e.ObservedAt}, addrBytes{&e.Addr},
			e.PrevSeq, e.ReporterID, e.SubjectID, e.Weight, e.Stamp, encoder.encode(&e.Detail))
	}
	return values
}

// The rows of an import differ only in their address. Binding the rest once
// spares SQLite most of the parameters.
const alikeRows = 64

var insertAlike = "INSERT INTO log (" + logColumns + ") SELECT column1, ?, ?, ?, column2, column3, ?, ?, ?, ?, ? FROM (VALUES " +
	strings.Repeat("(?, ?, ?), ", alikeRows-1) + "(?, ?, ?))"

func alike(entries []event.Entry) bool {
	return !slices.ContainsFunc(entries, func(e event.Entry) bool {
		e.Seq, e.Addr, e.PrevSeq = entries[0].Seq, entries[0].Addr, entries[0].PrevSeq
		return e != entries[0]
	})
}

func appendAlike(values []any, entries []event.Entry) []any {
	e := &entries[0]
	values = append(values, int64(e.Kind), e.ReceivedAt.UnixMilli(), millis{&e.ObservedAt}, e.ReporterID, e.SubjectID, e.Weight, e.Stamp, new(detailEncoder).encode(&e.Detail))
	for i := range entries {
		values = append(values, entries[i].Seq, addrBytes{&entries[i].Addr}, entries[i].PrevSeq)
	}
	return values
}
