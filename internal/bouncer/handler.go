// Package bouncer speaks the protocol of CrowdSec's local API to its bouncers,
// so that they enforce a consumer's list unmodified.
package bouncer

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"log/slog"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/refusal"
)

// Options configure a [Handler].
type Options struct {
	Auth           *auth.Service
	Verdicts       *query.Verdicts
	Lists          *query.Lists
	TrustedProxies []netip.Prefix
	Now            func() time.Time
	Logger         *slog.Logger
}

// Handler is safe for concurrent use.
type Handler struct {
	Options
	places places
}

// New returns the handler of the bouncers' routes.
func New(opts Options) *Handler { return &Handler{Options: opts} }

// Owns reports whether a path is one of the protocol's.
func Owns(path string) bool { return strings.HasPrefix(path, "/v1/") || path == "/health" }

// IsBrief reports whether a request is about one address, and so has a short answer.
func IsBrief(r *http.Request) bool {
	if r.URL.Path != "/v1/decisions" {
		return false
	}
	_, err := ipnet.ParseAddr(r.URL.Query().Get("ip"))
	return err == nil
}

var readMethods = []string{http.MethodGet, http.MethodHead}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	var handle func(http.ResponseWriter, *http.Request, auth.Caller) error
	allowed := readMethods
	switch r.URL.Path {
	case "/health":
		_, _ = io.WriteString(w, `{"status":"up"}`)
		return
	case "/v1/decisions":
		handle = h.decisions
	case "/v1/decisions/stream":
		handle = h.stream
	case "/v1/usage-metrics":
		handle, allowed = acceptMetrics, []string{http.MethodPost}
	default:
		refuse(w, http.StatusNotFound, "no such route")
		return
	}
	if !slices.Contains(allowed, r.Method) {
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		refuse(w, http.StatusMethodNotAllowed, "method not allowed")
		return
	}
	caller, err := h.Auth.Authorize(r.Context(), auth.Credentials{Token: r.Header.Get("X-Api-Key")}, auth.Access{Kind: api.TokenConsumer})
	// HEAD checks the key, and leaves the bouncer's place alone.
	if err == nil && r.Method != http.MethodHead {
		err = handle(w, r, caller)
	}
	if errors.Is(err, auth.ErrUnauthorized) {
		refuse(w, http.StatusForbidden, "access forbidden")
	} else if err != nil {
		answer, expected := refusal.Of(err)
		httpkit.SetRetryAfter(w.Header(), answer)
		refuse(w, answer.Status(), answer.Error())
		if !expected {
			h.Logger.Error("a bouncer's request failed", "path", r.URL.Path, "error", err)
		}
	}
}

// refuse always gives a message: some bouncers crash on an error without one.
func refuse(w http.ResponseWriter, status int, message string) {
	body, _ := json.Marshal(map[string]string{"message": message})
	w.WriteHeader(status)
	_, _ = w.Write(body)
}

// acceptMetrics discards what a bouncer says of its own work.
func acceptMetrics(w http.ResponseWriter, r *http.Request, _ auth.Caller) error {
	_, _ = io.CopyN(io.Discard, r.Body, api.MaxBatchBytes)
	w.WriteHeader(http.StatusCreated)
	return nil
}

// Both must never change: a bouncer removes only what has the origin that it added.
const (
	origin   = "irdb"
	scenario = "irdb/blocklist"
)

func scopeOf(line netip.Prefix) string {
	if line.IsSingleIP() {
		return "Ip"
	}
	return "Range"
}

// decisionWriter writes the items of a JSON array.
type decisionWriter struct {
	*bufio.Writer
	count int
}

// add gives all seven fields, which some bouncers read without checking.
func (w *decisionWriter) add(line netip.Prefix, remaining time.Duration) {
	w.count++
	if w.count > 1 {
		_ = w.WriteByte(',')
	}
	value := ipnet.Format(line)
	_, _ = fmt.Fprintf(w, `{"id":%d,"origin":"%s","type":"ban","scope":"%s","value":"%s","duration":"%s","scenario":"%s"}`,
		crc32.ChecksumIEEE([]byte(value))>>1, origin, scopeOf(line), value, remaining.Truncate(time.Second), scenario)
}

// filterOf returns which lines a query asks for. It ignores what it does not know.
func filterOf(params url.Values) func(netip.Prefix) bool {
	anyOf := func(name string, matches func(string) bool) (given, matched bool) {
		value := strings.ToLower(params.Get(name))
		return value != "", value != "" && slices.ContainsFunc(strings.Split(value, ","), func(item string) bool { return matches(strings.TrimSpace(item)) })
	}
	allows := func(name, ours string) bool {
		given, matched := anyOf(name, func(item string) bool { return item == ours })
		return !given || matched
	}
	inScenario := func(item string) bool { return strings.Contains(scenario, item) }
	given, contained := anyOf("scenarios_containing", inScenario)
	_, excluded := anyOf("scenarios_not_containing", inScenario)
	ours := allows("origins", origin) && allows("type", "ban") && (!given || contained) && !excluded
	hosts, ranges := allows("scopes", "ip") && allows("scope", "ip"), allows("scopes", "range") && allows("scope", "range")
	return func(line netip.Prefix) bool {
		return ours && (line.IsSingleIP() && hosts || !line.IsSingleIP() && ranges)
	}
}
