package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"time"
)

const (
	// stepTimeout bounds each of connecting, locking the head, and committing.
	stepTimeout = 4 * time.Second
	// statementTimeout bounds the other statements of the writer and the follower.
	statementTimeout = 30 * time.Second
	// A server ends a writing session that has been silent for abandonAfter, which
	// frees the lock of a process that froze. We renew ours well before that.
	abandonAfter = 10 * time.Second
	renewAfter   = abandonAfter / 2
	writeTries   = 3
)

// Write runs fn while no other process writes, and commits unless fn fails.
// When it returns nil the change is on disk. Once fn has started, ending ctx
// does not interrupt it. After a deadlock, fn runs again.
func (s *Store) Write(ctx context.Context, fn func(*Tx) error) (err error) {
	if !s.Reachable() {
		return unavailable(errUnreachable)
	}
	var open *session
	select {
	case open = <-s.writer:
	case <-ctx.Done():
		return unavailable(ctx.Err())
	}
	defer func() { s.writer <- open }()
	ctx = context.WithoutCancel(ctx)
	if s.dialect.remote {
		var cancel context.CancelFunc
		ctx, cancel = s.health.whileUp(ctx)
		defer cancel()
	}
	for range writeTries {
		if open != nil && s.dialect.remote && time.Since(open.lastUsed) > renewAfter {
			open.discard()
			open = nil
		}
		reused, started := open != nil, false
		if !reused {
			open, err = s.newSession(ctx)
		}
		if open != nil {
			open, err = s.transact(ctx, open, func(tx *Tx) error {
				started = true
				return fn(tx)
			})
		}
		stale := reused && !started && !errors.Is(err, context.DeadlineExceeded) && s.dialect.remote
		if err == nil || !stale && !s.dialect.isDeadlock(err) {
			break
		}
	}
	if err == nil || errors.Is(err, ErrUnavailable) {
		s.health.writeFailed.Store(err != nil)
	}
	return err
}

// transact returns the session if it is fit for another transaction.
func (s *Store) transact(ctx context.Context, open *session, fn func(*Tx) error) (*session, error) {
	tx := &Tx{ctx: ctx, conn: open, dialect: s.dialect}
	err := tx.within(stepTimeout, func() error {
		if err := tx.exec(s.dialect.begin); err != nil {
			return err
		}
		return tx.readHead(s.dialect.forUpdate)
	})
	if err == nil {
		err = fn(tx)
	}
	if err == nil {
		if err = tx.within(stepTimeout, func() error { return tx.exec("COMMIT") }); err != nil && !s.dialect.refusedCommit(err) {
			err = fmt.Errorf("%w: %w", ErrOutcomeUnknown, err)
		}
	}
	// Closing the connection rolls back too, and the next one may find a new primary.
	if err != nil && (errors.Is(err, ErrUnavailable) || tx.within(stepTimeout, func() error { return tx.exec("ROLLBACK") }) != nil) {
		open.discard()
		return nil, err
	}
	open.lastUsed = time.Now()
	return open, err
}

// within limits the wait for a server, unless there is a limit already. One
// connection can go silent while the watcher's works.
func (tx *Tx) within(limit time.Duration, step func() error) error {
	if _, limited := tx.ctx.Deadline(); limited || !tx.dialect.remote || tx.unbounded {
		return step()
	}
	outer := tx.ctx
	ctx, cancel := context.WithTimeout(outer, limit)
	tx.ctx = ctx
	defer func() {
		tx.ctx = outer
		cancel()
	}()
	return step()
}

// session is one connection that prepares each statement once.
type session struct {
	conn     *sql.Conn
	prepared map[string]*sql.Stmt
	lastUsed time.Time
	local    bool
}

func (s *Store) newSession(ctx context.Context) (*session, error) {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	for try := 1; ; try++ {
		conn, err := s.own.Conn(ctx)
		if err != nil {
			return nil, unavailable(err)
		}
		open := &session{conn: conn, prepared: map[string]*sql.Stmt{}, local: !s.dialect.remote}
		if _, err = conn.ExecContext(ctx, s.dialect.writerSetup); err == nil {
			return open, nil
		}
		// An idle connection of the pool may have died with its server.
		if open.discard(); try == writeTries {
			return nil, unavailable(err)
		}
	}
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

func (s *session) ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error) {
	if len(args) == 0 && !s.local {
		// MySQL cannot prepare every statement.
		return s.conn.ExecContext(ctx, query)
	}
	stmt, err := s.prepare(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.ExecContext(ctx, args...)
}

func (s *session) QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error) {
	stmt, err := s.prepare(ctx, query)
	if err != nil {
		return nil, err
	}
	return stmt.QueryContext(ctx, args...)
}

// discard closes the connection for good, since it may be inside a transaction.
func (s *session) discard() {
	if s.local {
		// SQLite keeps its file open for them. A server, which may hang, needs no telling.
		for _, stmt := range s.prepared {
			_ = stmt.Close()
		}
	}
	_ = s.conn.Raw(func(any) error { return driver.ErrBadConn })
}
