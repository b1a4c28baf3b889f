// Package iprepd serves the HTTP API of Mozilla's iprepd, and imports its data.
package iprepd

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/refusal"
)

// Options configure a [Handler].
type Options struct {
	Auth       *auth.Service
	Admin      *admin.Service
	Ingest     *ingest.Service
	Verdicts   *query.Verdicts
	Bodies     *httpkit.Bodies
	DatabaseOK func() bool
	Config     *config.Iprepd
	// StatsdAddr may be empty.
	StatsdAddr     string
	TrustedProxies []netip.Prefix
	Version        string
	Now            func() time.Time
	Logger         *slog.Logger
}

// Handler serves iprepd's routes. It is safe for concurrent use.
type Handler struct {
	Options
	mux         *http.ServeMux
	credentials credentials
	violations  map[string]config.Violation
	version     []byte
	statsd      *statsd
	exceptions  exceptions
}

// right is what a credential may do. Each includes those before it.
type right int

const (
	open right = iota
	read
	violate
	write
)

// call is one request.
type call struct {
	w      http.ResponseWriter
	r      *http.Request
	caller auth.Caller
	body   []byte
	// legacy routes name an address without its type.
	legacy bool
}

type route struct {
	pattern string
	needs   right
	handle  func(*call) error
	legacy  bool
	// bulk routes take a large body.
	bulk bool
}

// New returns a handler with its exceptions loaded. Call [Handler.Run] to keep them fresh.
func New(ctx context.Context, opts Options) (*Handler, error) {
	h := &Handler{Options: opts, mux: http.NewServeMux(), violations: map[string]config.Violation{}}
	h.exceptions.awsURL = awsRangesURL
	for _, violation := range opts.Config.Violations {
		// As in iprepd, the first of a name counts.
		if _, repeated := h.violations[violation.Name]; !repeated {
			h.violations[violation.Name] = violation
		}
		if violation.Category != "" && !opts.Ingest.TakesReports(violation.Category) {
			opts.Logger.Warn("a violation files no report: its category is unknown or inactive", "violation", violation.Name, "category", violation.Category)
		}
	}
	h.version, h.statsd = h.loadVersion(), newStatsd(opts.StatsdAddr)
	if err := errors.Join(h.credentials.load(ctx, opts), h.loadExceptions(ctx, true)); err != nil {
		return nil, err
	}
	for _, rt := range []route{
		{pattern: "GET /__lbheartbeat__", handle: func(*call) error { return nil }},
		{pattern: "GET /__heartbeat__", handle: h.heartbeat},
		{pattern: "GET /__version__", handle: h.showVersion},
		{pattern: "GET /violations", needs: read, handle: h.listViolations},
		{pattern: "GET /dump", needs: write, handle: h.dump},

		{pattern: "GET /type/{type}/{object}", needs: read, handle: h.getReputation},
		{pattern: "PUT /type/{type}/{object}", needs: write, handle: h.setReputation},
		{pattern: "DELETE /type/{type}/{object}", needs: write, handle: h.deleteReputation},
		{pattern: "PUT /violations/type/{type}/{object}", needs: violate, handle: h.violateOne},
		{pattern: "PUT /violations/type/{type}", needs: violate, handle: h.violateMany, bulk: true},

		{pattern: "GET /{object}", needs: read, handle: h.getReputation, legacy: true},
		{pattern: "PUT /{object}", needs: write, handle: h.setReputation, legacy: true},
		{pattern: "DELETE /{object}", needs: write, handle: h.deleteReputation, legacy: true},
		{pattern: "PUT /violations/{object}", needs: violate, handle: h.violateOne, legacy: true},
		{pattern: "PUT /violations", needs: violate, handle: h.violateMany, legacy: true, bulk: true},
	} {
		h.mux.HandleFunc(rt.pattern, func(w http.ResponseWriter, r *http.Request) { h.serve(&rt, w, r) })
	}
	return h, nil
}

// Run refreshes the exceptions and sends the timings, until ctx ends.
func (h *Handler) Run(ctx context.Context) {
	sent := make(chan struct{})
	go func() {
		defer close(sent)
		h.statsd.run(ctx, h.Logger)
	}()
	for {
		select {
		case <-time.After(h.untilRefresh()):
			_ = h.loadExceptions(ctx, false) // logs its own failures
		case <-ctx.Done():
			<-sent
			return
		}
	}
}

// Owns reports whether a path is iprepd's, on a port that serves other routes too.
func Owns(path string) bool {
	first, rest, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	switch first {
	case "type", "violations", "dump", "__heartbeat__", "__lbheartbeat__", "__version__":
		return true
	}
	// What is meant as an address, even if it is none.
	return rest == "" && (strings.Contains(first, ":") || strings.Contains(first, ".") && strings.Trim(first, "0123456789.") == "")
}

// IsBrief reports whether a request is for one of iprepd's routes with a short answer.
func IsBrief(r *http.Request) bool {
	return Owns(r.URL.Path) && !strings.HasPrefix(r.URL.Path, "/dump")
}

var securityHeaders = http.Header{
	"X-Frame-Options":           {"DENY"},
	"X-Content-Type-Options":    {"nosniff"},
	"Content-Security-Policy":   {"default-src 'none'; frame-ancestors 'none'"},
	"Strict-Transport-Security": {"max-age=31536000"},
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	defer h.statsd.time("http.timing")()
	header := w.Header()
	for name, value := range securityHeaders {
		header[name] = value
	}
	if !Owns(r.URL.Path) {
		h.statsd.count("handler.invalid_url")
		w.WriteHeader(http.StatusNotFound)
		return
	}
	if trimmed, slashed := strings.CutSuffix(r.URL.Path, "/"); slashed {
		// iprepd redirects these. Serving them in place keeps the method and the signature.
		r = r.Clone(r.Context())
		r.URL.Path, r.URL.RawPath = trimmed, ""
	}
	h.mux.ServeHTTP(w, r)
}

func (h *Handler) serve(rt *route, w http.ResponseWriter, r *http.Request) {
	c := &call{w: w, r: r, legacy: rt.legacy}
	err := h.admit(rt, c)
	if err == nil {
		err = rt.handle(c)
	}
	if err != nil {
		h.fail(c, err)
	}
}

func (h *Handler) admit(rt *route, c *call) error {
	if rt.needs == open {
		return nil
	}
	granted, err := h.authenticate(c)
	if err != nil {
		return err
	}
	if granted.right < rt.needs {
		return auth.ErrUnauthorized
	}
	c.caller = granted.caller
	if c.r.ContentLength != 0 {
		limit := int64(api.MaxBodyBytes)
		if rt.bulk {
			limit = api.MaxBatchBytes
		}
		if c.body, err = h.Bodies.Read(c.r, limit); err != nil {
			return err
		}
	}
	if granted.hawk != nil && !granted.hawk.coversPayload(c.r.Header.Get("Content-Type"), c.body) {
		return auth.ErrUnauthorized
	}
	return nil
}

// fail answers as iprepd does, with a status alone, unless there is a cause to name.
func (h *Handler) fail(c *call, err error) {
	answer, expected := refusal.Of(err)
	httpkit.SetRetryAfter(c.w.Header(), answer)
	if !expected {
		h.Logger.Error("iprepd request failed", "method", c.r.Method, "route", c.r.Pattern, "error", err)
	}
	status := answer.Status()
	if status == http.StatusNotFound || status == http.StatusUnauthorized {
		c.w.WriteHeader(status)
		return
	}
	writeJSON(c, status, answer)
}
