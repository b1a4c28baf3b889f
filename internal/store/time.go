package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/clock"
)

const (
	clockMark = "clock"
	// recordInterval is how often a running server records the time.
	recordInterval = time.Minute
	// clockMargin is how far a reading may differ from our time before it is followed.
	clockMargin = 500 * time.Millisecond
)

// clockRecord is the content of clockMark.
type clockRecord struct {
	clock.Record
	// Accepted counts the times that a doubted clock was accepted.
	Accepted int64 `json:"accepted"`
}

// timekeeper follows the clock of a database server, or else this machine's.
type timekeeper struct {
	*clock.Guard
	machine func() time.Time
	// unguarded follows every jump.
	unguarded bool
	logger    *slog.Logger

	mu        sync.Mutex
	suspended time.Duration
	doubted   bool
	// recorded is what this process last read or wrote, and recordedAt when it wrote that.
	recorded   clockRecord
	recordedAt time.Time
}

func newTimekeeper(opts Options) *timekeeper {
	k := &timekeeper{machine: opts.Clock, unguarded: opts.TrustClock, logger: opts.Logger, suspended: clock.Suspended()}
	if k.machine == nil {
		k.machine = time.Now
	}
	started := time.Now()
	k.Guard = clock.NewGuard(k.machine(), func() time.Duration { return time.Since(started) })
	return k
}

// observe takes a reading that was made at some moment of the last trip.
func (k *timekeeper) observe(reading time.Time, trip time.Duration) {
	if trip > probeTimeout {
		return // the process was frozen meanwhile
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if missed := clock.Suspended() - k.suspended; missed > time.Second {
		k.suspended += missed
		k.Skip(missed)
	}
	k.Observe(reading.Add(trip/2), clockMargin+trip)
	if k.unguarded && k.Doubt() != nil {
		k.Follow()
	}
	k.logChange()
}

// logChange needs the lock.
func (k *timekeeper) logChange() {
	doubt := k.Doubt()
	switch {
	case doubt != nil && !k.doubted:
		k.logger.Error(describeDoubt(doubt))
	case doubt == nil && k.doubted:
		k.logger.Info("following the clock again", "time", k.Now().UTC().Format(time.RFC3339))
	}
	k.doubted = doubt != nil
}

func describeDoubt(doubt *clock.Doubt) string {
	return fmt.Sprintf("the clock says %s, but counting on from its last good time gives %s. IRDB goes by the latter and deletes nothing. "+
		`Put the clock right, or if it is right, run "irdb clock accept"`,
		doubt.Reading.UTC().Format(time.RFC3339), doubt.Reading.Add(-doubt.Offset).UTC().Format(time.RFC3339))
}

// Now returns the time by the database server's clock, so that all processes
// agree on it whatever their own clocks say. It does not follow a jump.
func (s *Store) Now() time.Time { return s.time.Now() }

// ClockDoubt returns nil unless the clock has jumped and is not being followed.
func (s *Store) ClockDoubt() *clock.Doubt { return s.time.Doubt() }

// CheckClock returns an error, which anyone may be shown, while the clock is in doubt.
func (s *Store) CheckClock() error {
	if doubt := s.ClockDoubt(); doubt != nil {
		return errors.New(describeDoubt(doubt))
	}
	return nil
}

// startClock takes the first reading, and checks it against the last time that the database knows of.
func (s *Store) startClock(ctx context.Context) error {
	k := s.time
	reading, trip, err := s.readClock(ctx)
	if err != nil {
		return err
	}
	var second time.Time
	if s.dialect.remote {
		second = k.machine()
		if offset := reading.Sub(second); offset.Abs() > clockMargin+trip {
			k.logger.Warn("the database's clock, which IRDB goes by, differs from this machine's", "offset", offset)
			k.Observe(reading.Add(trip/2), 0)
			k.Follow()
		}
	}
	if k.unguarded {
		return nil
	}
	err = s.Follow(ctx, func(tx *Tx) (err error) {
		k.recorded, err = tx.lastKnownTime(reading)
		return err
	})
	// A damaged database must open, so that it can be checked and salvaged.
	if err != nil && !errors.Is(err, ErrDamaged) {
		return err
	}
	k.Resume(k.recorded.Record, second)
	k.logChange()
	return nil
}

func (tx *Tx) clockRecord() (record clockRecord, err error) {
	text, err := tx.Mark(clockMark)
	if err == nil && text != "" && json.Unmarshal([]byte(text), &record) != nil {
		record = clockRecord{} // it is written afresh within a minute
	}
	return record, err
}

// lastKnownTime is the record, moved on to any later sign of life. A job's run
// that is dated after now is no such sign: one short jump can have left it.
func (tx *Tx) lastKnownTime(now time.Time) (clockRecord, error) {
	record, err := tx.clockRecord()
	if err != nil {
		return record, err
	}
	for query, arg := range map[string]int64{
		"SELECT MAX(received_at) FROM log WHERE seq = ?":             tx.head.Seq,
		"SELECT MAX(started_at) FROM job_runs WHERE started_at <= ?": now.UnixMilli(),
	} {
		var sign time.Time
		if err := tx.queryRow(query, []any{arg}, millis{&sign}); err != nil {
			return record, err
		}
		if sign.After(record.At) {
			record.At = sign
		}
	}
	return record, nil
}

// RecordTime leaves the time, and any doubt about it, for the next start. Call
// it often: it writes once a minute, and when the doubt changes.
func (s *Store) RecordTime(ctx context.Context) error {
	k := s.time
	if k.unguarded || s.Outage() != nil {
		return nil
	}
	k.mu.Lock()
	due := time.Since(k.recordedAt) >= recordInterval || (k.record().Offset-k.recorded.Offset).Abs() > clock.Tolerance
	k.mu.Unlock()
	if !due {
		return nil
	}
	var record clockRecord
	if err := s.Write(ctx, func(tx *Tx) error {
		adopt, err := s.AcceptedClock(tx)
		if err != nil {
			return err
		}
		adopt()
		k.mu.Lock()
		record = k.record()
		k.mu.Unlock()
		return setJSONMark(tx, clockMark, record)
	}); err != nil {
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.recorded.Record, k.recordedAt = record.Record, time.Now()
	return nil
}

// record needs the lock.
func (k *timekeeper) record() clockRecord {
	record := clockRecord{Record: clock.Record{At: k.Now().UTC()}, Accepted: k.recorded.Accepted}
	if doubt := k.Doubt(); doubt != nil {
		record.Offset = doubt.Offset
	}
	return record
}
