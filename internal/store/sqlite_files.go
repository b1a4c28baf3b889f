package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
)

// ensureDatabaseFile makes the file of a new database. It refuses a file that has
// lost its content, which SQLite would take for a new database.
func ensureDatabaseFile(ctx context.Context, dataDir string, usedBefore bool, logger *slog.Logger) error {
	path := DatabasePath(dataDir)
	file, err := os.Stat(path)
	switch {
	case err == nil && file.Size() == 0 && (usedBefore || hasContent(path+"-wal")):
		return fmt.Errorf(`%s is empty, but IRDB has run in this directory. Bring the data back with "irdb restore FILE", or delete the file to start afresh`, path)
	case !errors.Is(err, os.ErrNotExist):
		return err
	case hasContent(path + "-wal"):
		return CheckLoneWAL(dataDir)
	case usedBefore:
		logger.Warn("the database file is missing, though IRDB has run in this directory; starting with an empty one", "file", path)
	}
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s is a link to a file that does not exist", path)
	}
	if err := moveDatabase(path, ""); err != nil {
		return err
	}
	// In one step, so that a crash never leaves an empty file.
	return writeAtomically(path, func(temporary string) error {
		db, err := connectSQLite(temporary)
		if err != nil {
			return err
		}
		_, err = db.ExecContext(ctx, "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL")
		return errors.Join(err, db.Close())
	})
}

// CheckLoneWAL fails if the database file is missing, and its WAL is still there.
func CheckLoneWAL(dataDir string) error {
	path := DatabasePath(dataDir)
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) || !hasContent(path+"-wal") {
		return nil
	}
	return fmt.Errorf(`%s is missing, but its -wal file, which holds the latest writes, is there. Move the file back, and nothing is lost. `+
		`If it is gone for good, run "irdb restore --force" with a backup, or delete the -wal file to start afresh`, path)
}

func wasUsed(dataDir string) bool {
	_, err := os.Stat(filepath.Join(dataDir, useLock))
	return err == nil
}

func hasContent(path string) bool {
	file, err := os.Stat(path)
	return err == nil && file.Size() > 0
}

// vacuumInto copies a database to an empty file, as a backup.
func vacuumInto(ctx context.Context, from *sql.Conn, path string) error {
	if _, err := from.ExecContext(ctx, "VACUUM INTO ?", path); err != nil {
		return unavailable(err)
	}
	copied, err := connectSQLite(path)
	if err != nil {
		return err
	}
	// The generation belongs to the live file: see fileGuard.
	_, err = copied.ExecContext(ctx, "PRAGMA user_version = 0")
	return errors.Join(err, copied.Close())
}
