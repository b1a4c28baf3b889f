package console

import (
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

var users = &screen[api.Paging, api.UserInput, api.User]{
	path: "/app/users", title: "Users", itemName: "user", readRole: api.RoleAdmin, writeRole: api.RoleAdmin,
	lead:       "Everyone who has signed in, or tried to. A change of role applies to their next click.",
	emptyText:  "Nobody has signed in yet.",
	collection: func(c *client.Client) collection[api.Paging, api.UserInput, api.User] { return c.Users() },
	filter:     pagingOnly,
	identify:   func(u api.User) (int64, string) { return u.ID, u.DisplayName },
	columns:    []string{"Name", "Source", "Role", "Last sign-in", "Status"},
	rowBuilder: plainRows(func(u api.User) []cell {
		return []cell{
			{Text: u.DisplayName, Note: u.Email}, textCell(u.Source), {Pill: string(u.Role), Note: choose(u.RolePinned, "set by an admin", "")},
			timeCell(&u.LastLoginAt, ""), activeCell(u.Active),
		}
	}),
	fields: func(_ *visit, u *api.User) []field {
		return []field{
			{Name: "role", Label: "Role", Type: "select", Value: choose(u.RolePinned, string(u.Role), ""), Options: append([]option{{"", "From their groups"}}, roleOptions...)},
			checkbox("active", "Active", u.Active),
		}
	},
	parse: func(v *visit, in *input) api.UserInput {
		changes := api.UserInput{Role: api.Null[api.Role](), Active: parseActive(v, in)}
		if role := in.text("role"); role != "" {
			changes.Role = api.Set(api.Role(role))
		}
		return changes
	},
	deletePrompt: func(api.User) (string, string) {
		return "Delete", "They are signed out, and come back at their next sign-in. To keep them out, make them inactive."
	},
	extraCards: func(_ *visit, u api.User) []card {
		return []card{{Title: "At the last sign-in", Width: "half", Facts: []fact{
			{"Subject", cell{Text: u.Subject, Mono: true, Wrap: true}}, {"Email", textCell(u.Email)}, {"Groups", textCell(strings.Join(u.Groups, ", "))}, {"Role", pillCell(string(u.Role))},
		}}}
	},
}

var roleOptions = enumOptions(api.RoleViewer, api.RoleOperator, api.RoleAdmin)
