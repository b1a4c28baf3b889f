package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"
)

// Backup writes a consistent copy of the database to path, as one SQLite file,
// while writes go on. A file already at path stays until the copy is complete.
func (s *Store) Backup(ctx context.Context, path string) error {
	if err := s.checkBackupPath(ctx, path); err != nil {
		return err
	}
	if s.dialect.remote {
		return s.Read(ctx, func(from *Tx) error {
			if err := from.CheckComplete(); err != nil {
				return err
			}
			return writeDatabase(ctx, path, func(to *Tx) error { return copyAll(to, from, to) })
		})
	}
	conn, err := s.readers.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	return writeAtomically(path, func(temporary string) error { return vacuumInto(ctx, conn, temporary) })
}

// checkBackupPath refuses to replace a file that a slip of the hand would have named.
func (s *Store) checkBackupPath(ctx context.Context, path string) error {
	target, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // there is nothing to replace
	}
	for _, suffix := range fileSuffixes {
		if live, err := os.Stat(s.path + suffix); s.path != "" && err == nil && os.SameFile(target, live) {
			return fmt.Errorf("%s is the database itself; name another file", path)
		}
	}
	// On a new machine, "backup" typed for "restore" would destroy the backup.
	if head, err := s.Head(ctx); err == nil && head.Seq == 0 && target.Size() > 0 && !isUnused(ctx, path) {
		return errors.New("the database is empty, and would replace a file that is not; did you mean restore?")
	}
	return nil
}

// writeDatabase makes path a new SQLite database, which fill writes to.
func writeDatabase(ctx context.Context, path string, fill func(*Tx) error) error {
	return writeAtomically(path, func(temporary string) error {
		file, err := openFile(ctx, temporary)
		if err != nil {
			return err
		}
		return errors.Join(file.Write(ctx, fill), file.Close())
	})
}

// isUnused reports whether the database is known to be as the migrations left it.
func isUnused(ctx context.Context, path string) bool {
	db, err := connectSQLite(path)
	if err != nil {
		return false
	}
	defer func() { _ = db.Close() }()
	var head int64
	return db.QueryRowContext(ctx, "SELECT seq FROM head").Scan(&head) == nil && head == 0
}

const lastBackupMark = "last_backup"

// LastBackup returns when "irdb backup" last succeeded, or zero.
func (tx *Tx) LastBackup() (time.Time, error) { return jsonMark[time.Time](tx, lastBackupMark) }

// SetLastBackup records a success.
func (tx *Tx) SetLastBackup(at time.Time) error { return setJSONMark(tx, lastBackupMark, at.UTC()) }
