package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

var webhooks = &screen[api.Paging, api.WebhookInput, api.Webhook]{
	path: "/app/webhooks", title: "Webhooks", itemName: "webhook", readRole: api.RoleAdmin, writeRole: api.RoleAdmin,
	lead:       "URLs that are told when an address's threat status changes, a timed block starts, a host falls silent, or a reporter is held.",
	emptyText:  "There is no webhook. Add one to bring escalations to your alerting.",
	collection: func(c *client.Client) collection[api.Paging, api.WebhookInput, api.Webhook] { return c.Webhooks() },
	filter:     pagingOnly,
	identify:   func(w api.Webhook) (int64, string) { return w.ID, w.Name },
	columns:    []string{"Name", "URL", "Last delivered", ">Dropped", "Status"},
	rowBuilder: plainRows(func(w api.Webhook) []cell {
		status := activeCell(w.Active)
		if w.Active && w.LastError != "" {
			status = cell{Pill: "failing"}
		}
		status.Note = w.LastError
		return []cell{textCell(w.Name), {Text: w.URL, Mono: true, Wrap: true}, timeCell(w.LastSuccessAt, "never"), numberCell(words.Int(w.Dropped)), status}
	}),
	fields: func(_ *visit, item *api.Webhook) []field {
		w := orDefault(item, api.Webhook{HostEvents: true, ReporterEvents: true})
		return append([]field{
			nameField(w.Name), {Name: "url", Label: "URL", Value: w.URL, Required: true, Placeholder: "https://alerts.example.com/irdb"},
			checkbox("host_events", "Also tell of silent hosts", w.HostEvents),
			checkbox("reporter_events", "Also tell of held reporters", w.ReporterEvents),
		}, onlyWhenEditing(item, checkbox("active", "Active", w.Active))...)
	},
	parse: parseWebhook,
	create: func(v *visit, in *input) (string, error) {
		webhook, err := submit(v, in, v.irdb.Webhooks().Create, parseWebhook(v, in))
		if err == nil {
			v.showOnce(secret{Title: "Signing secret", Value: webhook.Secret, Note: "Copy it now: it is not shown again. Your receiver checks Webhook-Signature with it."})
		}
		return "", err
	},
	deletePrompt: func(api.Webhook) (string, string) {
		return "Delete", "Events that it has not yet received are dropped."
	},
}

func parseWebhook(v *visit, in *input) api.WebhookInput {
	return api.WebhookInput{
		Name: new(in.text("name")), URL: new(in.text("url")), Active: parseActive(v, in),
		HostEvents: in.checked("host_events"), ReporterEvents: in.checked("reporter_events"),
	}
}
