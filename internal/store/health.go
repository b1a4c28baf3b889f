package store

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
)

// health is what the watcher, the writer and the readers have found.
type health struct {
	// up ends, with its cause, when the database can no longer be used. All that waits for it ends too.
	up atomic.Pointer[upPeriod]
	// writeFailure is the error of the last write, if that failed.
	writeFailure atomic.Pointer[error]
	// suspension is why the database, though it answers, is not to be used.
	suspension atomic.Pointer[error]
	damage     atomic.Pointer[Fault]

	logger       *slog.Logger
	stopWatching context.CancelFunc
	watcher      sync.WaitGroup
}

type upPeriod struct {
	context.Context
	end context.CancelCauseFunc
}

func newHealth() *health {
	h := &health{logger: slog.New(slog.DiscardHandler), stopWatching: func() {}}
	h.markUp()
	return h
}

func (h *health) markUp() {
	ctx, end := context.WithCancelCause(context.Background())
	h.up.Store(&upPeriod{ctx, end})
}

func (h *health) stop() {
	h.stopWatching()
	h.watcher.Wait()
}

// whileUp returns a context that also ends when the database is found to be away.
func (h *health) whileUp(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	up := h.up.Load()
	if up.Err() != nil {
		cancel()
	}
	unlink := context.AfterFunc(up, cancel)
	return ctx, func() {
		unlink()
		cancel()
	}
}

// noteWrite records how a write ended. One that its own function refused says nothing.
func (h *health) noteWrite(err error) {
	h.noteDamage(err)
	if err == nil {
		h.writeFailure.Store(nil)
	} else if errors.Is(err, ErrUnavailable) {
		h.writeFailure.Store(&err)
	}
}

// NoteDamage remembers an error if it tells of damaged data. [Store.Read] and [Store.Write] do so themselves.
func (s *Store) NoteDamage(err error) { s.health.noteDamage(err) }

func (h *health) noteDamage(err error) {
	if fault, found := errors.AsType[*Fault](err); found && errors.Is(fault.Kind, ErrDamaged) {
		h.damage.CompareAndSwap(nil, fault)
	}
}

// Reachable reports whether the database answers. While it does not, every call fails at once.
func (s *Store) Reachable() bool { return s.health.up.Load().Err() == nil }

// Outage returns why writes are refused without a try, or nil.
func (s *Store) Outage() error {
	if !s.Reachable() {
		return context.Cause(s.health.up.Load())
	}
	if cause := s.health.suspension.Load(); cause != nil {
		return *cause
	}
	return nil
}

// Suspend makes [Store.Write] and [Store.Read] fail with cause, until it is called with nil.
// A write into a database that is being restored would spoil the restore.
func (s *Store) Suspend(cause error) {
	if cause == nil {
		s.health.suspension.Store(nil)
	} else {
		s.health.suspension.Store(&cause)
	}
}

// WriteFailure returns the error of the last write, or nil if that worked.
func (s *Store) WriteFailure() error {
	if failure := s.health.writeFailure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// Damage returns the first damage that any query has met since [Store.ForgetDamage], or nil.
func (s *Store) Damage() error {
	if fault := s.health.damage.Load(); fault != nil {
		return fault
	}
	return nil
}

// ForgetDamage is for when the damaged data has been replaced.
func (s *Store) ForgetDamage() { s.health.damage.Store(nil) }
