package store

import (
	"context"
	"errors"
	"log/slog"

	"github.com/gofrs/flock"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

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

func diagnoseSQLite(err error) diagnosis {
	// The upper bits of a code only refine it.
	const primaryCode = 0xff
	if refusal, found := errors.AsType[*sqlite.Error](err); found && refusal.Code()&primaryCode == sqlite3.SQLITE_BUSY {
		return diagnosis{lockTimeout, "another process holds the write lock of the SQLite file"}
	}
	return diagnosis{}
}
