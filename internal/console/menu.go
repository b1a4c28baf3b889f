package console

import (
	"strings"

	"github.com/irdb-project/irdb/api"
)

type menuGroup struct {
	Title string
	Links []link
}

var menuItems = []struct {
	group, label, href string
	role               api.Role
}{
	{"Watch", "Dashboard", homePath, api.RoleViewer},
	{"Watch", "Hosts", hostsPath, api.RoleViewer},
	{"Watch", "IPs", searchPath, api.RoleViewer},
	{"Watch", "Check a text", checkPath, api.RoleViewer},
	{"Watch", "Networks", networksPath, api.RoleViewer},
	{"Watch", "Threats", "/app/threats", api.RoleViewer},
	{"Watch", "Reputations", reputationsPath, api.RoleViewer},
	{"Decide", "Manual blocks", "/app/manual-blocks", api.RoleViewer},
	{"Decide", "Subnets", subnetsPath, api.RoleViewer},
	{"Decide", "Allowlist", "/app/allowlist", api.RoleViewer},
	{"Decide", "Feeds", feedsPath, api.RoleAdmin},
	{"Decide", "Presets", presetsPath, api.RoleAdmin},
	{"Decide", "Policies", policiesPath, api.RoleViewer},
	{"Decide", "Categories", categoriesPath, api.RoleViewer},
	{"Connect", "Invites", invitesPath, api.RoleAdmin},
	{"Connect", "Reporters", reportersPath, api.RoleViewer},
	{"Connect", "Consumers", consumersPath, api.RoleViewer},
	{"Connect", "Tokens", "/app/tokens", api.RoleAdmin},
	{"Connect", "Webhooks", "/app/webhooks", api.RoleAdmin},
	{"Administer", "Users", "/app/users", api.RoleAdmin},
	{"Administer", "Role mappings", "/app/role-mappings", api.RoleAdmin},
	{"Administer", "Audit log", "/app/audit", api.RoleViewer},
	{"Administer", "Settings", settingsPath, api.RoleAdmin},
}

const subnetsPath = "/app/manual-blocks?kind=subnet"

func (v *visit) menu() (groups []menuGroup) {
	here := v.r.URL.Path
	if here+"?kind="+v.r.URL.Query().Get("kind") == subnetsPath {
		here = subnetsPath
	}
	if strings.HasPrefix(here, categoryMappingsPath) {
		here = categoriesPath
	}
	for _, item := range menuItems {
		if !v.hasRole(item.role) {
			continue
		}
		if len(groups) == 0 || groups[len(groups)-1].Title != item.group {
			groups = append(groups, menuGroup{Title: item.group})
		}
		group := &groups[len(groups)-1]
		group.Links = append(group.Links, link{item.label, item.href, here == item.href || strings.HasPrefix(here, item.href+"/")})
	}
	return groups
}

// tabs returns links that set one query parameter. The first is the default.
func (v *visit) tabs(path, parameter string, choices ...option) []link {
	links := make([]link, len(choices))
	for i, choice := range choices {
		current := v.r.URL.Query().Get(parameter)
		links[i] = link{choice.Label, path + "?" + parameter + "=" + choice.Value, current == choice.Value || current == "" && i == 0}
	}
	return links
}
