package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

var tokens = &screen[api.Paging, api.TokenUpdate, api.Token]{
	path: "/app/tokens", title: "Tokens", itemName: "token", createLabel: "Issue token", readRole: api.RoleAdmin, writeRole: api.RoleAdmin,
	lead:       "What reporters, consumers and scripts sign in with. To rotate one, issue the new before you revoke the old.",
	emptyText:  "There is no token yet. Create a reporter or a consumer first, and then issue it one.",
	collection: func(c *client.Client) collection[api.Paging, api.TokenUpdate, api.Token] { return c.Tokens() },
	filter:     pagingOnly,
	identify:   func(t api.Token) (int64, string) { return t.ID, t.Prefix + "…" },
	columns:    []string{"Prefix", "Kind", "Role or owner", "Last used", "Expires", "Status"},
	rowBuilder: func(v *visit) func(api.Token) []cell {
		reporterOptions, consumerOptions := tokenOwnerOptions(v)
		return func(t api.Token) []cell {
			owner := pillCell(string(t.Role))
			if t.ReporterID != 0 {
				owner = cell{Text: labelOf(reporterOptions, t.ReporterID), Href: reporterPath(t.ReporterID)}
			} else if t.ConsumerID != 0 {
				owner = cell{Text: labelOf(consumerOptions, t.ConsumerID), Href: consumerPath(t.ConsumerID)}
			}
			return []cell{monoCell(t.Prefix + "…"), textCell(string(t.Kind)), owner, timeCell(t.LastUsedAt, "never"), timeCell(t.ExpiresAt, "never"), pillCell(t.Status)}
		}
	},
	fields: func(v *visit, item *api.Token) []field {
		expiry := expiryField(orDefault(item, api.Token{}).ExpiresAt)
		if item != nil {
			return []field{expiry}
		}
		reporterOptions, consumerOptions := tokenOwnerOptions(v)
		return []field{
			{Name: "kind", Label: "Kind", Type: "select", Options: enumOptions(api.TokenReporter, api.TokenConsumer, api.TokenAdmin)},
			{Name: "reporter_id", Label: "Reporter", Type: "select", Options: reporterOptions, ShowIf: "kind=reporter", Help: choose(len(reporterOptions) == 0, "Create a reporter first.", "")},
			{Name: "consumer_id", Label: "Consumer", Type: "select", Options: consumerOptions, ShowIf: "kind=consumer", Help: choose(len(consumerOptions) == 0, "Create a consumer first.", "")},
			{Name: "role", Label: "Role", Type: "select", Options: roleOptions, ShowIf: "kind=admin"},
			expiry,
		}
	},
	parse: func(_ *visit, in *input) api.TokenUpdate {
		return api.TokenUpdate{ExpiresAt: nullable(in.time("expires_at"))}
	},
	create: issueToken,
	deletePrompt: func(t api.Token) (string, string) {
		return choose(t.RevokedAt == nil, "Revoke", ""), "It stops working at once, and for good."
	},
}

func tokenOwnerOptions(v *visit) (reporterOptions, consumerOptions []option) {
	return optionsOf(call(v.irdb.Reporters().All(v.ctx)).orFail(v), reporters.identify), optionsOf(call(v.irdb.Consumers().All(v.ctx)).orFail(v), consumers.identify)
}

func issueToken(v *visit, in *input) (string, error) {
	request := api.TokenInput{Kind: api.TokenKind(in.text("kind")), ExpiresAt: in.time("expires_at")}
	switch request.Kind {
	case api.TokenReporter:
		request.ReporterID = orDefault(in.integer64("reporter_id"), 0)
	case api.TokenConsumer:
		request.ConsumerID = orDefault(in.integer64("consumer_id"), 0)
	default:
		request.Role = api.Role(in.text("role"))
	}
	token, err := submit(v, in, v.irdb.Tokens().Create, request)
	if err == nil {
		v.showOnce(secret{
			Title: "Your " + string(token.Kind) + " token", Value: token.RawToken, Snippets: v.starterSnippets(token),
			Note: "Copy it now: it is not shown again. The list will call it " + token.Prefix + "…. " + v.addressAdvice(),
		})
	}
	return "", err
}
