package store

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// stepTimeout bounds each of connecting, locking the head, and committing.
	stepTimeout = 4 * time.Second
	// statementTimeout bounds the other statements of the writer and the follower.
	statementTimeout = 30 * time.Second
	// writeLockWait is how long a server lets the writer wait for a lock at a time. It is
	// below stepTimeout, so that a lock is told apart from a server that is silent.
	writeLockWait = 2 * time.Second
	// readLockWait is the same for a read, which is not tried again.
	readLockWait = 10 * time.Second
	// writePatience is how long after its first failure a write is tried again.
	writePatience = 6 * time.Second
	// A server ends a writing session that has been silent for abandonAfter, which
	// frees the lock of a process that froze. We renew ours well before that.
	abandonAfter = 10 * time.Second
	renewAfter   = abandonAfter / 2
)

// Write runs fn while no other process writes, and commits unless fn fails.
// When it returns nil the change is on disk. Once fn has started, ending ctx
// does not interrupt it.
//
// After a conflict, fn runs again on a newer state. It must therefore set all
// its results afresh, and change nothing that it takes as input.
func (s *Store) Write(ctx context.Context, fn func(*Tx) error) error {
	if err := s.Outage(); err != nil {
		return err
	}
	w := write{store: s, fn: fn}
	select {
	case w.session = <-s.writer:
	case <-ctx.Done():
		return unavailable(ctx.Err())
	}
	defer func() { s.writer <- w.session }()
	ctx = context.WithoutCancel(ctx)
	if s.dialect.remote {
		var cancel context.CancelFunc
		ctx, cancel = s.health.whileUp(ctx)
		defer cancel()
	}
	err := s.dialect.explain(w.run(ctx))
	if lost := s.checkFiles(ctx); lost != nil && err == nil {
		// The commit went to a file that may or may not be put back.
		err = fmt.Errorf("%w: %w", ErrOutcomeUnknown, lost)
	}
	s.health.noteWrite(err)
	return err
}

// write is one call of [Store.Write], over all its tries.
type write struct {
	store *Store
	fn    func(*Tx) error
	// session is nil while there is no connection.
	session *session
	// started says that the latest try got as far as fn.
	started bool
	// turn is the lease that has other nodes of a Galera cluster hold back, if we have it.
	turn *lease
	// mark is what the latest try wrote to the head's row, on Galera.
	mark int64
}

func (w *write) run(ctx context.Context) error {
	d := w.store.dialect
	if w.session != nil && d.remote && time.Since(w.session.lastUsed) > renewAfter {
		w.disconnect()
	}
	defer func() { w.turn.release(ctx) }()
	var giveUpAt time.Time
	pauses := backoff{next: 2 * time.Millisecond, longest: 50 * time.Millisecond}
	for tries := 1; ; tries++ {
		reused := w.session != nil
		err := w.try(ctx)
		if !errors.Is(err, ErrUnavailable) || errors.Is(err, ErrOutcomeUnknown) {
			return err
		}
		if tries == 1 {
			giveUpAt = time.Now().Add(writePatience)
		}
		switch failure := d.diagnose(err); {
		case time.Now().After(giveUpAt):
			return err
		case failure.transient():
			if d.galera && failure.kind == conflict && w.takeTurn(ctx) {
				continue
			}
			if pauses.sleep(ctx) != nil {
				return err
			}
		case failure.kind == readOnly && tries == 1:
			// After a failover, only a new connection leads to the new primary.
			w.store.renewConnections()
		case d.remote && reused && !w.started && !errors.Is(err, context.DeadlineExceeded):
			// The connection died while it was idle.
		default:
			return err
		}
	}
}

// try runs one transaction. It leaves a session only if that is fit for another.
func (w *write) try(ctx context.Context) (err error) {
	w.started = false
	if w.session == nil {
		if w.session, err = w.store.newSession(ctx); err != nil {
			return err
		}
	}
	tx := &Tx{ctx: ctx, conn: w.session, dialect: w.store.dialect}
	err = tx.within(stepTimeout, func() error { return w.begin(tx) })
	began := tx.head
	if err == nil {
		w.started = true
		err = w.fn(tx)
	}
	if err == nil && w.store.files != nil {
		err = w.store.files.advanceGeneration(ctx, w.session.conn)
	}
	if err == nil {
		err = w.commit(tx)
	}
	if err == nil && tx.dialect.galera && tx.head.Seq > began.Seq {
		err = w.confirmCommit(ctx, tx.head)
	}
	if err != nil && !w.rollBack(tx, err) {
		// Closing the connection rolls back too, and the next one may find a new primary.
		w.disconnect()
		return err
	}
	w.session.lastUsed = time.Now()
	return err
}

// begin returns with the head's lock.
func (w *write) begin(tx *Tx) error {
	if err := tx.exec(w.session.begin); err != nil {
		return err
	}
	if err := tx.readHead(tx.dialect.forUpdate); err != nil {
		if tx.dialect.remote && tx.dialect.diagnose(err).kind == lockTimeout {
			return &explainedError{text: ErrUnavailable.Error() + ": another session holds the write lock, which is the row of the table head", err: err}
		}
		return err
	}
	if tx.dialect.galera {
		return w.joinClusterOrder(tx)
	}
	return nil
}

func (w *write) commit(tx *Tx) error {
	if w.session.failure != nil {
		return unavailable(w.session.failure)
	}
	if tx.dialect.galera {
		if err := w.checkWhole(tx); err != nil {
			return err
		}
	}
	err := tx.within(stepTimeout, func() error { return tx.exec("COMMIT") })
	if err != nil && !tx.dialect.refusedCommit(err) {
		return fmt.Errorf("%w: %w", ErrOutcomeUnknown, err)
	}
	return err
}

// rollBack ends a transaction that failed, and reports whether the connection can be kept.
func (w *write) rollBack(tx *Tx, failure error) bool {
	if errors.Is(failure, ErrUnavailable) {
		kind := tx.dialect.diagnose(failure).kind
		if kind != conflict && kind != lockTimeout || errors.Is(failure, ErrOutcomeUnknown) {
			return false
		}
	}
	w.session.failure = nil
	return tx.within(stepTimeout, func() error { return tx.exec("ROLLBACK") }) == nil
}

func (w *write) disconnect() {
	w.session.discard()
	w.session = nil
}
