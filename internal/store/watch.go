package store

import (
	"context"
	"time"
)

const (
	probeInterval = 250 * time.Millisecond
	probeTimeout  = 3 * time.Second
)

var errUnreachable = &Fault{ErrUnavailable, "it does not answer"}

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
