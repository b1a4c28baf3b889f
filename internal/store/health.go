package store

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
)

const (
	probeInterval = 250 * time.Millisecond
	probeTimeout  = 3 * time.Second
)

var errUnreachable = &Fault{ErrUnavailable, "it does not answer"}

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

func (s *Store) watch() {
	h := s.health
	ctx, stop := context.WithCancel(context.Background())
	h.stopWatching = stop
	h.watcher.Go(func() { every(ctx, probeInterval, func() { s.probe(ctx) }) })
	h.watcher.Go(func() {
		every(ctx, time.Second, func() {
			// Without this, a full disk would be reported until someone next writes.
			if s.WriteFailure() != nil {
				_ = s.Write(ctx, (*Tx).tryAppend)
			}
		})
	})
	if s.files != nil {
		h.watcher.Go(func() { s.watchFiles(ctx) })
	}
}

func every(ctx context.Context, interval time.Duration, do func()) {
	for {
		select {
		case <-time.After(interval):
			do()
		case <-ctx.Done():
			return
		}
	}
}

// probe checks that the database answers, and reads its clock.
func (s *Store) probe(ctx context.Context) {
	reading, trip, err := s.readClock(ctx)
	if err == nil {
		s.time.observe(reading, trip)
	}
	switch {
	case ctx.Err() != nil || !s.dialect.remote:
	case err != nil && s.Reachable():
		cause := errUnreachable
		if known := s.dialect.diagnose(err).cause; known != "" {
			cause = &Fault{ErrUnavailable, known}
		}
		s.health.up.Load().end(cause)
		s.health.logger.Error("the database is away: answering from memory, and refusing writes", "cause", cause, "error", err)
	case err == nil && !s.Reachable():
		s.renewConnections()
		s.health.markUp()
		s.health.logger.Info("the database is back")
	}
}

// readClock returns the time by a server's clock, or else by this machine's, and how long it took to read.
func (s *Store) readClock(ctx context.Context) (reading time.Time, trip time.Duration, err error) {
	sent := time.Now()
	if !s.dialect.remote {
		return s.time.machine(), time.Since(sent), nil
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	// One dead connection is no outage.
	for range 2 {
		sent = time.Now()
		if err = s.own.QueryRowContext(ctx, s.dialect.clock).Scan(millis{&reading}); err == nil {
			break
		}
		s.renewConnections()
	}
	return reading, time.Since(sent), unavailable(err)
}

// checkFiles takes an SQLite database out of use if its files are no longer in place.
func (s *Store) checkFiles(ctx context.Context) error {
	if s.files == nil {
		return nil
	}
	fault := s.files.check(ctx)
	if fault == nil {
		return nil
	}
	s.health.up.Load().end(fault)
	return fault
}

func (s *Store) watchFiles(ctx context.Context) {
	const secondsBetweenRescues = 10
	secondsLost := 0
	every(ctx, time.Second, func() {
		err := s.checkFiles(ctx)
		if err == nil {
			if !s.Reachable() {
				s.files.dropRescued()
				s.health.markUp()
				s.health.logger.Info("the database file is back, and needs no restore")
			}
			secondsLost = 0
			return
		}
		secondsLost++
		if secondsLost == 1 {
			s.health.logger.Error("answering from memory, and refusing writes", "error", err)
		}
		// Not at once: whoever deletes the whole directory would find a new file in it.
		if secondsLost%secondsBetweenRescues == 2 {
			s.files.rescue(ctx, s.health.logger)
		}
	})
}
