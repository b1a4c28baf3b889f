package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/irdb-project/irdb/internal/event"
)

// GapsFault describes gaps, of which there must be one at least.
func GapsFault(g event.Gaps) *Fault {
	var count int64
	for _, gap := range g {
		count += gap.Last - gap.First + 1
	}
	return &Fault{ErrDamaged, fmt.Sprintf("%d log entries between %d and %d cannot be read", count, g[0].First, g[len(g)-1].Last)}
}

// ReadableEntries is [Tx.Entries] for a log that may be damaged. It adds what it cannot read to gaps.
func (s *Store) ReadableEntries(ctx context.Context, after, last int64, gaps *event.Gaps) (entries []event.Entry, err error) {
	err = s.Follow(ctx, func(tx *Tx) (err error) {
		entries, err = tx.Entries(after, last)
		return err
	})
	if !errors.Is(err, ErrDamaged) {
		return entries, err
	}
	if last == after+1 || s.seemsLost(ctx, after, last) {
		*gaps = gaps.Add(event.Gap{First: after + 1, Last: last})
		return nil, nil
	}
	middle := (after + last) / 2
	if entries, err = s.ReadableEntries(ctx, after, middle, gaps); err != nil {
		return nil, err
	}
	rest, err := s.ReadableEntries(ctx, middle, last, gaps)
	return append(entries, rest...), err
}

// seemsLost samples a long range. When a page high in the tree is damaged,
// trying each of millions of entries would take hours.
func (s *Store) seemsLost(ctx context.Context, after, last int64) bool {
	const samples, long = 32, 1024
	if last-after < long {
		return false
	}
	for i := range int64(samples + 1) {
		seq := after + 1 + (last-after-1)*i/samples
		if err := s.Follow(ctx, func(tx *Tx) error {
			_, err := tx.Entries(seq-1, seq)
			return err
		}); !errors.Is(err, ErrDamaged) {
			return false
		}
	}
	return true
}

// DamagedTables reads every table to its end, and returns those that fail.
func (s *Store) DamagedTables(ctx context.Context) (damaged []string, err error) {
	// Every transaction starts by reading this one.
	if _, err := s.Head(ctx); errors.Is(err, ErrDamaged) {
		return []string{"head"}, nil
	}
	for _, table := range tables {
		err := s.Read(ctx, func(tx *Tx) error {
			rows, err := tx.conn.QueryContext(tx.ctx, "SELECT * FROM "+table)
			if err != nil {
				return unavailable(err)
			}
			for rows.Next() {
			}
			return unavailable(errors.Join(rows.Err(), rows.Close()))
		})
		if errors.Is(err, ErrDamaged) {
			damaged = append(damaged, table)
		} else if err != nil {
			return nil, err
		}
	}
	return damaged, nil
}

// CheckStructure has SQLite check its indexes and free pages too. It fails with [ErrDamaged].
func (s *Store) CheckStructure(ctx context.Context) error {
	if s.dialect.remote {
		return nil
	}
	return s.Read(ctx, func(tx *Tx) error {
		var result string
		if err := tx.queryRow("PRAGMA integrity_check(1)", nil, &result); err != nil || result == "ok" {
			return err
		}
		return &Fault{ErrDamaged, fmt.Sprintf("SQLite's integrity check says %q", result)}
	})
}
