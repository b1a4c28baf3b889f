package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

var tokens = &screen[api.Paging, api.TokenUpdate, api.Token]{
	path: "/app/tokens", title: "Tokens", one: "token", createLabel: "Issue token", read: api.RoleAdmin, write: api.RoleAdmin,
	lead:     "What reporters, consumers and scripts sign in with. To rotate one, issue the new before you revoke the old.",
	empty:    "There is no token yet. Create a reporter or a consumer first, and then issue it one.",
	api:      func(c *client.Client) collection[api.Paging, api.TokenUpdate, api.Token] { return c.Tokens() },
	filter:   paged,
	identify: func(t api.Token) (int64, string) { return t.ID, t.Prefix + "…" },
	columns:  []string{"Prefix", "Kind", "Role or owner", "Last used", "Expires", "Status"},
	rows: func(v *visit) func(api.Token) []cell {
		knownReporters, knownConsumers := ownerOptions(v)
		return func(t api.Token) []cell {
			owner := pill(string(t.Role))
			if t.ReporterID != 0 {
				owner = cell{Text: labelOf(knownReporters, t.ReporterID), Href: "/app/reporters/" + idText(t.ReporterID)}
			} else if t.ConsumerID != 0 {
				owner = cell{Text: labelOf(knownConsumers, t.ConsumerID), Href: "/app/consumers/" + idText(t.ConsumerID)}
			}
			return []cell{mono(t.Prefix + "…"), text(string(t.Kind)), owner, when(t.LastUsedAt, "never"), when(t.ExpiresAt, "never"), pill(t.Status)}
		}
	},
	fields: func(v *visit, item *api.Token) []field {
		expiry := timeField("expires_at", "Expires", "Leave it empty for never.", orDefault(item, api.Token{}).ExpiresAt)
		if item != nil {
			return []field{expiry}
		}
		knownReporters, knownConsumers := ownerOptions(v)
		return []field{
			{Name: "kind", Label: "Kind", Type: "select", Options: options(api.TokenReporter, api.TokenConsumer, api.TokenAdmin)},
			{Name: "reporter_id", Label: "Reporter", Type: "select", Options: knownReporters, ShowIf: "kind=reporter", Help: choose(len(knownReporters) == 0, "Create a reporter first.", "")},
			{Name: "consumer_id", Label: "Consumer", Type: "select", Options: knownConsumers, ShowIf: "kind=consumer", Help: choose(len(knownConsumers) == 0, "Create a consumer first.", "")},
			{Name: "role", Label: "Role", Type: "select", Options: roleOptions, ShowIf: "kind=admin"},
			expiry,
		}
	},
	parse: func(_ *visit, in *input) api.TokenUpdate {
		return api.TokenUpdate{ExpiresAt: nullable(in.time("expires_at"))}
	},
	create: issueToken,
	removal: func(t api.Token) (string, string) {
		return choose(t.RevokedAt == nil, "Revoke", ""), "It stops working at once, and for good."
	},
}

func ownerOptions(v *visit) (knownReporters, knownConsumers []option) {
	return optionsOf(call(v.irdb.Reporters().All(v.ctx)).in(v), reporters.identify), optionsOf(call(v.irdb.Consumers().All(v.ctx)).in(v), consumers.identify)
}

func issueToken(v *visit, in *input) (string, error) {
	want := api.TokenInput{Kind: api.TokenKind(in.text("kind")), ExpiresAt: in.time("expires_at")}
	switch want.Kind {
	case api.TokenReporter:
		want.ReporterID = orDefault(in.id("reporter_id"), 0)
	case api.TokenConsumer:
		want.ConsumerID = orDefault(in.id("consumer_id"), 0)
	default:
		want.Role = api.Role(in.text("role"))
	}
	token, err := submit(v, in, v.irdb.Tokens().Create, want)
	if err == nil {
		v.showOnce(secret{
			Title: "Your " + string(token.Kind) + " token", Value: token.RawToken, Snippets: v.firstCommand(token),
			Note: "Copy it now: it is not shown again. The list will call it " + token.Prefix + "….",
		})
	}
	return "", err
}
