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

// sqliteErrors is keyed by primary result code.
var sqliteErrors = map[int]diagnosis{
	sqlite3.SQLITE_BUSY:     {lockTimeout, "another process holds the write lock of the SQLite file"},
	sqlite3.SQLITE_FULL:     {cause: "the disk is full"},
	sqlite3.SQLITE_READONLY: {cause: "the SQLite file is read-only"},
	sqlite3.SQLITE_IOERR:    {cause: "the disk gives errors, or is full"},
	sqlite3.SQLITE_CANTOPEN: {cause: "a file in DATA_DIR cannot be opened"},
}

// primaryCode masks off the upper bits of a result code, which only refine it.
const primaryCode = 0xff

func diagnoseSQLite(err error) diagnosis {
	if refusal, found := errors.AsType[*sqlite.Error](err); found && faultOf(err) == nil {
		return sqliteErrors[refusal.Code()&primaryCode]
	}
	return diagnosis{}
}
