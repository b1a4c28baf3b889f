package engine

import (
	"context"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/verdict"
)

// Sweep frees the memory of reports that count nothing any more, of expired
// iprepd entries and witnesses, and of addresses that have been silent for longer than the
// cut-off. It changes no score. Writes go on between steps of at most step
// cells. It returns how many cells it changed. While the clock is in doubt it does nothing.
func (e *Engine) Sweep(ctx context.Context, step int) (int, error) {
	if e.store.ClockDoubt() != nil {
		return 0, nil
	}
	view, now := e.View(), e.Now()
	horizon := e.opts.memoryHorizon(now.Unix())
	garbage := view.FindGarbage(now, horizon, e.Load.Start())
	for some := range slices.Chunk(garbage, step) {
		if err := e.tidy(ctx, func() { e.ledger.Free(some, now, horizon) }); err != nil {
			return len(garbage), err
		}
	}
	return len(garbage), e.tidy(ctx, func() {
		e.ledger.DropOldActivity(now.Unix())
		e.brake.dropIdle(now)
	})
}

// tidy makes a change that no verdict depends on, on the goroutine that owns the ledger.
func (e *Engine) tidy(ctx context.Context, change func()) error {
	return e.do(ctx, func() error {
		change()
		e.publish(e.View().Rules)
		return nil
	})
}

// memoryHorizon returns the time before which a silent address is dropped from memory.
// Its history is found through memory, so it stays for as long as the retention.
func (o *Options) memoryHorizon(now int64) int64 {
	return now - max(int64(max(o.Cutoff, o.Retention)/time.Second), verdict.SearchableFor)
}
