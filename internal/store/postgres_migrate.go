package store

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"log/slog"
	"time"

	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/database"
)

// The names of advisory locks.
const (
	postgresMigrationLock = "irdb schema"
	// Release 0.1.0 took this one for a whole session, and behind a pooler never gave it back.
	releasedMigrationLock = "irdb migrations"
	// releasedLockPatience is longer than that release needs to create its tables.
	releasedLockPatience = 3 * time.Second
)

// tryMigrate does all its work in one transaction, which is all that a pooler
// keeps together. The runner of goose uses several, so only its table is used.
func (p *postgresServer) tryMigrate(ctx context.Context, logger *slog.Logger) error {
	db := sql.OpenDB(p)
	defer func() { _ = db.Close() }()
	err := p.migrateAtOnce(ctx, db, logger)
	if err != nil && diagnosePostgres(err).transient() {
		return &waitError{"a lock on a table, in order to migrate" + describeTableLocks(ctx, db)}
	}
	return err
}

func (p *postgresServer) migrateAtOnce(ctx context.Context, db *sql.DB, logger *slog.Logger) error {
	versions, err := database.NewStore(goose.DialectPostgres, goose.DefaultTablename)
	if err != nil {
		return err
	}
	tx, err := db.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if _, err := tx.ExecContext(ctx, postgresTimeouts("LOCAL", ddlLockWait)); err != nil {
		return err
	}
	// A schema that is up to date needs no lock.
	if _, pending, err := p.schema(ctx, tx); err != nil || len(pending) == 0 {
		return err
	}
	if err := p.lockForMigration(ctx, tx, logger); err != nil {
		return err
	}
	// The last holder of the lock may have done the work.
	version, pending, err := p.schema(ctx, tx)
	if err != nil || len(pending) == 0 {
		return err
	}
	if !version.Valid {
		if err := versions.CreateVersionTable(ctx, tx); err != nil {
			return err
		}
		if err := versions.Insert(ctx, tx, database.InsertRequest{Version: 0}); err != nil {
			return err
		}
	} else if version.Int64 > 0 {
		// Running replicas finish their writes first, so that none holds one table while it waits for another.
		if _, err := tx.ExecContext(ctx, "LOCK TABLE head IN EXCLUSIVE MODE"); err != nil {
			return err
		}
	}
	for _, m := range pending {
		if err := runWholeFile(ctx, tx, m.path); err != nil {
			return fmt.Errorf("migrating to schema %d: %w", m.version, err)
		}
		if err := versions.Insert(ctx, tx, database.InsertRequest{Version: m.version}); err != nil {
			return err
		}
	}
	return tx.Commit()
}

// schema returns no version if the table of versions is missing.
func (p *postgresServer) schema(ctx context.Context, tx *sql.Tx) (version sql.NullInt64, pending []migration, err error) {
	var exists bool
	err = tx.QueryRowContext(ctx, "SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = $1)", goose.DefaultTablename).Scan(&exists)
	if err == nil && exists {
		err = tx.QueryRowContext(ctx, selectSchemaVersion).Scan(&version)
	}
	if err != nil {
		return version, nil, err
	}
	pending, err = pendingMigrations(p.sql, version.Int64)
	return version, pending, err
}

// runWholeFile takes no notice of goose's annotations, so a file must have no Down section.
func runWholeFile(ctx context.Context, tx *sql.Tx, path string) error {
	statements, err := fs.ReadFile(migrations, path)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, string(statements))
	return err
}

// lockForMigration never waits inside the server, where the waiting processes could fill a pooler's pool.
func (p *postgresServer) lockForMigration(ctx context.Context, tx *sql.Tx, logger *slog.Logger) error {
	locked, holder, err := tryAdvisoryLock(ctx, tx, postgresMigrationLock)
	if err != nil {
		return err
	}
	if !locked {
		return &waitError{"the migration lock, which " + holder + " holds"}
	}
	locked, holder, err = tryAdvisoryLock(ctx, tx, releasedMigrationLock)
	if err != nil || locked {
		return err
	}
	if p.releasedLockSeen.IsZero() {
		p.releasedLockSeen = time.Now()
	}
	if time.Since(p.releasedLockSeen) < releasedLockPatience {
		return &waitError{"the migration lock of an older irdb, which " + holder + " holds"}
	}
	// Were that release at work after all, one of the two transactions would fail and change nothing.
	logger.Warn("going on without the migration lock of an older irdb, which seems to be left over; pg_terminate_backend frees it", "holder", holder)
	return nil
}

const inThisDatabase = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"

// tryAdvisoryLock takes a lock until the transaction ends, or describes its holder.
func tryAdvisoryLock(ctx context.Context, tx *sql.Tx, name string) (locked bool, holder string, err error) {
	// pg_locks has the lower half of a key in objid.
	err = tx.QueryRowContext(ctx, `SELECT pg_try_advisory_xact_lock(hashtext($1)), COALESCE((
		SELECT 'server process ' || MIN(pid) FROM pg_locks
		WHERE locktype = 'advisory' AND granted AND objid::bigint = hashtext($1)::bigint & 4294967295 AND `+inThisDatabase+`
	), 'another session')`, name).Scan(&locked, &holder)
	return locked, holder, err
}

// describeTableLocks names the long transactions that hold tables, as the end of a sentence. It is empty if it finds none.
func describeTableLocks(ctx context.Context, db *sql.DB) string {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	var holders sql.NullString
	// The oldest comes first: the later ones may only have queued behind the migration.
	// The start of another user's transaction is hidden.
	err := db.QueryRowContext(ctx, `SELECT string_agg(holder, ', ' ORDER BY xact_start NULLS FIRST, holder) FROM (
		SELECT DISTINCT xact_start, 'server process ' || pid || ' holds ' || relname AS holder
		FROM pg_locks JOIN pg_class ON pg_class.oid = relation JOIN pg_stat_activity USING (pid)
		WHERE granted AND relname = ANY ($1) AND `+inThisDatabase+`
		AND (xact_start IS NULL OR xact_start < now() - make_interval(secs => $2))) holders`, allTables(), ddlLockWait.Seconds()).Scan(&holders)
	if err != nil || !holders.Valid {
		return ""
	}
	return " (" + holders.String + ")"
}
