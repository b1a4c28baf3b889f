package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"
)

// embedded has a folder of migrations for each dialect.
//
//go:embed migrations
var embedded embed.FS

// migrations is a variable so that tests can add one.
var migrations fs.FS = embedded

// ddlLockWait is how long a migration waits for a table at a time. Meanwhile
// the queries of running replicas queue behind it.
const ddlLockWait = time.Second

// NewerSchemaError says that a later release wrote the database.
type NewerSchemaError struct{ Found, Known int64 }

func (e *NewerSchemaError) Error() string {
	return fmt.Sprintf("the database was written by a newer version of IRDB (schema %d; this version knows up to %d): "+
		"upgrade irdb, or restore a backup made by this version", e.Found, e.Known)
}

type migration struct {
	version int64
	path    string
}

// pendingMigrations returns, in order, those that a schema of some version lacks.
func pendingMigrations(d *dialect, found int64) (pending []migration, err error) {
	paths, err := fs.Glob(migrations, "migrations/"+d.name+"/*.sql")
	if err != nil {
		return nil, err
	}
	var known int64
	for _, path := range paths {
		if known, err = goose.NumericComponent(path); err != nil {
			return nil, err
		}
		if known > found {
			pending = append(pending, migration{version: known, path: path})
		}
	}
	if found > known {
		return nil, &NewerSchemaError{Found: found, Known: known}
	}
	return pending, nil
}

// migrate runs the pending migrations with goose. The caller keeps other processes from doing the same.
func migrate(ctx context.Context, d *dialect, db *sql.DB) error {
	files, err := fs.Sub(migrations, "migrations/"+d.name)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(d.goose, db, files)
	if err != nil {
		return err
	}
	found, err := provider.GetDBVersion(ctx)
	if err != nil {
		return err
	}
	if pending, err := pendingMigrations(d, found); err != nil || len(pending) == 0 {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrating: %w", err)
	}
	return nil
}

const selectSchemaVersion = "SELECT MAX(version_id) FROM " + goose.DefaultTablename

// SchemaVersion returns the number of the last migration applied.
func (tx *Tx) SchemaVersion() (version int64, err error) {
	err = tx.queryRow(selectSchemaVersion, nil, &version)
	return version, err
}
