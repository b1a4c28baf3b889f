package store

import (
	"time"

	"github.com/irdb-project/irdb/internal/entity"
)

// Retractions holds every retraction ever made.
var Retractions = &Table[entity.Retraction]{
	name: "retractions",
	id:   func(r *entity.Retraction) *int64 { return &r.ID },
	columns: func(r *entity.Retraction) []column {
		return []column{
			{"reporter_id", &r.ReporterID}, {"since", millis{&r.Since}}, {"first_seq", &r.FirstSeq}, {"last_seq", &r.LastSeq},
			{"held_from", &r.Ended.HeldFrom}, {"held_at", millis{&r.Ended.HeldAt}}, {"voided", &r.Voided},
			{"undone_at", millis{&r.UndoneAt}}, {"created_at", millis{&r.CreatedAt}},
		}
	},
}

// NewestRetractions returns a window of them, newest first, and their number. The reporter 0 stands for all.
func (tx *Tx) NewestRetractions(reporter int64, window Window) ([]entity.Retraction, int, error) {
	var filter conditions
	filter.addIf(reporter != 0, "reporter_id = ?", reporter)
	return Retractions.newestFirst(tx, filter, window)
}

// SaveVoided keeps the result of [Tx.CountVoided].
func (tx *Tx) SaveVoided(id, count int64) error {
	return tx.exec("UPDATE retractions SET voided = ? WHERE id = ?", count, id)
}

// CountVoided returns how many of the log's entries a retraction covers.
func (tx *Tx) CountVoided(r entity.Retraction) (count int64, err error) {
	if r.Voided != nil {
		return *r.Voided, nil
	}
	heldFrom := r.LastSeq + 1
	if r.Ended.IsHeld() {
		heldFrom = r.Ended.HeldFrom
	}
	// Replicas' clocks differ by seconds, so the log is in order of time only roughly.
	before, err := tx.LastReceivedBefore(r.Since.Add(-24 * time.Hour))
	if err != nil {
		return 0, err
	}
	err = tx.queryRow("SELECT COUNT(*) FROM log WHERE seq >= ? AND seq <= ? AND reporter_id = ? AND (received_at >= ? OR seq >= ?)",
		[]any{min(max(r.FirstSeq, before), heldFrom), r.LastSeq, r.ReporterID, r.Since.UnixMilli(), heldFrom}, &count)
	return count, err
}

// CountHeld returns how many of a reporter's log entries, up to the number last, are held and not retracted.
func (tx *Tx) CountHeld(reporter entity.Reporter, last int64) (count int64, err error) {
	if !reporter.IsHeld() {
		return 0, nil
	}
	err = tx.queryRow(`SELECT COUNT(*) FROM log WHERE seq >= ? AND seq <= ? AND reporter_id = ? AND NOT EXISTS (
		SELECT 1 FROM retractions r WHERE r.reporter_id = log.reporter_id AND r.undone_at IS NULL AND log.seq BETWEEN r.first_seq AND r.last_seq
		AND (log.received_at >= r.since OR r.held_from <> 0 AND log.seq >= r.held_from))`, []any{reporter.HeldFrom, last, reporter.ID}, &count)
	return count, err
}
