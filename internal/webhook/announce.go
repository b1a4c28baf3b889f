package webhook

import (
	"context"
	"encoding/json"
	"net/netip"
	"slices"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Values of [api.WebhookEvent.Cause].
const (
	causeIncident = "incident"
	causeOperator = "operator"
	causeDecay    = "decay"
)

// SecretMark is the prefix of a secret whose key is in base64.
const SecretMark = "whsec_"

// LogThreat logs an entry that changes a threat, queues its webhook messages, and returns the new threat.
func LogThreat(b *engine.Batch, entry event.Entry) ledger.Threat {
	message := api.WebhookEvent{Cause: causeOperator}
	if entry.Incident != nil {
		message = api.WebhookEvent{Cause: causeIncident, Rule: entry.Incident.Rule}
	}
	before, after := b.LogThreat(entry)
	announce(b, message, entry.Addr, before, lastAnnounced(b, before), after)
	return after
}

func hasWebhooks(view *verdict.View) bool {
	return slices.ContainsFunc(view.Catalog.Webhooks, func(w entity.Webhook) bool { return w.Active })
}

// announce queues the events that tell how an address went from its threat at
// an earlier time to its threat now. message has the cause filled in.
func announce(b *engine.Batch, message api.WebhookEvent, addr netip.Addr, before ledger.Threat, earlier int64, after ledger.Threat) {
	if !hasWebhooks(b.View) {
		return
	}
	message.Timestamp, message.Allowlisted = present.Time(b.Now), b.View.Allows(addr)
	message.AddressThreat = api.AddressThreat{IP: addr.String(), Threat: present.Threat(b.View, after, b.Now.Unix())}
	message.PreviousStatus = b.View.Escalation.Status(before.At(earlier))
	queue := func(eventType string) {
		message.Type = eventType
		enqueue(b, message, func(entity.Webhook) bool { return true })
	}
	if message.Status != message.PreviousStatus {
		queue(api.EventStatusChanged)
	}
	// A receiver may act on a block, so one is announced only if the address can be listed.
	if message.Block != nil && after.Block.Until > before.Block.Until && !message.Allowlisted && ipnet.Listable(addr) {
		queue(api.EventBlockStarted)
	}
}

func enqueue[Message any](b *engine.Batch, message Message, wants func(entity.Webhook) bool) {
	payload, _ := json.Marshal(message) // has no field that can fail
	for _, webhook := range b.View.Catalog.Webhooks {
		if webhook.Active && wants(webhook) {
			b.Deliveries = append(b.Deliveries, store.Delivery{WebhookID: webhook.ID, Payload: string(payload), DueAt: b.Now, CreatedAt: b.Now})
		}
	}
}

// AnnounceHost queues the message that a host has fallen silent, or is back.
func AnnounceHost(b *engine.Batch, host api.Host) {
	message := api.HostEvent{Type: api.EventHostBack, Timestamp: present.Time(b.Now), Host: host}
	if host.State == api.HostSilent {
		message.Type = api.EventHostSilent
	}
	enqueue(b, message, func(webhook entity.Webhook) bool { return webhook.HostEvents })
}

// AnnounceReporter queues the message that a reporter is held, or no longer.
func AnnounceReporter(b *engine.Batch, reporter api.Reporter) {
	message := api.ReporterEvent{Type: api.EventReporterResumed, Timestamp: present.Time(b.Now), Reporter: reporter}
	if reporter.Held {
		message.Type = api.EventReporterHeld
	}
	enqueue(b, message, func(webhook entity.Webhook) bool { return webhook.ReporterEvents })
}

const decayAnnouncedMark = "decay_announced"

// lastAnnounced returns the time up to which the webhooks know of a threat's decay.
func lastAnnounced(b *engine.Batch, threat ledger.Threat) int64 {
	now, escalation := b.Now.Unix(), b.View.Escalation
	if !hasWebhooks(b.View) || escalation.Status(threat.At(threat.Written)) == escalation.Status(threat.At(now)) {
		return now
	}
	last, _ := strconv.ParseInt(b.Mark(decayAnnouncedMark), 10, 64)
	return min(max(last, threat.Written), now)
}

// AnnounceDecay tells the webhooks of the statuses that time alone has changed
// since the last call, and returns the number of deliveries.
func AnnounceDecay(ctx context.Context, eng *engine.Engine) (queued int64, err error) {
	err = eng.Change(ctx, func(change engine.Change) error {
		now := change.Now.Unix()
		if hasWebhooks(change.View) {
			for addr, threat := range change.View.Threats(ipnet.Everywhere) {
				if earlier := lastAnnounced(change.Batch, *threat); earlier < now {
					announce(change.Batch, api.WebhookEvent{Cause: causeDecay}, addr, *threat, earlier, *threat)
				}
			}
		}
		queued = int64(len(change.Deliveries))
		return change.Tx.SetMark(decayAnnouncedMark, strconv.FormatInt(now, 10))
	})
	return queued, err
}

// AnnounceRecount queues messages for the threats that a retraction, its undoing or a release has changed between two views.
func AnnounceRecount(ctx context.Context, eng *engine.Engine, before, after *verdict.View) error {
	if !hasWebhooks(before) {
		return nil
	}
	return eng.Change(ctx, func(change engine.Change) error {
		for addr := range after.ChangedThreats(&before.State) {
			announce(change.Batch, api.WebhookEvent{Cause: causeOperator}, addr, before.Threat(addr), change.Now.Unix(), change.View.Threat(addr))
		}
		return nil
	})
}
