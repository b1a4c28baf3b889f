package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Sweep frees the memory of reports that count nothing any more, of expired
// iprepd entries, and of addresses that have been silent for longer than the
// cut-off. It changes no score. Writes go on between steps of at most step
// cells. It returns how many cells it changed. While the clock is in doubt it does nothing.
func (e *Engine) Sweep(ctx context.Context, step int) (int, error) {
	if e.store.ClockDoubt() != nil {
		return 0, nil
	}
	view, now := e.View(), e.Now()
	horizon := e.opts.memoryHorizon(now.Unix())
	var cells, entries []ordered.Key
	pace := e.pacer.start()
	for key, c := range view.cells.All() {
		pace.step()
		tally := tallyOf(view.series, key, c)
		if int64(c.received) < horizon || tally.Series != nil && tally.Trim(view.basis.curve(key.Slot), now.Unix()) != tally {
			cells = append(cells, key)
		}
	}
	for key, stored := range view.reputations.All() {
		if pace.step(); stored.Expires <= now.UnixMilli() {
			entries = append(entries, key)
		}
	}
	for key, stored := range view.emails.All() {
		if stored.Expires <= now.UnixMilli() {
			entries = append(entries, key)
		}
	}
	inSteps := func(due []ordered.Key, sweep func(*ledger, ordered.Key)) (err error) {
		for keys := range slices.Chunk(due, step) {
			if err == nil {
				err = e.tidy(ctx, func(l *ledger) {
					for _, key := range keys {
						sweep(l, key)
					}
				})
			}
		}
		return err
	}
	return len(cells) + len(entries), cmp.Or(
		inSteps(cells, func(l *ledger, key ordered.Key) { l.sweep(key, now.Unix(), horizon) }),
		inSteps(entries, func(l *ledger, key ordered.Key) { l.sweepEntry(key, now.UnixMilli()) }),
		e.tidy(ctx, func(l *ledger) { l.dropOldActivity(now.Unix()) }),
	)
}

func (l *ledger) sweepEntry(key ordered.Key, nowMillis int64) {
	if stored, _ := l.reputations.Get(key); stored.Expires <= nowMillis {
		l.reputations.Delete(key)
	}
	if stored, _ := l.emails.Get(key); stored.Expires <= nowMillis {
		l.emails.Delete(key)
	}
}

// tidy changes the ledger in a way that no answer depends on.
func (e *Engine) tidy(ctx context.Context, change func(*ledger)) error {
	return e.do(ctx, func() error {
		change(e.ledger)
		e.publish(e.View().rules)
		return nil
	})
}

// sweep looks at the cell afresh: it may have changed since it was picked.
func (l *ledger) sweep(key ordered.Key, now, horizon int64) {
	if _, found := l.cells.Get(key); !found {
		return
	}
	c := l.cells.Upsert(key)
	if int64(c.received) < horizon {
		l.setTally(key, c, score.Tally{})
		l.cells.Delete(key)
		return
	}
	l.setTally(key, c, tallyOf(l.series.Snapshot, key, c).Trim(l.basis.curve(key.Slot), now))
}
