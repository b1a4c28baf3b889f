package console

import (
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

const consumersPath = "/app/consumers"

func consumerPath(id int64) string { return consumersPath + "/" + formatID(id) }

var consumers = &screen[api.Paging, api.ConsumerInput, api.Consumer]{
	path: consumersPath, title: "Consumers", itemName: "consumer", readRole: api.RoleViewer, writeRole: api.RoleAdmin,
	lead:       "The firewalls, proxies and applications that follow a policy.",
	emptyText:  "Nothing pulls a list yet. Create a consumer for each firewall, and then issue it a token.",
	collection: func(c *client.Client) collection[api.Paging, api.ConsumerInput, api.Consumer] { return c.Consumers() },
	filter:     pagingOnly,
	identify:   func(c api.Consumer) (int64, string) { return c.ID, c.Name },
	columns:    []string{"Name", "Policy", "Description", "Last heard from", "Firewall", "Status"},
	rowBuilder: func(v *visit) func(api.Consumer) []cell {
		choices, states := policyOptions(v), map[int64]api.HostState{}
		for _, host := range call(v.irdb.Hosts().All(v.ctx)).orFail(v) {
			states[host.ConsumerID] = host.State
		}
		return func(c api.Consumer) []cell {
			policy := cell{Text: labelOf(choices, c.PolicyID), Href: policyPath(c.PolicyID)}
			return []cell{textCell(c.Name), policy, textCell(c.Description), timeCell(c.LastSeenAt, "never"), pillCell(string(states[c.ID])), activeCell(c.Active)}
		}
	},
	fields: func(v *visit, item *api.Consumer) []field {
		c, policy := orDefault(item, api.Consumer{}), policyField(v, item)
		return append([]field{nameField(c.Name), policy, descriptionField(c.Description)}, onlyWhenEditing(item, checkbox("active", "Active", c.Active))...)
	},
	parse: parseConsumer,
	create: func(v *visit, in *input) (string, error) {
		_, err := submit(v, in, v.irdb.Consumers().Create, parseConsumer(v, in))
		return "", err
	},
	deletePrompt: func(c api.Consumer) (string, string) {
		return choose(c.Active, "Deactivate", ""), "Its tokens stop working, so it gets no more lists."
	},
	topCards: enforcingCards,
	extraCards: func(v *visit, _ api.Consumer) []card {
		note := "Put one of this consumer's tokens in place of TOKEN. The steps for appliances were not tried on a device. " + v.addressAdvice()
		return []card{{Title: "Set-up", Note: note, Width: "half", Snippets: v.consumerRecipes("TOKEN")}}
	},
}

func parseConsumer(v *visit, in *input) api.ConsumerInput {
	return api.ConsumerInput{Name: new(in.text("name")), Description: new(in.text("description")), PolicyID: in.integer64("policy_id"), Active: parseActive(v, in)}
}

// policyField starts at a consumer's policy, or without one at "moderate".
func policyField(v *visit, consumer *api.Consumer) field {
	choices := policyOptions(v)
	policy := field{Name: "policy_id", Label: "Policy", Type: "select", Options: choices, Required: true}
	if consumer != nil {
		policy.Value = formatID(consumer.PolicyID)
	} else if moderate := slices.IndexFunc(choices, func(o option) bool { return o.Label == api.DefaultPolicy }); moderate >= 0 {
		policy.Value = choices[moderate].Value
	}
	return policy
}

func policyOptions(v *visit) []option {
	return optionsOf(call(v.irdb.Policies().All(v.ctx)).orFail(v), policies.identify)
}
