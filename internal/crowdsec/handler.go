// Package crowdsec speaks the protocol of CrowdSec's local API to its engine, versions
// 1.4 to 1.7, so that an unmodified engine is a reporter. Package bouncer serves the other half.
package crowdsec

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/refusal"
)

// Options configure a [Handler].
type Options struct {
	Auth     *auth.Service
	Ingest   *ingest.Service
	Verdicts *query.Verdicts
	Bodies   *httpkit.Bodies
	Limiter  *httpkit.Limiter
	Metrics  prometheus.Registerer
	Now      func() time.Time
	Logger   *slog.Logger
}

// Handler is safe for concurrent use.
type Handler struct {
	Options
	mux    *http.ServeMux
	alerts *prometheus.CounterVec

	refusedLogins refusedLogins
}

const loginPath = "/v1/watchers/login"

type route struct {
	pattern string
	// open routes check no pass, or do so themselves.
	open   bool
	handle func(http.ResponseWriter, *http.Request, auth.Caller) error
}

func (h *Handler) routes() []route {
	return []route{
		{"POST " + loginPath, true, h.signIn},
		{"GET /v1/refresh_token", true, h.renew},
		{"POST /v1/alerts", false, h.takeAlerts},
		{"GET /v1/heartbeat", false, heartbeat},
		{"POST /v1/usage-metrics", false, discardMetrics},
		{"GET /v1/allowlists", false, h.allowlists},
		{"GET /v1/allowlists/{name}", false, h.allowlist},
		{"GET /v1/allowlists/check/{target...}", false, h.checkOne},
		{"POST /v1/allowlists/check", false, h.checkMany},
	}
}

// New returns the handler of the engine's routes.
func New(opts Options) *Handler {
	h := &Handler{Options: opts, mux: http.NewServeMux(), alerts: newAlertCounter(opts.Metrics)}
	for _, rt := range append(h.routes(), route{"/", true, unsupported}) {
		h.mux.HandleFunc(rt.pattern, func(w http.ResponseWriter, r *http.Request) {
			if err := h.serve(rt, w, r); err != nil {
				h.fail(w, rt, err)
			}
		})
	}
	return h
}

// Routes returns the patterns that it serves, as "METHOD /path".
func (h *Handler) Routes() (patterns []string) {
	for _, rt := range h.routes() {
		patterns = append(patterns, rt.pattern)
	}
	return patterns
}

// Owns reports whether a request is the engine's or cscli's. Two paths are shared
// with the bouncers, which send a key in place of a pass.
func Owns(r *http.Request) bool {
	switch resourceOf(r) {
	case "watchers", "refresh_token", "alerts", "heartbeat", "allowlists":
		return true
	case "usage-metrics":
		return hasOnlyPass(r)
	case "decisions":
		return r.Method == http.MethodDelete && hasOnlyPass(r)
	}
	// From an engine whose URL has a path. It can print only this protocol's errors.
	return strings.HasSuffix(r.URL.Path, loginPath)
}

// resourceOf returns the part of the path that follows /v1/, or "".
func resourceOf(r *http.Request) string {
	rest, found := strings.CutPrefix(r.URL.Path, "/v1/")
	if !found {
		return ""
	}
	resource, _, _ := strings.Cut(rest, "/")
	return resource
}

func hasOnlyPass(r *http.Request) bool {
	return httpkit.Bearer(r) != "" && r.Header.Get("X-Api-Key") == ""
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) { h.mux.ServeHTTP(w, r) }

func (h *Handler) serve(rt route, w http.ResponseWriter, r *http.Request) (err error) {
	var caller auth.Caller
	if !rt.open {
		if caller, err = h.Auth.UsePass(r.Context(), httpkit.Bearer(r)); err != nil {
			return err
		}
	}
	return rt.handle(w, r, caller)
}

// failure is an error as the protocol words it. The engine and cscli print the message.
type failure struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func (f *failure) Error() string { return f.Message }

// The engine signs in again after a 401.
var errBadPass = &failure{http.StatusUnauthorized, "the session has ended or its token no longer works; sign in again"}

func (h *Handler) fail(w http.ResponseWriter, rt route, err error) {
	said, isOwn := errors.AsType[*failure](err)
	switch {
	case isOwn:
	case errors.Is(err, auth.ErrUnauthorized):
		said = errBadPass
	default:
		answer, expected := refusal.Of(err)
		httpkit.SetRetryAfter(w.Header(), answer)
		said = &failure{answer.Status(), answer.Error()}
		if !expected {
			h.Logger.Error("a CrowdSec engine's request failed", "route", rt.pattern, "error", err)
		}
	}
	_ = answer(w, said.Code, said)
}

func answer[Body any](w http.ResponseWriter, status int, body Body) error {
	w.Header()["Content-Type"], w.Header()["Cache-Control"] = httpkit.JSONType, httpkit.NoStore
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // fails only if the client has gone
	return nil
}
