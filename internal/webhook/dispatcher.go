// Package webhook delivers the events in the outbox: in order for each webhook,
// at least once, and by one process at a time.
package webhook

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/store"
)

const (
	pollInterval = 250 * time.Millisecond
	// A turn starts no request after turnLength, so it ends well within its lease.
	turnSize       = 100
	turnLength     = 5 * time.Second
	requestTimeout = 10 * time.Second
	lease          = 30 * time.Second

	maxAttempts = 8
	maxBackoff  = 10 * time.Minute
	maxQueued   = 10_000
	maxAge      = 24 * time.Hour
)

// Dispatcher sends the deliveries that are due.
type Dispatcher struct {
	store  *store.Store
	engine *engine.Engine
	client *http.Client
	logger *slog.Logger
}

// NewDispatcher returns a dispatcher. allowPrivate lets it reach private addresses.
func NewDispatcher(db *store.Store, eng *engine.Engine, allowPrivate bool, logger *slog.Logger) *Dispatcher {
	client := outbound.NewClient(allowPrivate)
	client.Timeout = requestTimeout
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Dispatcher{store: db, engine: eng, client: client, logger: logger}
}

// Run delivers until ctx ends. A slow receiver holds up no other.
func (d *Dispatcher) Run(ctx context.Context) {
	var workers sync.WaitGroup
	var busy sync.Map
	defer workers.Wait()
	for ctx.Err() == nil {
		for _, hook := range d.engine.View().Catalog.Webhooks {
			if _, taken := busy.LoadOrStore(hook.ID, true); taken {
				continue
			}
			workers.Go(func() {
				defer busy.Delete(hook.ID)
				if err := d.Drain(ctx, hook.ID); err != nil && ctx.Err() == nil && d.engine.DatabaseOK() {
					d.logger.Warn("cannot read or update a webhook's queue", "webhook", hook.Name, "error", err)
				}
			})
		}
		select {
		case <-time.After(pollInterval):
		case <-ctx.Done():
		}
	}
}

// Drain sends a webhook's deliveries until none is due.
func (d *Dispatcher) Drain(ctx context.Context, id int64) error {
	for {
		hook, claimed, err := d.claim(ctx, id)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		}
		if err != nil || len(claimed) == 0 {
			return err
		}
		sent, started := 0, time.Now()
		var failure error
		for sent < len(claimed) && failure == nil && time.Since(started) < turnLength {
			if failure = d.send(ctx, hook, claimed[sent]); failure == nil {
				sent++
			}
		}
		if err := d.settle(context.WithoutCancel(ctx), id, claimed, sent, failure); err != nil {
			return err
		}
	}
}

// claim takes the head of the queue, if it is due. While the head's lease lasts,
// no other process takes any of the queue.
func (d *Dispatcher) claim(ctx context.Context, id int64) (hook store.Webhook, claimed []store.Delivery, err error) {
	look := func(tx *store.Tx) (err error) {
		if hook, err = store.Webhooks.Get(tx, id); err != nil {
			return err
		}
		claimed, err = tx.OldestDeliveries(id, 1)
		if !hook.Active || len(claimed) > 0 && claimed[0].DueAt.After(d.engine.Now()) {
			claimed = nil
		}
		return err
	}
	// Reading first keeps an idle queue from taking the write lock.
	if err := d.store.Read(ctx, look); err != nil || len(claimed) == 0 {
		return hook, nil, err
	}
	err = d.store.Write(ctx, func(tx *store.Tx) error {
		if err := look(tx); err != nil || len(claimed) == 0 {
			return err
		}
		dropped, err := tx.DropDeliveries(id, d.engine.Now().Add(-maxAge), maxQueued)
		if hook.Dropped += dropped; err == nil && dropped > 0 {
			err = store.Webhooks.Update(tx, hook)
		}
		if err != nil {
			return err
		}
		if claimed, err = tx.OldestDeliveries(id, turnSize); err != nil || len(claimed) == 0 {
			return err
		}
		claimed[0].DueAt = d.engine.Now().Add(lease)
		return store.Deliveries.Update(tx, claimed[0])
	})
	return hook, claimed, err
}

// settle records a turn in which the first sent deliveries were accepted, and
// the next one failed if failure is not nil.
func (d *Dispatcher) settle(ctx context.Context, id int64, claimed []store.Delivery, sent int, failure error) error {
	return d.store.Write(ctx, func(tx *store.Tx) error {
		hook, err := store.Webhooks.Get(tx, id)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		done := claimed[:sent]
		if hook.LastError = ""; sent > 0 {
			hook.LastSuccessAt = d.engine.Now()
		}
		if failure != nil {
			hook.LastError = store.Printable(failure.Error())
			// Not the cause, which may quote an answer that echoes the URL's key.
			d.logger.Warn("a webhook failed. Its last_error says why", "webhook", hook.Name)
			failed := claimed[sent]
			failed.Attempts++
			failed.DueAt = d.engine.Now().Add(backoff(failed.Attempts))
			if err := store.Deliveries.Update(tx, failed); err != nil {
				return err
			}
			if failed.Attempts >= maxAttempts {
				done, hook.Dropped = claimed[:sent+1], hook.Dropped+1
			}
		}
		for _, delivery := range done {
			if err := store.Deliveries.Delete(tx, delivery.ID); err != nil {
				return err
			}
		}
		return store.Webhooks.Update(tx, hook)
	})
}

// backoff is 1, 3, 9, … seconds.
func backoff(attempts int64) time.Duration {
	wait := time.Second
	for range attempts - 1 {
		wait = min(3*wait, maxBackoff)
	}
	return wait
}
