package service

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/store"
)

// Values of [api.WebhookEvent.Cause].
const (
	causeIncident = "incident"
	causeOperator = "operator"
	causeDecay    = "decay"
)

// WebhookSecretMark starts a secret whose key is in base64.
const WebhookSecretMark = "whsec_"

func (s *Service) webhooks() *Collection[store.Webhook, api.WebhookInput, api.Webhook] {
	return &Collection[store.Webhook, api.WebhookInput, api.Webhook]{
		service: s, entity: "webhook", table: store.Webhooks, notice: store.KindAccess,
		blank: func(now time.Time) store.Webhook { return store.Webhook{Active: true, CreatedAt: now} },
		merge: func(_ *engine.Batch, row *store.Webhook, in api.WebhookInput, p *problems) {
			assign(&row.URL, in.URL)
			if host := p.url("url", row.URL); row.ID == 0 {
				row.Name = host
			}
			assign(&row.Name, in.Name)
			assign(&row.Secret, in.Secret)
			assign(&row.Active, in.Active)
			p.addIf(row.Secret == "", "secret", "must not be empty")
			p.text("secret", row.Secret)
			if in.Name != nil {
				p.name("name", row.Name)
			}
		},
		show: func(_ *engine.View, row store.Webhook) api.Webhook {
			return api.Webhook{
				ID: row.ID, Name: row.Name, URL: row.URL, Active: row.Active, LastSuccessAt: shownOrNil(row.LastSuccessAt),
				LastError: row.LastError, Dropped: row.Dropped, CreatedAt: shown(row.CreatedAt),
			}
		},
		updating: updatingWebhook,
		redact:   func(webhook *api.Webhook) { webhook.URL, webhook.LastError = outbound.Origin(webhook.URL), "" },
	}
}

func updatingWebhook(change engine.Change, before, after store.Webhook) error {
	if before.Secret != after.Secret {
		if err := change.Tx.ForgetOldSecret(after.ID); err != nil {
			return err
		}
	}
	if after.LastError == "" {
		return nil
	}
	// The next retry may be a day away, and whoever saves a failing webhook has probably mended it.
	return change.Tx.ScheduleDeliveries(after.ID, change.Now)
}

// url checks the address of another server, and returns its host.
func (p *problems) url(field, text string) (host string) {
	p.text(field, text)
	parsed, err := url.Parse(text)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		p.add(field, "must be an http:// or https:// URL")
		return ""
	}
	return parsed.Hostname()
}

// CreateWebhook adds a webhook. Only this answer holds its secret.
func (s *Service) CreateWebhook(ctx context.Context, caller Caller, in api.WebhookInput) (api.Webhook, error) {
	if in.Secret == nil {
		var key [32]byte
		_, _ = rand.Read(key[:]) // never fails
		in.Secret = new(WebhookSecretMark + base64.StdEncoding.EncodeToString(key[:]))
	}
	webhook, err := s.Webhooks.Create(ctx, caller, in)
	webhook.Secret = *in.Secret
	return webhook, err
}

func hasWebhooks(view *engine.View) bool {
	return slices.ContainsFunc(view.Catalog.Webhooks, func(w store.Webhook) bool { return w.Active })
}

// announce queues the events that tell how an address went from its threat at
// an earlier time to its threat now. event has the cause filled in.
func announce(b *engine.Batch, event api.WebhookEvent, addr netip.Addr, before engine.Threat, earlier int64, after engine.Threat) {
	if !hasWebhooks(b.View) {
		return
	}
	event.Timestamp, event.Allowlisted = shown(b.Now), b.View.Allows(addr)
	event.AddressThreat = api.AddressThreat{IP: addr.String(), Threat: showThreat(b.View, after, b.Now.Unix())}
	event.PreviousStatus = b.View.Escalation().Status(before.At(earlier))
	queue := func(eventType string) {
		event.Type = eventType
		payload, _ := json.Marshal(event) // has no field that can fail
		for _, webhook := range b.View.Catalog.Webhooks {
			if webhook.Active {
				b.Deliveries = append(b.Deliveries, store.Delivery{WebhookID: webhook.ID, Payload: string(payload), DueAt: b.Now, CreatedAt: b.Now})
			}
		}
	}
	if event.Status != event.PreviousStatus {
		queue(api.EventStatusChanged)
	}
	// A receiver may act on a block, so only one that a list can have is announced.
	if event.Block != nil && after.Block.Until > before.Block.Until && !event.Allowlisted && ipnet.Listable(addr) {
		queue(api.EventBlockStarted)
	}
}

const decayAnnouncedMark = "decay_announced"

// lastAnnounced returns the time up to which the webhooks know of a threat's decay.
func lastAnnounced(b *engine.Batch, threat engine.Threat) int64 {
	now, rules := b.Now.Unix(), b.View.Escalation()
	if !hasWebhooks(b.View) || rules.Status(threat.At(threat.Written)) == rules.Status(threat.At(now)) {
		return now
	}
	last, _ := strconv.ParseInt(b.Mark(decayAnnouncedMark), 10, 64)
	return min(max(last, threat.Written), now)
}

// AnnounceDecay tells the webhooks of the statuses that time alone has changed
// since the last call, and returns the number of deliveries.
func (s *Service) AnnounceDecay(ctx context.Context) (queued int64, err error) {
	err = s.engine.Change(ctx, func(change engine.Change) error {
		now := change.Now.Unix()
		if hasWebhooks(change.View) {
			for addr, threat := range change.View.Threats() {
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

// announceRetraction tells of the statuses that differ from those in before.
func (s *Service) announceRetraction(ctx context.Context, before *engine.View) error {
	if !hasWebhooks(before) {
		return nil
	}
	return s.engine.Change(ctx, func(change engine.Change) error {
		for addr, old := range before.Threats() {
			// What was written since has been announced by its own event.
			if current := change.View.Threat(addr); current != *old && current.Written <= old.Written {
				announce(change.Batch, api.WebhookEvent{Cause: causeOperator}, addr, *old, change.Now.Unix(), current)
			}
		}
		return nil
	})
}
