package console

import (
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

var consumers = &screen[api.Paging, api.ConsumerInput, api.Consumer]{
	path: "/app/consumers", title: "Consumers", one: "consumer", read: api.RoleViewer, write: api.RoleAdmin,
	lead:     "The firewalls, proxies and applications that follow a policy.",
	empty:    "Nothing pulls a list yet. Create a consumer for each firewall, and then issue it a token.",
	api:      func(c *client.Client) collection[api.Paging, api.ConsumerInput, api.Consumer] { return c.Consumers() },
	filter:   paged,
	identify: func(c api.Consumer) (int64, string) { return c.ID, c.Name },
	columns:  []string{"Name", "Policy", "Description", "Last heard from", "Status"},
	rows: func(v *visit) func(api.Consumer) []cell {
		known := policyOptions(v)
		return func(c api.Consumer) []cell {
			policy := cell{Text: labelOf(known, c.PolicyID), Href: "/app/policies/" + idText(c.PolicyID)}
			return []cell{text(c.Name), policy, text(c.Description), when(c.LastSeenAt, "never"), activeCell(c.Active)}
		}
	},
	fields: func(v *visit, item *api.Consumer) []field {
		c, known := orDefault(item, api.Consumer{}), policyOptions(v)
		policy := field{Name: "policy_id", Label: "Policy", Type: "select", Value: idText(c.PolicyID), Options: known, Required: true}
		if usual := slices.IndexFunc(known, func(o option) bool { return o.Label == "moderate" }); item == nil && usual >= 0 {
			policy.Value = known[usual].Value
		}
		return append([]field{nameField(c.Name), policy, descriptionField(c.Description)}, onlyWhenEditing(item, checkbox("active", "Active", c.Active))...)
	},
	parse: parseConsumer,
	create: func(v *visit, in *input) (string, error) {
		_, err := submit(v, in, v.irdb.Consumers().Create, parseConsumer(v, in))
		return "", err
	},
	removal: func(c api.Consumer) (string, string) {
		return choose(c.Active, "Deactivate", ""), "Its tokens stop working, so it gets no more lists."
	},
	more: func(v *visit, _ api.Consumer) []card {
		return []card{{Title: "Set-up", Note: "Put one of this consumer's tokens in place of TOKEN. The steps for appliances were not tried on a device.", Width: "half", Snippets: v.consumerRecipes("TOKEN")}}
	},
}

func parseConsumer(v *visit, in *input) api.ConsumerInput {
	return api.ConsumerInput{Name: new(in.text("name")), Description: new(in.text("description")), PolicyID: in.id("policy_id"), Active: activeOf(v, in)}
}

func policyOptions(v *visit) []option {
	return optionsOf(call(v.irdb.Policies().All(v.ctx)).in(v), policies.identify)
}
