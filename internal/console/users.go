package console

import (
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

var users = &screen[api.Paging, api.UserInput, api.User]{
	path: "/app/users", title: "Users", one: "user", read: api.RoleAdmin, write: api.RoleAdmin,
	lead:     "Everyone who has signed in, or tried to. A change of role applies to their next click.",
	empty:    "Nobody has signed in yet.",
	api:      func(c *client.Client) collection[api.Paging, api.UserInput, api.User] { return c.Users() },
	filter:   paged,
	identify: func(u api.User) (int64, string) { return u.ID, u.DisplayName },
	columns:  []string{"Name", "Source", "Role", "Last sign-in", "Status"},
	rows: plainRows(func(u api.User) []cell {
		return []cell{
			{Text: u.DisplayName, Note: u.Email}, text(u.Source), {Pill: string(u.Role), Note: choose(u.RolePinned, "set by an admin", "")},
			when(&u.LastLoginAt, ""), activeCell(u.Active),
		}
	}),
	fields: func(_ *visit, u *api.User) []field {
		return []field{
			{Name: "role", Label: "Role", Type: "select", Value: choose(u.RolePinned, string(u.Role), ""), Options: append([]option{{"", "From their groups"}}, roleOptions...)},
			checkbox("active", "Active", u.Active),
		}
	},
	parse: func(v *visit, in *input) api.UserInput {
		changes := api.UserInput{Role: api.Null[api.Role](), Active: activeOf(v, in)}
		if role := in.text("role"); role != "" {
			changes.Role = api.Set(api.Role(role))
		}
		return changes
	},
	removal: func(api.User) (string, string) {
		return "Delete", "They are signed out, and come back at their next sign-in. To keep them out, make them inactive."
	},
	more: func(_ *visit, u api.User) []card {
		return []card{{Title: "At the last sign-in", Width: "half", Facts: []fact{
			{"Subject", cell{Text: u.Subject, Mono: true, Wrap: true}}, {"Email", text(u.Email)}, {"Groups", text(strings.Join(u.Groups, ", "))}, {"Role", pill(string(u.Role))},
		}}}
	},
}

var roleOptions = options(api.RoleViewer, api.RoleOperator, api.RoleAdmin)
