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

var roleMappings = &screen[api.Paging, api.RoleMappingInput, api.RoleMapping]{
	path: "/app/role-mappings", title: "Role mappings", one: "role mapping", read: api.RoleAdmin, write: api.RoleAdmin,
	lead:  "Which groups of your sign-in provider get which role. The highest of a user's roles counts.",
	empty: "No group is mapped, so everyone who signs in through the provider gets OIDC_DEFAULT_ROLE.",
	api: func(c *client.Client) collection[api.Paging, api.RoleMappingInput, api.RoleMapping] {
		return c.RoleMappings()
	},
	filter:   paged,
	identify: func(m api.RoleMapping) (int64, string) { return m.ID, m.GroupID },
	columns:  []string{"Group", "Role", "Created"},
	rows: plainRows(func(m api.RoleMapping) []cell {
		return []cell{mono(m.GroupID), pill(string(m.Role)), when(&m.CreatedAt, "")}
	}),
	fields: func(_ *visit, item *api.RoleMapping) []field {
		m := orDefault(item, api.RoleMapping{})
		return []field{
			{Name: "group_id", Label: "Group", Value: m.GroupID, Required: true, Help: "As the provider sends it. For Entra: a group's object ID, or an app role's value."},
			{Name: "role", Label: "Role", Type: "select", Value: string(m.Role), Options: roleOptions},
		}
	},
	parse: parseRoleMapping,
	create: func(v *visit, in *input) (string, error) {
		_, err := submit(v, in, v.irdb.RoleMappings().Create, parseRoleMapping(v, in))
		return "", err
	},
	removal: func(api.RoleMapping) (string, string) { return "Delete", "Its members lose the role at once." },
}

func parseRoleMapping(_ *visit, in *input) api.RoleMappingInput {
	return api.RoleMappingInput{GroupID: new(in.text("group_id")), Role: new(api.Role(in.text("role")))}
}
