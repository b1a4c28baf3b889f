// Package store keeps IRDB's data in SQLite, PostgreSQL or MySQL: the log, the
// tables beside it, and checkpoints. It holds no business rules.
package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/irdb-project/irdb/internal/event"
)

var (
	// ErrUnavailable marks every failure of the database itself.
	ErrUnavailable = errors.New("the database is unavailable")
	// ErrOutcomeUnknown marks, beside ErrUnavailable, a commit that may have taken effect.
	ErrOutcomeUnknown = errors.New("the write may or may not have been stored")
	// ErrNotFound says that a row does not exist. An outage never gives it.
	ErrNotFound = errors.New("no such row")
)

func unavailable(err error) error {
	if err == nil || errors.Is(err, ErrUnavailable) {
		return err
	}
	if fault := faultOf(err); fault != nil {
		return fmt.Errorf("%w (%w)", fault, err)
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// Options say where the database is.
type Options struct {
	// URL starts with postgres:// or mysql://. If it is empty, the database is SQLite in DataDir.
	URL     string
	DataDir string
	// Clock is the machine's; nil means [time.Now].
	Clock func() time.Time
	// TrustClock follows every jump of the clock, for a caller that keeps its own time.
	TrustClock bool
	Logger     *slog.Logger
}

const readerConnections = 8

// Store is an open, migrated database. It is safe for concurrent use.
type Store struct {
	dialect *dialect
	// path is the file of an SQLite database.
	path string
	// readers serve requests. The few connections of own serve the writer, the
	// follower and the watcher, which must not queue behind slow queries.
	readers, own *sql.DB
	// writer holds the one writing session while nobody uses it; nil inside
	// means that it must be opened. A channel, so that waiters take turns.
	writer chan *session
	health *health
	time   *timekeeper
	// files is nil but for the SQLite database of a data directory.
	files   *fileGuard
	release func() error
}

// Open opens the database, creating and migrating its tables as needed.
func Open(ctx context.Context, opts Options) (s *Store, err error) {
	opts.Logger = cmp.Or(opts.Logger, slog.New(slog.DiscardHandler))
	if opts.URL == "" {
		s, err = openSQLite(ctx, opts.DataDir, opts.Logger)
	} else {
		s, err = openServer(ctx, opts.URL, opts.Logger)
	}
	if err != nil {
		return nil, err
	}
	s.health.logger, s.time = opts.Logger, newTimekeeper(opts)
	if err := s.startClock(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.watch()
	return s, nil
}

func newStore(d *dialect, readers, own *sql.DB) *Store {
	readers.SetMaxOpenConns(readerConnections)
	s := &Store{dialect: d, readers: readers, own: own, writer: make(chan *session, 1), health: newHealth(), release: func() error { return nil }}
	s.renewConnections()
	s.writer <- nil
	return s
}

// renewConnections closes the idle ones, which may lead to a server that has gone.
func (s *Store) renewConnections() {
	for _, pool := range []*sql.DB{s.readers, s.own} {
		pool.SetMaxIdleConns(0)
		pool.SetMaxIdleConns(readerConnections)
	}
}

// Close waits for the running write, if any, and closes the database.
func (s *Store) Close() error {
	s.health.stop()
	if s.files != nil {
		defer func() { _ = s.files.wal.Close() }()
		if s.files.check(context.Background()) != nil {
			s.files.rescue(context.Background(), s.health.logger)
		}
		if s.files.mustStayOpen() {
			return s.release()
		}
		_ = s.files.held.Close() // it only goes back to its pool
	}
	if open := <-s.writer; open != nil {
		open.discard()
	}
	defer func() { s.writer <- nil }()
	return errors.Join(s.readers.Close(), s.own.Close(), s.release())
}

// Read runs fn on one consistent state of the database.
func (s *Store) Read(ctx context.Context, fn func(*Tx) error) error {
	if err := s.Outage(); err != nil {
		return err
	}
	err := s.read(ctx, s.readers, fn)
	s.health.noteDamage(err)
	return err
}

// Follow is Read for the goroutines that follow the log. It works while the store
// is suspended, and leaves it to the caller to report damage.
func (s *Store) Follow(ctx context.Context, fn func(*Tx) error) error { return s.read(ctx, s.own, fn) }

func (s *Store) read(ctx context.Context, pool *sql.DB, fn func(*Tx) error) error {
	if err := s.checkFiles(ctx); err != nil {
		return err
	}
	ctx, cancel := s.health.whileUp(ctx)
	defer cancel()
	sqlTx, err := pool.BeginTx(ctx, &sql.TxOptions{ReadOnly: true, Isolation: s.dialect.snapshot})
	if err != nil {
		return unavailable(err)
	}
	defer func() { _ = sqlTx.Rollback() }()
	tx := &Tx{ctx: ctx, conn: sqlTx, dialect: s.dialect, unbounded: pool == s.readers}
	if s.dialect.pooled.Load() {
		if err := tx.exec(s.dialect.pooledRead); err != nil {
			return err
		}
	}
	if err := tx.readHead(""); err != nil {
		return s.dialect.explain(err)
	}
	return s.dialect.explain(fn(tx))
}

// Head returns the end of the log, in one round trip.
func (s *Store) Head(ctx context.Context) (event.Position, error) {
	if err := s.checkFiles(ctx); err != nil {
		return event.Position{}, err
	}
	ctx, cancel := s.health.whileUp(ctx)
	defer cancel()
	tx := &Tx{ctx: ctx, conn: s.own, dialect: s.dialect}
	err := tx.within(stepTimeout, func() error { return tx.readHead("") })
	return tx.head, err
}

// IsRemote reports whether the database is a server, and not a file of IRDB's own.
func (s *Store) IsRemote() bool { return s.dialect.remote }
