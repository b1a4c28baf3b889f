package console

import (
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/console/signin"
)

// registerRoutes lists every page. The roles here only hide pages; the API enforces access.
func (c *Console) registerRoutes() {
	c.handlePublic("GET /{$}", func(v *visit) { v.redirect(homePath) })
	c.handlePublic("GET /app/{$}", func(v *visit) { v.redirect(homePath) })
	c.handlePublic("GET /login", c.loginPage)
	c.handlePublic("POST /login", c.signInWithPassword)
	c.handlePublic("GET /login/oidc", c.beginOIDC)
	c.handlePublic("GET "+signin.CallbackPath, c.finishOIDC)
	c.handlePublic("GET /no-access", c.noAccessPage)
	c.handlePublic("POST /logout", c.signOut)
	c.sessionMux.HandleFunc("/", c.serveUnmatched)

	c.handlePage(homePath, api.RoleViewer, dashboardPage)
	c.handlePage(concernsPath, api.RoleViewer, concernsPage)
	c.handlePage("/app/search", api.RoleViewer, redirectSearch)
	c.handlePage(searchPath, api.RoleViewer, searchPage)
	c.handleSignedIn("GET "+exportPath, api.RoleViewer, serveExport)
	c.handlePage(checkPath, api.RoleViewer, checkPage)
	c.handlePostedPage(checkPath, api.RoleViewer, checkPage)
	c.handlePostedPage(selectionPath+"/preview", api.RoleOperator, selectionPage)
	c.handleAction(selectionPath, api.RoleOperator, selectionPage, applySelection)
	c.handlePage("/app/ips/{ip}", api.RoleViewer, addressPage)
	for name, do := range addressActions {
		c.handleAction("/app/ips/{ip}/"+name, api.RoleOperator, addressPage, do)
	}
	c.handlePage(networksPath, api.RoleViewer, networksPage)
	c.handlePage(asnsPath, api.RoleViewer, asnsPage)
	c.handlePage("/app/threats", api.RoleViewer, threatsPage)
	c.handlePage(reputationsPath, api.RoleViewer, reputationsPage)
	c.handleAction(reputationsPath, api.RoleOperator, reputationsPage, setReputation)
	c.handleAction("/app/reputations/delete", api.RoleOperator, reputationsPage, deleteReputation)

	manualBlocks.register(c)
	allowlist.register(c)
	policies.register(c)
	c.handleSignedIn("GET /app/policies/{id}/preview-proxy", api.RoleViewer, servePreview)
	c.handleSignedIn("POST /app/policies/{id}/preview-proxy", api.RoleViewer, servePreview)
	c.handleSignedIn("POST /app/policies/{id}/backtest", api.RoleViewer, serveBacktest)
	categories.register(c)
	categoryMappings.register(c)
	c.handlePage(defaultMappingsPath, api.RoleViewer, defaultMappingsPage)
	feeds.register(c)
	c.handleAction(feedsPath+"/{id}/refresh", api.RoleAdmin, feeds.editPage, refreshFeed)
	c.handleAction(feedsPath+"/{id}/approve", api.RoleAdmin, feeds.editPage, approveFeed)
	c.handlePage(presetsPath, api.RoleAdmin, presetsPage)
	c.handleAction(presetsPath+"/{name}", api.RoleAdmin, presetsPage, addPreset)
	c.handleAction(feedsPath+"/{id}"+uploadSuffix, api.RoleAdmin, feeds.editPage, uploadFeed)

	c.handlePage(hostsPath, api.RoleViewer, hostsPage)
	c.handleAction(hostsPath+"/{id}/delete", api.RoleAdmin, hostsPage, removeHost)
	invites.register(c)
	reporters.register(c)
	c.handleReview(reportersPath+"/{id}/release/preview", api.RoleAdmin, reporters.editPage, reviewRelease)
	c.handleAction(reportersPath+"/{id}/release", api.RoleAdmin, reporters.editPage, releaseReporter)
	c.handleReview(reportersPath+"/{id}/retract/preview", api.RoleAdmin, reporters.editPage, reviewRetraction)
	c.handleAction(reportersPath+"/{id}/retract", api.RoleAdmin, reporters.editPage, retractReports)
	c.handleReview(reportersPath+"/{id}/retractions/{retraction}/undo/preview", api.RoleAdmin, reporters.editPage, reviewUndo)
	c.handleAction(reportersPath+"/{id}/retractions/{retraction}/undo", api.RoleAdmin, reporters.editPage, undoRetraction)
	consumers.register(c)
	tokens.register(c)
	webhooks.register(c)

	users.register(c)
	roleMappings.register(c)
	c.handlePage("/app/audit", api.RoleViewer, auditPage)
	c.handlePage(settingsPath, api.RoleAdmin, settingsPage)
	c.handleAction("/app/settings/jobs/trigger/{name}", api.RoleAdmin, settingsPage, triggerJob)
	c.handlePage("/app/me", api.RoleViewer, identityPage)
}

// Owns reports whether a path is the console's, on a port that it shares with the API.
func Owns(path string) bool {
	first, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	return slices.Contains([]string{"", "app", "login", "logout", "no-access", "oidc", "static"}, first)
}

const homePath = "/app/dashboard"
