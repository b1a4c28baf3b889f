package store

import (
	"database/sql"
	"errors"
	"fmt"
	"net/netip"
	"sort"
	"strings"
	"time"

	"github.com/irdb-project/irdb/internal/event"
)

const logColumns = "seq, kind, received_at, observed_at, ip, prev_seq, reporter_id, subject_id, weight, stamp, data"

// Has reports whether a position is part of this log. One that was pruned is not.
func (tx *Tx) Has(position event.Position) (bool, error) {
	if position.Seq == 0 || position.Seq >= tx.head.Seq {
		return position.Seq == 0 || position == tx.head, nil
	}
	var stamp int64
	err := tx.queryRow("SELECT stamp FROM log WHERE seq = ?", []any{position.Seq}, &stamp)
	switch {
	case errors.Is(err, ErrNotFound) && position.Seq <= tx.pruned:
		return false, nil
	case errors.Is(err, ErrNotFound):
		return false, GapsFault(event.Gaps{{First: position.Seq, Last: position.Seq}})
	}
	return stamp == position.Stamp, err
}

func (tx *Tx) queryEntries(into []event.Entry, query string, args ...any) ([]event.Entry, error) {
	var e event.Entry
	var data string
	var decoder detailDecoder
	targets := []any{
		&e.Seq, (*int64)(&e.Kind), millis{&e.ReceivedAt}, millis{&e.ObservedAt}, addrBytes{&e.Addr},
		&e.PrevSeq, &e.ReporterID, &e.SubjectID, &e.Weight, &e.Stamp, &data,
	}
	err := tx.query(query, args, targets, func() error {
		e.Detail = decoder.decode(e.Kind, data)
		into = append(into, e)
		return nil
	})
	return into, err
}

// Entries returns the entries after the number after, up to and with last. It
// fails with [ErrDamaged] if one is missing that was not pruned.
func (tx *Tx) Entries(after, last int64) (entries []event.Entry, err error) {
	const selected = "SELECT " + logColumns + " FROM log WHERE "
	if last == after+1 {
		// A range would read on into the next page, which may be damaged.
		entries, err = tx.queryEntries(nil, selected+"seq = ?", last)
	} else {
		entries, err = tx.queryEntries(make([]event.Entry, 0, last-after), selected+"seq > ? AND seq <= ? ORDER BY seq", after, last)
	}
	unpruned := int64(len(entries) - sort.Search(len(entries), func(i int) bool { return entries[i].Seq > tx.pruned }))
	if err == nil && unpruned != max(0, last-max(after, tx.pruned)) {
		err = &Fault{ErrDamaged, "log entries are missing"}
	}
	if errors.Is(err, ErrDamaged) {
		return nil, fmt.Errorf("reading the log from entry %d to %d: %w", after+1, last, err)
	}
	return entries, err
}

// EntriesAfter returns up to limit entries that follow a position, and whether this log has that position.
func (tx *Tx) EntriesAfter(position event.Position, limit int64) (entries []event.Entry, found bool, err error) {
	last := min(position.Seq+limit, tx.head.Seq)
	if position.Seq > tx.pruned && position.Seq < last {
		// One query does for both, which shortens the time for which a writer holds the lock.
		if entries, err := tx.Entries(position.Seq-1, last); err == nil {
			return entries[1:], entries[0].Stamp == position.Stamp, nil
		} else if !errors.Is(err, ErrDamaged) {
			return nil, false, err
		}
	}
	if found, err = tx.Has(position); err != nil || !found || position.Seq == last {
		return nil, found, err
	}
	entries, err = tx.Entries(position.Seq, last)
	return entries, true, err
}

// Chain returns the entries of an address from seq backwards, up to limit. Beyond
// the first withData of them, the detail may be missing.
func (tx *Tx) Chain(addr netip.Addr, seq int64, limit, withData int) (chain []event.Entry, err error) {
	// MySQL's default limit on recursion.
	const step = 1000
	for seq != 0 && len(chain) < limit {
		before := len(chain)
		chain, err = tx.queryEntries(chain, `
			WITH RECURSIVE links (link, next_link, depth) AS (
				SELECT seq, prev_seq, 1 FROM log WHERE seq = ?
				UNION ALL
				SELECT seq, prev_seq, depth + 1 FROM links JOIN log ON seq = next_link WHERE depth < ?
			)
			SELECT `+strings.TrimSuffix(logColumns, "data")+` CASE WHEN depth <= ? THEN data ELSE '' END
			FROM links JOIN log ON seq = link WHERE kind < ? ORDER BY depth`, seq, min(limit-before, step), withData-before, event.RulesChanged)
		if err != nil {
			return nil, err
		}
		if len(chain) == before {
			// The linked entry was pruned, or replaced by a notice in a salvage. Search what is before it.
			return tx.queryEntries(chain, "SELECT "+logColumns+" FROM log WHERE seq < ? AND ip = ? ORDER BY seq DESC LIMIT ?",
				seq, addrBytes{&addr}, limit-before)
		}
		seq = chain[len(chain)-1].PrevSeq
	}
	return chain, nil
}

// Rebuilds returns how often a rebuild of all scores has been asked for.
func (tx *Tx) Rebuilds() (count int64, err error) {
	err = tx.queryRow("SELECT rebuilds FROM head", nil, &count)
	return count, err
}

// RequestRebuild makes every state computed so far out of date.
func (tx *Tx) RequestRebuild() error { return tx.exec("UPDATE head SET rebuilds = rebuilds + 1") }

// LastReceivedBefore returns the number of the last log entry that was received before a time, or 0.
// It takes the log to be in order of time.
func (tx *Tx) LastReceivedBefore(at time.Time) (int64, error) {
	low, high := int64(0), tx.head.Seq
	for low < high {
		middle := (low + high + 1) / 2
		// Retention leaves gaps, so take the next entry that is there.
		var received sql.NullInt64
		if err := tx.queryRow("SELECT (SELECT received_at FROM log WHERE seq >= ? ORDER BY seq LIMIT 1)", []any{middle}, &received); err != nil {
			return 0, err
		}
		if received.Valid && received.Int64 < at.UnixMilli() {
			low = middle
		} else {
			high = middle - 1
		}
	}
	return low, nil
}

// LimitedEntries is [Tx.Entries] for only those of the reporters that have a limit and are not held.
func (tx *Tx) LimitedEntries(after, last int64) ([]event.Entry, error) {
	return tx.queryEntries(nil, "SELECT "+logColumns+" FROM log WHERE seq > ? AND seq <= ? AND reporter_id IN "+
		"(SELECT id FROM reporters WHERE max_addresses_per_hour IS NOT NULL AND held_from = 0) ORDER BY seq", after, last)
}
