package ingest

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// Repeatable is a report from a protocol that has no idempotency keys, and so tells a repeat by its content.
type Repeatable struct {
	Draft
	// Identity is what a report and its repeats have in common. It must name the protocol.
	Identity string
	// Window, unless it is 0, limits repeats to the reports observed less than this before or after it.
	Window time.Duration
}

// Outcome is what became of a [Repeatable].
type Outcome struct {
	// Problems is nil unless it was refused.
	Problems api.Details
	// Repeat says that an earlier report stands for it.
	Repeat bool
}

// ReportDistinct stores the valid reports in one transaction, but for those that repeat one which
// the reporter has sent within [api.IdempotencyWindow]. That holds across replicas and restarts.
func (s *Service) ReportDistinct(caller auth.Caller, reports []Repeatable) ([]Outcome, error) {
	if len(reports) == 0 {
		return nil, nil
	}
	now, checks, outcomes := s.engine.Now(), make([]repeatCheck, len(reports)), make([]Outcome, len(reports))
	var keys []store.Digest
	for i := range reports {
		checks[i] = repeatCheckOf(caller, &reports[i], now)
		keys = append(keys, checks[i].keys...)
	}
	err := s.engine.AppendKeyed(keys, len(reports), func(b *engine.Batch) {
		trust := b.View.Catalog.Trust(caller.ReporterID)
		for i := range reports {
			report := &reports[i]
			if report.isValid() && checks[i].repeats(b) {
				outcomes[i] = Outcome{Repeat: true}
				continue
			}
			report.logTo(b, caller.ReporterID, trust)
			outcomes[i] = Outcome{Problems: report.problems.Details}
			if outcomes[i].Problems == nil {
				checks[i].remember(b)
			}
		}
	})
	return outcomes, err
}

// repeatCheck finds the receipts of the reports that one may repeat. Time is divided into periods as long as
// the window. Each has one counted report at most, so a receipt for each period is enough.
type repeatCheck struct {
	// keys are that of the report's own period, and then those of its two neighbours, if it has a window.
	keys   []store.Digest
	at     time.Time
	window time.Duration
}

func repeatCheckOf(caller auth.Caller, report *Repeatable, now time.Time) repeatCheck {
	c := repeatCheck{at: report.entry.ObservedAt, window: report.Window}
	if c.at.IsZero() || c.at.After(now) {
		c.at = now
	}
	periods := []int64{0}
	if c.window > 0 {
		own := c.at.UnixMilli() / c.window.Milliseconds()
		periods = []int64{own, own - 1, own + 1}
	}
	for _, period := range periods {
		c.keys = append(c.keys, digest(fmt.Sprint("repeats ", caller.ReporterID, period), []byte(report.Identity)))
	}
	return c
}

func (c *repeatCheck) repeats(b *engine.Batch) bool {
	for _, key := range c.keys {
		if receipt := b.Receipt(key); receipt != nil {
			millis, _ := binary.Varint(receipt.Answer)
			if c.window == 0 || c.at.Sub(time.UnixMilli(millis)).Abs() < c.window {
				return true
			}
		}
	}
	return false
}

func (c *repeatCheck) remember(b *engine.Batch) {
	b.AddReceipt(store.Receipt{Key: c.keys[0], Answer: binary.AppendVarint(nil, c.at.UnixMilli())})
}
