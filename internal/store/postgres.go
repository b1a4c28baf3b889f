package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

// newPostgresDialect is for one server, since it notes whether that is behind a pooler such as
// PgBouncer. There each transaction may run in another session, which other programs use too.
func newPostgresDialect() *dialect {
	// Each statement after the lock must see what the last holder committed.
	const begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
	// "off" would acknowledge what is not on disk. Any other value is the operator's choice, and stays.
	const commitToDisk = "SELECT set_config('synchronous_commit', 'on', %t) WHERE current_setting('synchronous_commit') IN ('off', 'on')"
	const forSession, forTransaction = false, true
	return &dialect{
		name: "postgres", goose: goose.DialectPostgres, remote: true, numbered: true, insertBits: 8, driverPrepares: true,
		snapshot:    sql.LevelRepeatableRead,
		writerSetup: postgresTimeouts("SESSION", writeLockWait) + "; " + fmt.Sprintf(commitToDisk, forSession),
		begin:       begin,
		pooledBegin: begin + "; " + postgresTimeouts("LOCAL", writeLockWait) + "; " + fmt.Sprintf(commitToDisk, forTransaction),
		pooledRead:  fmt.Sprintf("SET LOCAL lock_timeout = %d", readLockWait.Milliseconds()),
		forUpdate:   " FOR UPDATE",
		clock:       "SELECT (EXTRACT(EPOCH FROM clock_timestamp()) * 1000)::bigint",
		diagnose:    diagnosePostgres,
		refusedCommit: func(err error) bool {
			// FATAL comes from a server that is going down, perhaps after it committed.
			refusal, found := errors.AsType[*pgconn.PgError](err)
			return found && refusal.SeverityUnlocalized == "ERROR"
		},
	}
}

// postgresTimeouts bounds how long we wait for a lock, and how long we keep one if we freeze. scope is SESSION or LOCAL.
func postgresTimeouts(scope string, lockWait time.Duration) string {
	return fmt.Sprintf("SET %[1]s lock_timeout = %[2]d; SET %[1]s idle_in_transaction_session_timeout = %[3]d",
		scope, lockWait.Milliseconds(), abandonAfter.Milliseconds())
}

// postgresErrors is keyed by SQLSTATE.
var postgresErrors = map[string]diagnosis{
	"23505": duplicateKey,   // unique_violation
	"25006": serverReadOnly, // read_only_sql_transaction
	"28P01": wrongLogin,     // invalid_password
	"3D000": noSuchDatabase, // invalid_catalog_name
	"40001": lostRace,       // serialization_failure
	"40P01": lostRace,       // deadlock_detected
	"42501": lacksPrivilege, // insufficient_privilege
	"53100": serverDiskFull, // disk_full
	"53300": tooManyClients, // too_many_connections
	"55P03": tableLocked,    // lock_not_available
	// invalid_authorization_specification
	"28000": {cause: "the server refused the login; check the user, pg_hba.conf, and whether it demands TLS"},
}

func diagnosePostgres(err error) diagnosis {
	if errors.Is(err, pgconn.ErrReadOnlyConnection) {
		return serverReadOnly
	}
	if refusal, found := errors.AsType[*pgconn.PgError](err); found {
		return postgresErrors[refusal.Code]
	}
	return diagnoseConnection(err)
}

type postgresServer struct {
	config *pgx.ConnConfig
	tls    tlsOptions
	sql    *dialect
	// plaintext says that the first connection had no TLS.
	plaintext bool
	// releasedLockSeen is when a migration first found the lock of release 0.1.0 taken.
	releasedLockSeen time.Time
}

func newPostgresServer(rawURL string) (server, error) {
	config, options, err := postgresConfig(rawURL)
	if err != nil {
		return nil, err
	}
	p := &postgresServer{config: config, tls: options, sql: newPostgresDialect()}
	config.ValidateConnect = p.validate
	return p, nil
}

func (p *postgresServer) dialect() *dialect { return p.sql }

func (p *postgresServer) Driver() driver.Driver { return stdlib.GetDefaultDriver() }

// Connect returns a connection that prepares statements by name only if it leads straight to the server.
func (p *postgresServer) Connect(ctx context.Context) (driver.Conn, error) {
	config, knownPooled := *p.config, p.sql.pooled.Load()
	if knownPooled && config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		// This keeps only the types of each statement, and on our side.
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	conn, err := stdlib.GetConnector(config).Connect(ctx)
	if err == nil && !knownPooled && p.sql.pooled.Load() {
		_ = conn.Close()
		return p.Connect(ctx)
	}
	return conn, err
}

// validate accepts only the primary of several hosts, since a standby's log may be behind. It also notices a pooler.
func (p *postgresServer) validate(ctx context.Context, conn *pgconn.PgConn) error {
	if encoding := conn.ParameterStatus("server_encoding"); encoding != "UTF8" && encoding != "SQL_ASCII" {
		return fmt.Errorf("the database has the encoding %s; create it with ENCODING 'UTF8'", encoding)
	}
	results, err := conn.Exec(ctx, "SELECT current_setting('transaction_read_only'), pg_backend_pid()").ReadAll()
	if err != nil {
		return err
	}
	row := results[0].Rows[0]
	if string(row[0]) == "on" {
		return pgconn.ErrReadOnlyConnection
	}
	// A pooler greets with a process id that it makes up, since no one process of the server is ours.
	if string(row[1]) != strconv.FormatUint(uint64(conn.PID()), 10) {
		p.sql.pooled.Store(true)
		return nil
	}
	// The session is ours alone. By default it would wait for a lock for ever.
	_, err = conn.Exec(ctx, fmt.Sprintf("SELECT set_config('lock_timeout', '%d', false) WHERE current_setting('lock_timeout') = '0'",
		readLockWait.Milliseconds())).ReadAll()
	return err
}

func (p *postgresServer) greet(ctx context.Context) error {
	conn, err := pgconn.ConnectConfig(ctx, &p.config.Config)
	if err != nil {
		return err
	}
	p.plaintext = conn.Conn().RemoteAddr().Network() == "tcp" && !isTLS(conn.Conn())
	return conn.Close(ctx)
}

func (p *postgresServer) risks(ctx context.Context, db *sql.DB) (risks []string, err error) {
	if p.plaintext && p.tls.wanted() {
		risks = append(risks, riskNoTLS)
	} else if p.tls.wanted() && p.tls.caFile != "" && allowsPlaintext(p.config) {
		risks = append(risks, "DB_URL names a CA, but the server's certificate is not checked against it; add sslmode=verify-full")
	}
	var fsync, fullPageWrites bool
	var unlogged sql.NullString
	if err := db.QueryRowContext(ctx, `SELECT current_setting('fsync') = 'on', current_setting('full_page_writes') = 'on',
		(SELECT string_agg(relname, ', ' ORDER BY relname) FROM pg_class
		WHERE relkind = 'r' AND relpersistence = 'u' AND pg_table_is_visible(oid) AND relname = ANY ($1))`,
		allTables(),
	).Scan(&fsync, &fullPageWrites, &unlogged); err != nil {
		return risks, err
	}
	if !fsync {
		risks = append(risks, "the database server has fsync=off, so a power cut can lose acknowledged writes and damage the database; turn it on")
	}
	if !fullPageWrites {
		risks = append(risks, "the database server has full_page_writes=off, so a power cut can damage the database; turn it on")
	}
	if unlogged.Valid {
		risks = append(risks, "a crash of the database server empties these UNLOGGED tables: "+unlogged.String+"; use ALTER TABLE with SET LOGGED")
	}
	return risks, nil
}
