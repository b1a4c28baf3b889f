package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// ErrHasData says that a restore would replace a database that has been used.
var ErrHasData = errors.New("the database already holds data")

// Restore makes a backup the content of a database, having checked and migrated
// a copy of it. Unless overwrite is set it fails with [ErrHasData] rather than
// replace data. It returns where it kept an SQLite database or WAL that it replaced.
func Restore(ctx context.Context, backup string, opts Options, overwrite bool) (kept string, err error) {
	if opts.URL != "" {
		err = restoreToServer(ctx, backup, opts, overwrite)
	} else {
		kept, err = restoreToFile(ctx, backup, opts.DataDir, overwrite)
	}
	if err != nil {
		return kept, err
	}
	return kept, acceptAgeOfBackup(ctx, opts)
}

// acceptAgeOfBackup keeps the time since an old backup from being taken for a jump of the clock.
func acceptAgeOfBackup(ctx context.Context, opts Options) error {
	opts.Logger = nil
	s, err := Open(ctx, opts)
	if err != nil {
		return err
	}
	if doubt := s.ClockDoubt(); doubt != nil && doubt.Offset > 0 {
		s.time.Follow()
		err = s.RecordTime(ctx)
	}
	return errors.Join(err, s.Close())
}

// restoreToServer replaces everything in one transaction, or nothing.
func restoreToServer(ctx context.Context, backup string, opts Options, overwrite bool) (err error) {
	dir, err := os.MkdirTemp("", "irdb-restore")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if err := checkedCopy(ctx, DatabasePath(dir), backup); err != nil {
		return err
	}
	file, err := openFile(ctx, DatabasePath(dir))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	target, err := Open(ctx, opts)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, target.Close()) }()
	return file.Read(ctx, func(from *Tx) error {
		return target.Write(ctx, func(to *Tx) error {
			if to.head.Seq > 0 && !overwrite {
				return ErrHasData
			}
			to.unbounded = true
			return copyAll(to, from, from)
		})
	})
}

func checkedCopy(ctx context.Context, path, backup string) error {
	if err := copyFile(path, backup); err != nil {
		return err
	}
	if err := checkBackup(ctx, path); err != nil {
		return fmt.Errorf("%s is not a usable backup: %w", backup, err)
	}
	return nil
}

func restoreToFile(ctx context.Context, backup, dataDir string, overwrite bool) (kept string, err error) {
	if err := os.MkdirAll(dataDir, 0o700); err != nil {
		return "", err
	}
	defer giveToOwner(dataDir)
	use := flock.New(filepath.Join(dataDir, useLock))
	if locked, err := use.TryLock(); err != nil {
		return "", err
	} else if !locked {
		return "", fmt.Errorf("irdb is running on %s; stop it first", dataDir)
	}
	defer func() { _ = use.Close() }()

	path := DatabasePath(dataDir)
	err = writeAtomically(path, func(temporary string) error {
		if err := checkedCopy(ctx, temporary, backup); err != nil {
			return err
		}
		if lone := CheckLoneWAL(dataDir); lone != nil && !overwrite {
			return lone
		} else if lone != nil {
			kept = path + ".orphaned-wal-" + fileTime()
			if err := os.Rename(path+"-wal", kept); err != nil {
				return err
			}
		}
		if !hasContent(path) || isUnused(ctx, path) {
			return moveDatabase(path, "")
		}
		if !overwrite {
			return ErrHasData
		}
		kept = path + ".before-restore-" + fileTime()
		return moveDatabase(path, kept)
	})
	return kept, err
}

// checkBackup leaves the file at path migrated and without a WAL.
func checkBackup(ctx context.Context, path string) error {
	db, err := connectSQLite(path)
	if err != nil {
		return err
	}
	var integrity string
	var missing int64
	err = db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&integrity)
	if err == nil {
		err = db.QueryRowContext(ctx, "SELECT seq - pruned - (SELECT COUNT(*) FROM log WHERE log.seq > pruned) FROM head").Scan(&missing)
	}
	if err := errors.Join(err, db.Close()); err != nil {
		return err
	}
	if integrity != "ok" {
		return fmt.Errorf("it is damaged: %s", integrity)
	}
	migrated, err := openFile(ctx, path)
	if err != nil {
		return err
	}
	if err := migrated.Close(); err != nil {
		return err
	}
	if missing != 0 {
		return fmt.Errorf("its log lacks %d entries", missing)
	}
	return nil
}
