package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"time"
)

// session is the writer's connection. It prepares each statement once.
type session struct {
	conn     *sql.Conn
	dialect  *dialect
	prepared map[string]*sql.Stmt
	lastUsed time.Time
	// begin starts a transaction.
	begin string
	// failure is a server's first error in this transaction. It fails all later
	// statements: MySQL may have rolled back, and would commit each by itself.
	failure error
}

func (s *Store) newSession(ctx context.Context) (*session, error) {
	// An idle connection of the pool may have died with its server.
	const connectionsToTry = 3
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	for try := 1; ; try++ {
		conn, err := s.own.Conn(ctx)
		if err != nil {
			return nil, unavailable(err)
		}
		open := &session{conn: conn, dialect: s.dialect, prepared: map[string]*sql.Stmt{}}
		if err = open.setUp(ctx); err == nil {
			return open, nil
		}
		open.discard()
		if try == connectionsToTry {
			return nil, unavailable(err)
		}
	}
}

// setUp fails if the connection is dead.
func (s *session) setUp(ctx context.Context) error {
	if s.dialect.pooled.Load() {
		s.begin = s.dialect.pooledBegin
		return s.conn.PingContext(ctx)
	}
	s.begin = s.dialect.begin
	_, err := s.conn.ExecContext(ctx, s.dialect.writerSetup)
	return err
}

func (s *session) prepare(ctx context.Context, query string) (*sql.Stmt, error) {
	if stmt, found := s.prepared[query]; found {
		return stmt, nil
	}
	stmt, err := s.conn.PrepareContext(ctx, query)
	if err == nil {
		s.prepared[query] = stmt
	}
	return stmt, err
}

func (s *session) noteFailure(err error) {
	if s.dialect.remote {
		s.failure = err
	}
}

func (s *session) ExecContext(ctx context.Context, query string, args ...any) (result sql.Result, err error) {
	if s.failure != nil {
		return nil, s.failure
	}
	defer func() { s.noteFailure(err) }()
	// MySQL cannot prepare every statement.
	if s.dialect.driverPrepares || len(args) == 0 && s.dialect.remote {
		return s.conn.ExecContext(ctx, query, args...)
	}
	stmt, err := s.prepare(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.ExecContext(ctx, args...)
}

func (s *session) QueryContext(ctx context.Context, query string, args ...any) (rows *sql.Rows, err error) {
	if s.failure != nil {
		return nil, s.failure
	}
	defer func() { s.noteFailure(err) }()
	if s.dialect.driverPrepares {
		return s.conn.QueryContext(ctx, query, args...)
	}
	stmt, err := s.prepare(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.QueryContext(ctx, args...)
}

// discard closes the connection for good, since it may be inside a transaction.
func (s *session) discard() {
	if !s.dialect.remote {
		// SQLite keeps its file open for them. A server, which may hang, needs no telling.
		for _, stmt := range s.prepared {
			_ = stmt.Close()
		}
	}
	_ = s.conn.Raw(func(any) error { return driver.ErrBadConn })
}
