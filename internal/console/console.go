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

	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/console/signin"
)

// Options configure a [Console].
type Options struct {
	// API must authenticate with the service token.
	API *client.Client
	// APIAddressFor is given the host and port that the browser asked for, or "" if those are odd.
	APIAddressFor  func(reached string) APIAddress
	Settings       config.Console
	LocalAdmin     config.LocalAdmin
	TrustedProxies []netip.Prefix
	Version        string
	Now            func() time.Time
	Logger         *slog.Logger
}

// Console serves the web interface. It is safe for concurrent use. Sessions are kept in memory.
type Console struct {
	Options
	// rootMux serves the routes that need no session, and passes the rest to sessionMux.
	rootMux    *http.ServeMux
	sessionMux *http.ServeMux
	auth       *signin.Manager
}

// New returns the handler of every page. It starts a goroutine that never stops; see [signin.New].
func New(opts Options) *Console {
	c := &Console{Options: opts, rootMux: http.NewServeMux(), sessionMux: http.NewServeMux()}
	c.auth = signin.New(signin.Options{Settings: opts.Settings, LocalAdmin: opts.LocalAdmin, Now: opts.Now, Logger: opts.Logger})
	c.registerRoutes()
	c.rootMux.HandleFunc("GET /static/{file}", serveStatic)
	c.rootMux.HandleFunc("GET /healthz", c.serveHealth)
	c.rootMux.Handle("/", c.auth.Middleware(c.sessionMux))
	return c
}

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
	c.rootMux.ServeHTTP(w, r)
}

// serveHealth responds 200 even if the API is down, because the console can still explain the outage.
func (c *Console) serveHealth(w http.ResponseWriter, r *http.Request) {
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
