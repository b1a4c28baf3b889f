package store

import (
	"context"
	"database/sql"
	"math"
	"math/rand/v2"
	"time"
)

// The names of the leases.
const (
	migrationLease = "migration"
	turnLease      = "turn"
)

const (
	leaseRenewal = time.Second
	// leaseIsLive selects a lease that was renewed within five seconds. A clock that was set back ends it too.
	leaseIsLive = "(holder <> 0 AND ABS(" + mysqlNow + " - renewed_at) < 5000)"
)

// lease is a lock on MySQL that is a row in a table. Unlike GET_LOCK it holds
// across the nodes of a cluster. It lapses when its holder stops renewing it,
// so it must guard only work that two processes can do at once without harm.
type lease struct {
	db     *sql.DB
	name   string
	holder int64

	stopRenewing context.CancelFunc
}

// createLeases makes the table, if need be. No migration can, since they run under a lease.
func createLeases(ctx context.Context, db *sql.DB) error {
	// Asking first spares a cluster the DDL, which stops all its nodes for a moment.
	var count int
	err := db.QueryRowContext(ctx, "SELECT COUNT(*) FROM leases WHERE name IN (?, ?)", migrationLease, turnLease).Scan(&count)
	if mysqlErrorNumber(err) == mysqlNoSuchTable {
		_, err = db.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS leases (
			name VARBINARY(64) PRIMARY KEY, holder BIGINT NOT NULL, renewed_at BIGINT NOT NULL) ENGINE = InnoDB`)
	}
	if err == nil && count < 2 {
		_, err = db.ExecContext(ctx, "INSERT IGNORE INTO leases VALUES (?, 0, 0), (?, 0, 0)", migrationLease, turnLease)
	}
	return err
}

// takeLease returns nil if another process has the lease.
func takeLease(ctx context.Context, db *sql.DB, name string) (*lease, error) {
	l := &lease{db: db, name: name, holder: 1 + rand.Int64N(math.MaxInt64)}
	taken, err := l.update(ctx, "holder = ?, renewed_at = "+mysqlNow+" WHERE NOT "+leaseIsLive)
	if !taken {
		return nil, err
	}
	ctx, l.stopRenewing = context.WithCancel(ctx)
	go every(ctx, leaseRenewal, func() {
		// One failure does no harm, as the lease outlasts several renewals.
		_, _ = l.update(ctx, "renewed_at = "+mysqlNow+" WHERE holder = ?")
	})
	return l, nil
}

// release gives the lease up, even if ctx has ended. It does nothing on nil.
func (l *lease) release(ctx context.Context) {
	if l == nil {
		return
	}
	l.stopRenewing()
	// If this fails, the lease lapses.
	_, _ = l.update(context.WithoutCancel(ctx), "holder = 0 WHERE holder = ?")
}

// update reports whether it changed the lease's row. The one placeholder in clauses stands for the holder.
func (l *lease) update(ctx context.Context, clauses string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	result, err := l.db.ExecContext(ctx, "UPDATE leases SET "+clauses+" AND name = ?", l.holder, l.name)
	if err != nil {
		return false, err
	}
	changed, err := result.RowsAffected()
	return changed == 1, err
}

func (tx *Tx) leaseIsTaken(name string) (bool, error) {
	var count int
	err := tx.queryRow("SELECT COUNT(*) FROM leases WHERE name = ? AND "+leaseIsLive, []any{name}, &count)
	return count > 0, err
}
