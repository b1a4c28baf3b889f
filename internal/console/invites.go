package console

import (
	"fmt"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

const invitesPath = "/app/invites"

var invites = &screen[api.Paging, api.InviteUpdate, api.Invite]{
	path: invitesPath, title: "Invites", itemName: "invite", createLabel: "Invite a host", readRole: api.RoleAdmin, writeRole: api.RoleAdmin,
	lead:       "An invite is one line to run on a host. The host then blocks the list, and reports fail2ban's bans.",
	emptyText:  "There is no invite yet.",
	collection: func(c *client.Client) collection[api.Paging, api.InviteUpdate, api.Invite] { return c.Invites() },
	filter:     pagingOnly,
	identify:   func(i api.Invite) (int64, string) { return i.ID, i.Prefix + "…" },
	columns:    []string{"Prefix", "Policy", "URL", ">Used", "Expires", "Status"},
	rowBuilder: func(v *visit) func(api.Invite) []cell {
		choices := policyOptions(v)
		return func(i api.Invite) []cell {
			return []cell{
				monoCell(i.Prefix + "…"), textCell(labelOf(choices, i.PolicyID)), {Text: i.URL, Mono: true, Wrap: true},
				numberCell(words.Int(i.Used) + " of " + words.Int(i.Uses)), timeCell(&i.ExpiresAt, ""), pillCell(string(i.Status)),
			}
		}
	},
	fields: func(v *visit, item *api.Invite) []field {
		uses := field{Name: "uses", Label: "Hosts", Type: "number", Value: fmt.Sprint(orDefault(item, api.Invite{Uses: 1}).Uses), Help: "How many may join with it."}
		if item != nil {
			return []field{uses, timeField("expires_at", "New expiry", "Leave it empty to keep "+words.DateTime(item.ExpiresAt)+".", nil)}
		}
		address := v.apiAddress()
		return []field{
			policyField(v, nil), uses, timeField("expires_at", "Expires", "Leave it empty for an hour from now.", nil),
			{
				Name: "url", Label: "URL", Value: choose(address.FollowsRequest, address.URL, ""), Placeholder: "https://irdb.example.com:8443",
				Help: "Where the hosts reach the API. Leave it empty for the server's own address.",
			},
		}
	},
	parse: func(_ *visit, in *input) api.InviteUpdate {
		return api.InviteUpdate{Uses: in.integer("uses"), ExpiresAt: in.time("expires_at")}
	},
	create: issueInvite,
	deletePrompt: func(i api.Invite) (string, string) {
		return choose(i.Status == api.InviteActive, "Revoke", ""), "No more hosts can join with it. Those that have joined stay."
	},
}

func issueInvite(v *visit, in *input) (string, error) {
	request := api.InviteInput{PolicyID: in.integer64("policy_id"), Uses: in.integer("uses"), ExpiresAt: in.time("expires_at")}
	if address := in.text("url"); address != "" {
		request.URL = &address
	}
	issued, err := submit(v, in, v.irdb.Invites().Create, request)
	if err == nil {
		v.showOnce(secret{
			Title: "Run this on the host, as root", Value: issued.Command,
			Note: "Copy it now: it is not shown again. It works until " + words.DateTime(issued.ExpiresAt) + ". " + words.InviteWarning(issued.URL),
		})
	}
	return "", err
}
