package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
	"github.com/pressly/goose/v3"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// Files in the data directory.
const (
	databaseFile = "irdb.sqlite"
	// Every process holds useLock shared; a restore takes it alone.
	useLock = "use.lock"
	// migrateLock lets processes start together on an empty directory.
	migrateLock = "migrate.lock"
)

var sqliteDialect = &dialect{
	name: "sqlite", goose: goose.DialectSQLite3, insertBits: 6,
	writerSetup: "PRAGMA synchronous = FULL", begin: "BEGIN IMMEDIATE",
	diagnose: diagnoseSQLite,
	refusedCommit: func(err error) bool {
		// Only after a failed sync can the commit record be in the WAL.
		refusal, found := errors.AsType[*sqlite.Error](err)
		return found && refusal.Code() != sqlite3.SQLITE_IOERR_FSYNC
	},
}

// DatabasePath returns where the database of a data directory is.
func DatabasePath(dataDir string) string { return filepath.Join(dataDir, databaseFile) }

func openSQLite(ctx context.Context, dataDir string, logger *slog.Logger) (*Store, error) {
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return nil, fmt.Errorf("creating the data directory (DATA_DIR): %w", err)
	}
	defer giveToOwner(dataDir)
	migrating := flock.New(filepath.Join(dataDir, migrateLock))
	if err := lockForMigration(ctx, migrating, logger); err != nil {
		return nil, fmt.Errorf("locking the data directory (DATA_DIR): %w", err)
	}
	defer func() { _ = migrating.Close() }()
	usedBefore := wasUsed(dataDir)
	use := flock.New(filepath.Join(dataDir, useLock))
	if locked, err := use.TryRLock(); err != nil {
		return nil, fmt.Errorf("locking the data directory (DATA_DIR): %w", err)
	} else if !locked {
		return nil, fmt.Errorf("a restore is running in %s; try again when it has finished", dataDir)
	}
	if err := ensureDatabaseFile(ctx, dataDir, usedBefore, logger); err != nil {
		return nil, errors.Join(err, use.Close())
	}
	s, err := openFile(ctx, DatabasePath(dataDir))
	if err != nil {
		return nil, errors.Join(err, use.Close())
	}
	s.release = use.Close
	// SQLite keeps its side files beside the target of a link.
	target, err := filepath.EvalSymlinks(s.path)
	if err == nil {
		s.files, err = guardFiles(ctx, target, s.own)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func openFile(ctx context.Context, path string) (*Store, error) {
	// SQLite would create the file readable by all, and its WAL likewise.
	if err := createPrivate(path); err != nil && !errors.Is(err, os.ErrExist) {
		return nil, err
	}
	writers, err := connectSQLite(path, "journal_mode(WAL)", "synchronous(FULL)", "foreign_keys(ON)", "journal_size_limit(67108864)")
	if err != nil {
		return nil, err
	}
	if err := migrate(ctx, sqliteDialect, writers); err != nil {
		if fault := faultOf(err); fault != nil && errors.Is(fault, ErrDamaged) {
			err = fmt.Errorf(`the file is damaged, or is no database; bring a backup back with "irdb restore --force FILE" (%w)`, err)
		}
		return nil, errors.Join(fmt.Errorf("opening %s: %w", path, sqliteDialect.explainInFull(err)), writers.Close())
	}
	readers, err := connectSQLite(path)
	if err != nil {
		return nil, errors.Join(err, writers.Close())
	}
	s := newStore(sqliteDialect, readers, writers)
	s.path = path
	return s, nil
}

func createPrivate(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return file.Close()
}

func connectSQLite(path string, pragmas ...string) (*sql.DB, error) {
	return connectSQLiteWith(path, url.Values{"mode": {"rw"}, "_pragma": append([]string{"busy_timeout(5000)"}, pragmas...)})
}

func connectSQLiteWith(path string, query url.Values) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	return sql.Open("sqlite", (&url.URL{Scheme: "file", Path: absolute, RawQuery: query.Encode()}).String())
}

// lockForMigration takes the lock that lets processes start together on one data directory.
func lockForMigration(ctx context.Context, lock *flock.Flock, logger *slog.Logger) error {
	return keepTrying(ctx, logger, func() error {
		locked, err := lock.TryLock()
		if err == nil && !locked {
			return &waitError{"the migration lock " + lock.Path() + ", which another irdb process holds"}
		}
		return err
	})
}
