// Package httpapi serves IRDB's own HTTP API. One table of routes drives both
// the routing and the OpenAPI document.
package httpapi

import (
	"cmp"
	"log/slog"
	"net/http"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/feeds"
	"github.com/irdb-project/irdb/internal/fleet"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/jobs"
	"github.com/irdb-project/irdb/internal/overview"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/validate"
)

// Options configure a [Handler].
type Options struct {
	Auth     *auth.Service
	Admin    *admin.Service
	Ingest   *ingest.Service
	Feeds    *feeds.Service
	Fleet    *fleet.Service
	Verdicts *query.Verdicts
	Lists    *query.Lists
	Explorer *query.Explorer
	Overview *overview.Service
	Bodies   *httpkit.Bodies
	Health   func() api.Health
	Jobs     *jobs.Runner
	// Config is what the admin API shows of the settings.
	Config         api.Config
	TrustedProxies []netip.Prefix
	// SkipProxies are the addresses that forward auth skips at the end of X-Forwarded-For.
	SkipProxies []netip.Prefix
	Limiter     *httpkit.Limiter
	// JobToken opens /internal/jobs, unless it is empty.
	JobToken string
	Metrics  *prometheus.Registry
	Now      func() time.Time
	Logger   *slog.Logger
}

// Handler serves the API. It is safe for concurrent use.
type Handler struct {
	Options
	mux   *http.ServeMux
	table []route
	// extAuthz serves every path that starts with extAuthzPath.
	extAuthz http.Handler
}

// New returns the handler of every route.
func New(opts Options) *Handler {
	h := &Handler{Options: opts, mux: http.NewServeMux()}
	h.table = h.routes()
	meters := newMeters(opts.Metrics)
	for _, rt := range h.table {
		handler := h.serve(rt, meters.of(rt.pattern()))
		h.mux.Handle(rt.muxPattern(), handler)
		if rt.path == extAuthzPath {
			h.extAuthz = handler
		}
	}
	h.mux.Handle("/", h.serve(route{handle: h.unmatched}, meters.of("unmatched")))
	return h
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// The rest of such a path is a visitor's. The router would redirect it if it held "//" or "..".
	if strings.HasPrefix(r.URL.Path, extAuthzPath) {
		h.extAuthz.ServeHTTP(w, r)
		return
	}
	h.mux.ServeHTTP(w, r)
}

// Route describes a route.
type Route struct {
	// Pattern is "METHOD /path".
	Pattern string
	// Needs is a role or a kind of token, or empty.
	Needs   string
	Summary string
}

// Routes describes every route.
func (h *Handler) Routes() []Route {
	routes := make([]Route, len(h.table))
	for i, rt := range h.table {
		routes[i] = Route{Pattern: rt.pattern(), Needs: cmp.Or(string(rt.access.Role), string(rt.access.Kind)), Summary: rt.summary}
	}
	return routes
}

// call is one request.
type call struct {
	w      http.ResponseWriter
	r      *http.Request
	bodies *httpkit.Bodies
	caller auth.Caller
	// once is nil unless the request has an idempotency key.
	once *ingest.Once
	// status is 0 until the answer has begun.
	status int
	// challenges are the WWW-Authenticate headers of a 401.
	challenges []string
}

func (h *Handler) serve(rt route, meter *meter) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start, c := time.Now(), &call{w: w, r: r, bodies: h.Bodies, challenges: rt.challenges()}
		err := h.admit(&rt, c)
		if err == nil {
			err = rt.handle(c)
		}
		if err != nil {
			h.fail(c, err)
		}
		elapsed := time.Since(start)
		meter.observe(c.status, elapsed)
		if h.Logger.Enabled(r.Context(), slog.LevelDebug) {
			h.Logger.Debug("request", "method", r.Method, "path", loggable(r), "status", c.status, "duration", elapsed)
		}
	})
}

var tokenShape = regexp.MustCompile(`irdb_[a-z]{3}_\w+`)

// loggable returns the path alone. A query may hold a token, and so may a mistyped path.
func loggable(r *http.Request) string { return tokenShape.ReplaceAllLiteralString(r.URL.Path, "***") }

// unmatched gives the router's 404 and 405 the shape of every other error.
func (h *Handler) unmatched(c *call) error {
	if strings.HasPrefix(c.r.URL.Path, "/internal/") {
		return validate.ErrNotFound
	}
	if c.r.URL.Path == "/" {
		return &api.Error{Code: api.CodeNotFound, Message: "this is IRDB's API, which /api/docs describes; the console has a port of its own"}
	}
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if _, pattern := h.mux.Handler(&http.Request{Method: method, URL: c.r.URL, Host: c.r.Host}); pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil {
		return validate.ErrNotFound
	}
	c.w.Header().Set("Allow", strings.Join(allowed, ", "))
	return &api.Error{Code: api.CodeMethodNotAllowed}
}
