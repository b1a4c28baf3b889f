package store

import (
	"errors"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/internal/entity"
)

// Webhooks holds the receivers of events.
var Webhooks = &Table[entity.Webhook]{
	name: "webhooks",
	id:   func(w *entity.Webhook) *int64 { return &w.ID },
	columns: func(w *entity.Webhook) []column {
		return []column{
			{"name", &w.Name}, {"url", &w.URL}, {"secret", &w.Secret}, {"active", &w.Active}, {"host_events", &w.HostEvents},
			{"reporter_events", &w.ReporterEvents}, {"last_success_at", millis{&w.LastSuccessAt}}, {"last_error", &w.LastError}, {"dropped", &w.Dropped},
			{"created_at", millis{&w.CreatedAt}},
		}
	},
}

// Delivery is a row of [Deliveries]: an event that a webhook has yet to accept.
type Delivery struct {
	ID        int64
	WebhookID int64
	Payload   string
	Attempts  int64
	// DueAt is the next attempt. A process claims a delivery by moving it on.
	DueAt     time.Time
	CreatedAt time.Time
}

// Deliveries is the outbox. A row is written with the event that it tells of.
var Deliveries = &Table[Delivery]{
	name: "webhook_deliveries",
	id:   func(d *Delivery) *int64 { return &d.ID },
	columns: func(d *Delivery) []column {
		return []column{
			{"webhook_id", &d.WebhookID}, {"payload", &d.Payload}, {"attempts", &d.Attempts},
			{"due_at", millis{&d.DueAt}}, {"created_at", millis{&d.CreatedAt}},
		}
	},
}

// OldestDeliveries returns the head of a webhook's queue.
func (tx *Tx) OldestDeliveries(webhook int64, limit int) ([]Delivery, error) {
	return Deliveries.list(tx, "WHERE webhook_id = ? ORDER BY id LIMIT ?", webhook, limit)
}

// ScheduleDeliveries sets when the head of a webhook's queue is due, and so when the queue moves on.
func (tx *Tx) ScheduleDeliveries(webhook int64, due time.Time) error {
	head, err := tx.OldestDeliveries(webhook, 1)
	if err != nil || len(head) == 0 {
		return err
	}
	head[0].DueAt = due
	return Deliveries.Update(tx, head[0])
}

func throttleMark(webhook int64) string { return "webhook_throttled_" + strconv.FormatInt(webhook, 10) }

// ThrottleWebhook notes for all processes until when a webhook's receiver needs fewer requests.
func (tx *Tx) ThrottleWebhook(webhook int64, until time.Time) error {
	return setJSONMark(tx, throttleMark(webhook), until)
}

// WebhookThrottledUntil returns the zero time for a webhook that was never throttled.
func (tx *Tx) WebhookThrottledUntil(webhook int64) (time.Time, error) {
	return jsonMark[time.Time](tx, throttleMark(webhook))
}

// textSecretMark is set by migration 2.
func textSecretMark(webhook int64) string {
	return "webhook_text_secret_" + strconv.FormatInt(webhook, 10)
}

// HasOldSecret reports whether a webhook's secret is one that version 0.1.0 stored.
func (tx *Tx) HasOldSecret(webhook int64) (bool, error) {
	mark, err := tx.Mark(textSecretMark(webhook))
	return mark != "", err
}

// ForgetOldSecret is for a webhook that gets a new secret.
func (tx *Tx) ForgetOldSecret(webhook int64) error {
	return tx.deleteMark(textSecretMark(webhook))
}

// DropDeliveries deletes those of a webhook that were made before a time or are not
// among its newest keep, and returns their number. It spares one that is being retried.
func (tx *Tx) DropDeliveries(webhook int64, before time.Time, keep int) (int64, error) {
	var lastExcess int64
	err := tx.queryRow("SELECT id FROM webhook_deliveries WHERE webhook_id = ? ORDER BY id DESC LIMIT 1 OFFSET ?", []any{webhook, keep}, &lastExcess)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return 0, err
	}
	return tx.execCounting("DELETE FROM webhook_deliveries WHERE webhook_id = ? AND attempts = 0 AND (id <= ? OR created_at < ?)",
		webhook, lastExcess, before.UnixMilli())
}
