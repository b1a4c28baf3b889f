package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/console/signin"
)

// routes lists every page. The roles only hide what the API would refuse.
func (c *Console) routes() {
	c.public("GET /{$}", func(v *visit) { v.redirect(home) })
	c.public("GET /app/{$}", func(v *visit) { v.redirect(home) })
	c.public("GET /login", c.loginPage)
	c.public("POST /login", c.signInWithPassword)
	c.public("GET /login/oidc", c.beginOIDC)
	c.public("GET "+signin.CallbackPath, c.finishOIDC)
	c.public("GET /no-access", c.noAccessPage)
	c.public("POST /logout", c.signOut)
	c.mux.HandleFunc("/", c.unmatched)

	c.page(home, api.RoleViewer, dashboardPage)
	c.page("/app/search", api.RoleViewer, jumpPage)
	c.page("/app/ips", api.RoleViewer, searchPage)
	c.page("/app/ips/{ip}", api.RoleViewer, addressPage)
	for name, do := range addressActions {
		c.action("/app/ips/{ip}/"+name, api.RoleOperator, addressPage, do)
	}
	c.page("/app/threats", api.RoleViewer, threatsPage)
	c.page("/app/reputations", api.RoleViewer, reputationsPage)
	c.action("/app/reputations", api.RoleOperator, reputationsPage, setReputation)
	c.action("/app/reputations/delete", api.RoleOperator, reputationsPage, deleteReputation)

	manualBlocks.register(c)
	allowlist.register(c)
	policies.register(c)
	c.private("GET /app/policies/{id}/preview-proxy", api.RoleViewer, previewProxy)
	c.private("POST /app/policies/{id}/preview-proxy", api.RoleViewer, previewProxy)
	categories.register(c)
	feeds.register(c)
	c.action(feedsPath+"/{id}/refresh", api.RoleAdmin, feeds.editPage, refreshFeed)
	c.action(feedsPath+"/{id}"+uploadSuffix, api.RoleAdmin, feeds.editPage, uploadFeed)

	reporters.register(c)
	c.action("/app/reporters/{id}/retract", api.RoleAdmin, reporters.editPage, retract)
	consumers.register(c)
	tokens.register(c)
	webhooks.register(c)

	users.register(c)
	roleMappings.register(c)
	c.page("/app/audit", api.RoleViewer, auditPage)
	c.page("/app/settings", api.RoleAdmin, settingsPage)
	c.action("/app/settings/jobs/trigger/{name}", api.RoleAdmin, settingsPage, triggerJob)
	c.page("/app/me", api.RoleViewer, identityPage)
}

const home = "/app/dashboard"
