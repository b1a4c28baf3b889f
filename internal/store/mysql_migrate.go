package store

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"

	"github.com/pressly/goose/v3"
)

// tryMigrate may stop between two statements, since MySQL commits each DDL
// statement by itself. Every statement of a migration must be fit to run again.
func (m *mysqlServer) tryMigrate(ctx context.Context, _ *slog.Logger) error {
	// The lease is renewed on other connections while one is busy with DDL.
	ddl, leases := sql.OpenDB(m), sql.OpenDB(m)
	defer func() { _, _ = ddl.Close(), leases.Close() }()
	ddl.SetMaxOpenConns(1)
	err := m.migrateUnderLease(ctx, ddl, leases)
	if err == nil {
		return nil
	}
	switch failure := m.dialect().diagnose(err); failure.kind {
	case lockTimeout, conflict:
		return &waitError{"a lock on a table, in order to migrate (look for a long transaction in SHOW PROCESSLIST)"}
	case notReady:
		return &waitError{"the server: " + failure.cause}
	default:
		return err
	}
}

func (m *mysqlServer) migrateUnderLease(ctx context.Context, ddl, leases *sql.DB) error {
	// goose names no engine for its own table, and a cluster replicates only InnoDB.
	setup := fmt.Sprintf("SET SESSION lock_wait_timeout = %[1]d, innodb_lock_wait_timeout = %[1]d, default_storage_engine = InnoDB", int(ddlLockWait.Seconds()))
	if _, err := ddl.ExecContext(ctx, setup); err != nil {
		return err
	}
	var version sql.NullInt64
	if err := ddl.QueryRowContext(ctx, selectSchemaVersion).Scan(&version); err != nil && mysqlErrorNumber(err) != mysqlNoSuchTable {
		return err
	}
	pending, err := pendingMigrations(m.dialect(), version.Int64)
	if err != nil {
		return err
	}
	if len(pending) > 0 || m.dialect().galera {
		err = createLeases(ctx, ddl)
	}
	if err != nil || len(pending) == 0 {
		return err
	}
	held, err := takeLease(ctx, leases, migrationLease)
	if err != nil {
		return err
	}
	if held == nil {
		return &waitError{"the migration lock, a row of the table leases that another irdb process holds"}
	}
	defer held.release(ctx)
	if err := mendVersionTable(ctx, ddl); err != nil {
		return err
	}
	return migrate(ctx, m.dialect(), ddl)
}

// mendVersionTable adds the first row of goose's table, which is missing if a process died just after creating it.
func mendVersionTable(ctx context.Context, db *sql.DB) error {
	_, err := db.ExecContext(ctx, fmt.Sprintf(
		"INSERT INTO %[1]s (version_id, is_applied) SELECT 0, TRUE FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM %[1]s)", goose.DefaultTablename))
	if mysqlErrorNumber(err) == mysqlNoSuchTable {
		return nil
	}
	return err
}
