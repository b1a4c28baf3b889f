package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// alone runs statements that SQLite allows in no transaction, while this process writes nothing else.
func (s *Store) alone(ctx context.Context, do func(*sql.Conn) error) error {
	if err := s.Outage(); err != nil {
		return err
	}
	select {
	case open := <-s.writer:
		defer func() { s.writer <- open }()
	case <-ctx.Done():
		return ctx.Err()
	}
	conn, err := s.own.Conn(ctx)
	if err != nil {
		return unavailable(err)
	}
	// A failure may leave it inside a transaction.
	defer (&session{conn: conn, dialect: s.dialect}).discard()
	return unavailable(do(conn))
}

func (s *Store) execAlone(ctx context.Context, statements string) error {
	return s.alone(ctx, func(conn *sql.Conn) error {
		_, err := conn.ExecContext(ctx, statements)
		return err
	})
}

// Shrink gives the free pages of an SQLite file back to the file system, if they
// are more than new writes will soon use. A database server does that its own way.
func (s *Store) Shrink(ctx context.Context) error {
	const worthOneIn, stepPages, incremental = 10, 4096, 2
	if s.dialect.remote {
		return nil
	}
	var free, pages, mode int64
	if err := s.Read(ctx, func(tx *Tx) error {
		return tx.queryRow("SELECT * FROM pragma_freelist_count, pragma_page_count, pragma_auto_vacuum", nil, &free, &pages, &mode)
	}); err != nil || free < pages/worthOneIn {
		return err
	}
	if mode != incremental {
		// A file from before this setting must be rewritten once, and writes wait for that.
		if err := s.execAlone(ctx, "PRAGMA auto_vacuum = INCREMENTAL; VACUUM"); err != nil {
			return fmt.Errorf("shrinking the database file, which needs free disk space of twice its data: %w", err)
		}
		free = 0
	}
	for ; free > 0; free -= stepPages {
		if err := s.alone(ctx, func(conn *sql.Conn) error {
			// Each row that is fetched frees one page.
			rows, err := conn.QueryContext(ctx, fmt.Sprintf("PRAGMA incremental_vacuum(%d)", stepPages))
			if err != nil {
				return err
			}
			for rows.Next() {
			}
			return errors.Join(rows.Err(), rows.Close())
		}); err != nil {
			return err
		}
	}
	return s.execAlone(ctx, "PRAGMA wal_checkpoint(TRUNCATE)")
}

// resetCheckpoints empties the damaged tables of checkpoints. SQLite can neither
// clear nor drop a damaged table, so they are taken out of its schema and made anew.
func (s *Store) resetCheckpoints(ctx context.Context) error {
	if s.dialect.remote {
		return s.Write(ctx, func(tx *Tx) error {
			if err := tx.exec("TRUNCATE TABLE checkpoints"); err != nil {
				return err
			}
			return tx.exec("TRUNCATE TABLE checkpoint_parts")
		})
	}
	const theirs = " FROM sqlite_schema WHERE tbl_name IN ('checkpoints', 'checkpoint_parts')"
	if err := s.alone(ctx, func(conn *sql.Conn) error {
		var create string
		if err := conn.QueryRowContext(ctx, "SELECT group_concat(sql, '; ')"+theirs).Scan(&create); err != nil {
			return err
		}
		_, err := conn.ExecContext(ctx, "BEGIN IMMEDIATE; PRAGMA writable_schema = ON; DELETE"+theirs+"; PRAGMA writable_schema = RESET; "+create+"; COMMIT")
		return err
	}); err != nil {
		return err
	}
	// This frees the old tables' pages. It fails if other tables are damaged too, and the new ones work regardless.
	_ = s.execAlone(ctx, "VACUUM")
	return nil
}
