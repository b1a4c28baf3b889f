package webhook

import (
	"context"
	"errors"
	"net/http"
	"strconv"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/store"
)

// settle records how a turn went, and schedules the next.
func (d *Dispatcher) settle(ctx context.Context, t turn) error {
	if refusalIn(t.failure).status == http.StatusGone {
		if err := d.disable(ctx, t.hook); err != nil {
			return err
		}
	}
	return d.store.Write(ctx, func(tx *store.Tx) error {
		hook, err := store.Webhooks.Get(tx, t.hook.ID)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		for _, delivery := range t.claimed[:t.sent] {
			if err := store.Deliveries.Delete(tx, delivery.ID); err != nil {
				return err
			}
			hook.LastSuccessAt, hook.LastError = d.engine.Now(), ""
		}
		if t.failure != nil {
			err = d.recordFailure(tx, &hook, t.claimed[t.sent], t.failure)
		} else if t.throttled {
			err = tx.ScheduleDeliveries(hook.ID, d.engine.Now().Add(throttledPause))
		}
		if err != nil {
			return err
		}
		return store.Webhooks.Update(tx, hook)
	})
}

// recordFailure schedules a delivery's next attempt, or gives it up. The caller saves hook.
func (d *Dispatcher) recordFailure(tx *store.Tx, hook *entity.Webhook, failed store.Delivery, failure error) error {
	hook.LastError = store.Printable(failure.Error())
	// The cause is not logged: it may quote a response that echoes a secret in the URL.
	d.logger.Warn("a webhook failed. Its last_error says why", "webhook", hook.Name)

	answer := refusalIn(failure)
	wait := answer.retryAfter
	var err error
	failed.Attempts++
	if failed.Attempts < maxAttempts {
		wait = max(wait, retryDelay(failed.Attempts))
		err = store.Deliveries.Update(tx, failed)
	} else {
		hook.Dropped++
		err = store.Deliveries.Delete(tx, failed.ID)
	}
	if err != nil {
		return err
	}
	// Retry-After is about the receiver, so it also holds for the delivery after one that is given up.
	next := d.engine.Now().Add(wait)
	if answer.overloaded() {
		if err := tx.ThrottleWebhook(hook.ID, next.Add(throttleLength)); err != nil {
			return err
		}
	}
	return tx.ScheduleDeliveries(hook.ID, next)
}

// disable deactivates a webhook whose receiver is gone, unless it has been given another URL meanwhile.
func (d *Dispatcher) disable(ctx context.Context, gone entity.Webhook) error {
	return d.engine.Change(ctx, func(change engine.Change) error {
		hook, err := store.Webhooks.Get(change.Tx, gone.ID)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		}
		if err != nil || hook.URL != gone.URL {
			return err
		}
		hook.Active = false
		if err := store.Webhooks.Update(change.Tx, hook); err != nil {
			return err
		}
		change.Log(event.Entry{Kind: event.AccessChanged, SubjectID: hook.ID})
		details := struct {
			Reason string `json:"reason"`
		}{"the receiver answered 410 Gone"}
		return auth.Audit(change.Tx, change.Now, auth.Caller{}, "webhook", "disabled", strconv.FormatInt(hook.ID, 10), details)
	})
}
