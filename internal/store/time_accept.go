package store

import (
	"fmt"
	"time"

	"github.com/irdb-project/irdb/internal/clock"
)

// AcceptedClock returns a function that follows the clock again, if any process has
// accepted it since the last such call. If tx itself did, call it only after the commit.
func (s *Store) AcceptedClock(tx *Tx) (adopt func(), err error) {
	record, err := tx.clockRecord()
	return func() { s.time.adopt(record) }, err
}

func (k *timekeeper) adopt(record clockRecord) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if record.Accepted > k.recorded.Accepted && k.Doubt() != nil {
		k.Follow()
		// The clock may have jumped again since.
		k.Resume(record.Record, time.Time{})
		k.logChange()
	}
	k.recorded.Accepted = record.Accepted
}

// datedColumns hold times that IRDB took from its clock and later acts on.
var datedColumns = [][2]string{
	{"log", "observed_at"}, {"log", "received_at"}, {"retractions", "since"}, {"feeds", "succeeded_at"}, {"webhook_deliveries", "created_at"},
}

// AcceptClock records that the clock is right in saying now, when IRDB's time
// was ahead of that by lead, which may be negative. What is dated after now moves
// back by the lead, and at least to now.
func (tx *Tx) AcceptClock(now time.Time, lead time.Duration) error {
	record, err := tx.clockRecord()
	if err != nil {
		return err
	}
	tx.unbounded = true // it goes through the whole log
	moved := false
	latest, back := now.UnixMilli(), max(lead, 0).Milliseconds()
	for _, dated := range datedColumns {
		update := fmt.Sprintf("UPDATE %[1]s SET %[2]s = CASE WHEN %[2]s > ? THEN ? ELSE %[2]s - ? END WHERE %[2]s > ?", dated[0], dated[1])
		rows, err := tx.execCounting(update, latest+back, latest, back, latest)
		if err != nil {
			return err
		}
		moved = moved || rows > 0
	}
	if moved || lead > 0 {
		for _, table := range []string{"feeds", "webhook_deliveries"} {
			if err := tx.exec("UPDATE "+table+" SET due_at = ? WHERE due_at > ?", latest, latest); err != nil {
				return err
			}
		}
	}
	return setJSONMark(tx, clockMark, clockRecord{Record: clock.Record{At: now.UTC()}, Accepted: record.Accepted + 1})
}
