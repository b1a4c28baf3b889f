// Package console is IRDB's web interface. It is only a client of the API, which
// it calls with the service token as the user who is signed in.
package console

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/console/signin"
)

// Options configure a [Console].
type Options struct {
	// API has the service token.
	API *client.Client
	// APIURL goes in the commands that the console offers for pasting.
	APIURL         string
	Settings       config.Console
	LocalAdmin     config.LocalAdmin
	TrustedProxies []netip.Prefix
	Version        string
	Now            func() time.Time
	Logger         *slog.Logger
}

// Console is safe for concurrent use. Its sessions live in its memory.
type Console struct {
	Options
	// outer serves what needs no session, and hands the rest to mux.
	outer *http.ServeMux
	mux   *http.ServeMux
	auth  *signin.Manager
}

// New returns the handler of every page. It starts a goroutine that never stops; see [signin.New].
func New(opts Options) *Console {
	c := &Console{Options: opts, outer: http.NewServeMux(), mux: http.NewServeMux()}
	c.auth = signin.New(signin.Options{Settings: opts.Settings, LocalAdmin: opts.LocalAdmin, Now: opts.Now, Logger: opts.Logger})
	c.routes()
	c.outer.HandleFunc("GET /static/{file}", serveStatic)
	c.outer.HandleFunc("GET /healthz", c.health)
	c.outer.Handle("/", c.auth.Middleware(c.mux))
	return c
}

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

const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

func (c *Console) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", contentSecurityPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("X-Frame-Options", "DENY")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")
	if c.Settings.Production() {
		header.Set("Strict-Transport-Security", "max-age=31536000")
	}
	c.outer.ServeHTTP(w, r)
}

// health is 200 whenever the console runs, since it has something to say without the API.
func (c *Console) health(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), time.Second)
	defer cancel()
	writeJSON(w, http.StatusOK, struct {
		Status       string `json:"status"`
		APIReachable bool   `json:"api_reachable"`
	}{"ok", c.API.Ready(ctx) == nil})
}

func writeJSON[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value)
}
