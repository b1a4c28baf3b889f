package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

var roleMappings = &screen[api.Paging, api.RoleMappingInput, api.RoleMapping]{
	path: "/app/role-mappings", title: "Role mappings", itemName: "role mapping", readRole: api.RoleAdmin, writeRole: api.RoleAdmin,
	lead:      "Which groups of your sign-in provider get which role. The highest of a user's roles counts.",
	emptyText: "No group is mapped, so everyone who signs in through the provider gets OIDC_DEFAULT_ROLE.",
	collection: func(c *client.Client) collection[api.Paging, api.RoleMappingInput, api.RoleMapping] {
		return c.RoleMappings()
	},
	filter:   pagingOnly,
	identify: func(m api.RoleMapping) (int64, string) { return m.ID, m.GroupID },
	columns:  []string{"Group", "Role", "Created"},
	rowBuilder: plainRows(func(m api.RoleMapping) []cell {
		return []cell{monoCell(m.GroupID), pillCell(string(m.Role)), timeCell(&m.CreatedAt, "")}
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
	deletePrompt: func(api.RoleMapping) (string, string) { return "Delete", "Its members lose the role at once." },
}

func parseRoleMapping(_ *visit, in *input) api.RoleMappingInput {
	return api.RoleMappingInput{GroupID: new(in.text("group_id")), Role: new(api.Role(in.text("role")))}
}
