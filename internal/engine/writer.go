package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/store"
)

const (
	maxQueuedRequests = 8192
	maxQueuedEntries  = 200_000
	// A commit takes no more requests once it has this many entries.
	fullCommit = 10_000
)

type request struct {
	size int
	fill func(*Batch)
	// keys are those of the receipts that fill reads or adds.
	keys []store.Digest
	err  error
	done chan struct{}
}

// Append runs fill, which logs about size entries, in a transaction shared
// with other waiting calls. If it returns nil, the entries are on disk and in
// the view. After a deadlock, fill runs again.
func (e *Engine) Append(size int, fill func(*Batch)) error {
	return e.enqueue(&request{size: size, fill: fill})
}

func (e *Engine) enqueue(r *request) error {
	if err := e.store.Outage(); err != nil {
		return err
	}
	defer e.queuedEntries.Add(-int64(r.size))
	if e.queuedEntries.Add(int64(r.size)) > maxQueuedEntries {
		return ErrBusy
	}
	r.done = make(chan struct{})
	select {
	case e.appends <- r:
	default:
		return ErrBusy
	}
	select {
	case <-r.done:
		return r.err
	case <-e.stopped:
		select {
		case <-r.done:
			return r.err
		default:
			return ErrClosed
		}
	}
}

// Change runs fill in a transaction of its own, which is rolled back if fill
// fails. If it returns nil, the change is on disk and in the view.
func (e *Engine) Change(ctx context.Context, fill func(Change) error) error {
	if err := e.store.Outage(); err != nil {
		return err
	}
	return e.do(ctx, func() error { return e.transact(ctx, fill) })
}

// gather adds whatever has queued to the requests of a commit. There is no timer.
func (e *Engine) gather(requests []*request) (all []*request, size int) {
	for _, r := range requests {
		size += r.size
	}
	for size < fullCommit && len(e.appends) > 0 {
		next := <-e.appends
		requests, size = append(requests, next), size+next.size
	}
	return requests, size
}

func (e *Engine) commit(ctx context.Context, first *request) {
	// Let the requests that have arrived run and queue. On one core, each would otherwise get a commit of its own.
	for queued := -1; len(e.appends) > queued; {
		queued = len(e.appends)
		runtime.Gosched()
	}
	requests := []*request{first}
	err := e.transact(ctx, func(c Change) error {
		// Only now, so that those which came during the wait for the lock join in.
		var size int
		requests, size = e.gather(requests)
		c.entries = slices.Grow(c.entries, size)
		if err := c.receipts.read(c.Tx, requests); err != nil {
			return err
		}
		for _, r := range requests {
			r.fill(c.Batch)
		}
		return c.receipts.write(c.Tx)
	})
	// Those who waited through a failure would most likely wait as long again.
	for err != nil && len(e.appends) > 0 {
		waiting := <-e.appends
		waiting.err = cmp.Or(e.store.Outage(), store.ErrUnavailable)
		close(waiting.done)
	}
	for _, r := range requests {
		r.err = err
		close(r.done)
	}
}

// transact changes memory only after the commit. It never repeats a commit
// whose outcome is unknown: if that took effect, its entries arrive by the log,
// like those of another process.
func (e *Engine) transact(ctx context.Context, fill func(Change) error) error {
	var staged update
	err := e.store.Write(ctx, func(tx *store.Tx) (err error) {
		if err := e.catchUp(tx); err != nil {
			return err
		}
		batch := &Batch{engine: e, tx: tx, View: e.View(), Now: e.Now().UTC().Truncate(time.Millisecond)}
		if err := e.runFill(fill, Change{batch, tx}); err != nil || batch.err != nil {
			return cmp.Or(err, batch.err)
		}
		batch.link()
		if err := tx.Append(batch.entries); err != nil {
			return err
		}
		for i := range batch.Deliveries {
			if err := store.Deliveries.Insert(tx, &batch.Deliveries[i]); err != nil {
				return err
			}
		}
		staged, err = e.stage(tx, batch.entries)
		return err
	})
	if errors.Is(err, store.ErrOutcomeUnknown) && len(staged.entries) > 0 {
		return e.findOutcome(ctx, staged.entries[len(staged.entries)-1].Position(), err)
	}
	if err == nil {
		e.apply(staged)
	}
	return err
}

// runFill keeps one request's fault from ending the goroutine that writes for all.
func (e *Engine) runFill(fill func(Change) error, change Change) (err error) {
	defer func() {
		if value := recover(); value != nil {
			e.opts.OnPanic()
			err = fmt.Errorf("panic in a write: %v\n%s", value, debug.Stack())
		}
	}()
	return fill(change)
}

// findOutcome asks the log whether a commit took effect. Holding the head's lock
// proves that the transaction is over, one way or the other.
func (e *Engine) findOutcome(ctx context.Context, end event.Position, unknown error) error {
	committed := false
	if e.store.Write(ctx, func(tx *store.Tx) (err error) {
		if committed, err = tx.Has(end); err != nil {
			return err
		}
		return cmp.Or(e.catchUp(tx), tx.Touch())
	}) != nil {
		return unknown
	}
	if !committed {
		return fmt.Errorf("%w: the connection broke before the commit", store.ErrUnavailable)
	}
	return nil
}
