package store

import (
	"errors"
	"time"
)

// Sample holds the figures of one hour that cannot be worked out later.
type Sample struct {
	Hour time.Time
	// ListSizes is keyed by policy id, and Dropped, which holds running totals, by host id.
	ListSizes map[int64]int
	Dropped   map[int64]int64
}

// AddSample does nothing if the hour has one. It deletes the samples from before a time.
func (tx *Tx) AddSample(sample Sample, keepFrom time.Time) error {
	if has, err := tx.HasSample(sample.Hour); err != nil || has {
		return err
	}
	if err := tx.exec("DELETE FROM samples WHERE taken_at < ?", keepFrom.UnixMilli()); err != nil {
		return err
	}
	return tx.exec("INSERT INTO samples (taken_at, list_sizes, dropped) VALUES (?, ?, ?)",
		sample.Hour.UnixMilli(), jsonText[map[int64]int]{&sample.ListSizes}, jsonText[map[int64]int64]{&sample.Dropped})
}

// HasSample reports whether an hour has one.
func (tx *Tx) HasSample(hour time.Time) (bool, error) {
	var count int64
	err := tx.queryRow("SELECT COUNT(*) FROM samples WHERE taken_at = ?", []any{hour.UnixMilli()}, &count)
	return count > 0, err
}

// ListSizes returns the samples from a time on, oldest first, without their Dropped.
func (tx *Tx) ListSizes(from time.Time) (samples []Sample, err error) {
	var sample Sample
	err = tx.query("SELECT taken_at, list_sizes FROM samples WHERE taken_at >= ? ORDER BY taken_at", []any{from.UnixMilli()},
		[]any{millis{&sample.Hour}, jsonText[map[int64]int]{&sample.ListSizes}}, func() error {
			samples, sample = append(samples, sample), Sample{}
			return nil
		})
	return samples, err
}

// FirstSample returns the oldest from a time on, without its ListSizes, or the zero Sample.
func (tx *Tx) FirstSample(from time.Time) (sample Sample, err error) {
	err = tx.queryRow("SELECT taken_at, dropped FROM samples WHERE taken_at >= ? ORDER BY taken_at LIMIT 1", []any{from.UnixMilli()},
		millis{&sample.Hour}, jsonText[map[int64]int64]{&sample.Dropped})
	if errors.Is(err, ErrNotFound) {
		return Sample{}, nil
	}
	return sample, err
}
