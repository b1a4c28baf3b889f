package admin

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
	"github.com/irdb-project/irdb/internal/webhook"
)

func (s *Service) webhooks() *Collection[entity.Webhook, api.WebhookInput, api.Webhook] {
	return &Collection[entity.Webhook, api.WebhookInput, api.Webhook]{
		service: s, kind: "webhook", table: store.Webhooks, notice: event.AccessChanged,
		blank: func(now time.Time) entity.Webhook {
			return entity.Webhook{Active: true, HostEvents: true, ReporterEvents: true, CreatedAt: now}
		},
		merge: func(_ *engine.Batch, row *entity.Webhook, in api.WebhookInput, p *validate.Problems) {
			validate.Assign(&row.URL, in.URL)
			if host := p.URL("url", row.URL); row.ID == 0 {
				row.Name = host
			}
			validate.Assign(&row.Name, in.Name)
			validate.Assign(&row.Secret, in.Secret)
			validate.Assign(&row.Active, in.Active)
			validate.Assign(&row.HostEvents, in.HostEvents)
			validate.Assign(&row.ReporterEvents, in.ReporterEvents)
			p.AddIf(row.Secret == "", "secret", "must not be empty")
			p.Text("secret", row.Secret)
			if in.Name != nil {
				p.Name("name", row.Name)
			}
		},
		show: func(_ *verdict.View, row entity.Webhook) api.Webhook {
			return api.Webhook{
				ID: row.ID, Name: row.Name, URL: row.URL, Active: row.Active, HostEvents: row.HostEvents, ReporterEvents: row.ReporterEvents,
				LastSuccessAt: present.TimeOrNil(row.LastSuccessAt), LastError: row.LastError, Dropped: row.Dropped, CreatedAt: present.Time(row.CreatedAt),
			}
		},
		afterUpdate: afterWebhookUpdate,
		redact:      func(out *api.Webhook) { out.URL, out.LastError = outbound.Origin(out.URL), "" },
	}
}

func afterWebhookUpdate(change engine.Change, before, after entity.Webhook) error {
	if before.Secret != after.Secret {
		if err := change.Tx.ForgetOldSecret(after.ID); err != nil {
			return err
		}
	}
	if after.LastError == "" {
		return nil
	}
	// The next retry may be a day away, and whoever saves a failing webhook has probably fixed it.
	return change.Tx.ScheduleDeliveries(after.ID, change.Now)
}

// CreateWebhook adds a webhook. Only this answer holds its secret.
func (s *Service) CreateWebhook(ctx context.Context, caller auth.Caller, in api.WebhookInput) (api.Webhook, error) {
	if in.Secret == nil {
		var key [32]byte
		_, _ = rand.Read(key[:]) // never fails
		in.Secret = new(webhook.SecretMark + base64.StdEncoding.EncodeToString(key[:]))
	}
	created, err := s.Webhooks.Create(ctx, caller, in)
	created.Secret = *in.Secret
	return created, err
}
