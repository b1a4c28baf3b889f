// Package abuseipdb speaks version 2 of AbuseIPDB's API, so that its clients need only another host and key.
package abuseipdb

import (
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/query"
)

// Options configure a [Handler].
type Options struct {
	Auth     *auth.Service
	Ingest   *ingest.Service
	Verdicts *query.Verdicts
	Lists    *query.Lists
	Explorer *query.Explorer
	Bodies   *httpkit.Bodies
	Limiter  *httpkit.Limiter
	Now      func() time.Time
	Logger   *slog.Logger
}

// Handler is safe for concurrent use.
type Handler struct {
	Options
	ratings *query.Ratings
}

// New returns the handler of the protocol's routes.
func New(opts Options) *Handler {
	return &Handler{Options: opts, ratings: query.NewRatings(opts.Verdicts, opts.Lists, opts.Explorer)}
}

const basePath = "/api/v2/"

// Owns reports whether a path is one of the protocol's.
func Owns(path string) bool { return strings.HasPrefix(path, basePath) }

// Route is one of the protocol's routes, with the kind of token that it needs in the header Key.
type Route struct {
	Method, Path string
	Needs        api.TokenKind

	handle func(*Handler, *call) error
	// limited says that a request counts against the token's rate limit.
	limited bool
	maxBody int64
}

const (
	// maxReportBytes leaves room for a long comment, which is cut and not refused.
	maxReportBytes = 1 << 20
	// maxBulkBytes is a file of 8 MiB in a multipart body.
	maxBulkBytes = 8<<20 + api.MaxBodyBytes
)

var routes = []Route{
	{http.MethodPost, basePath + "report", api.TokenReporter, (*Handler).report, true, maxReportBytes},
	{http.MethodPost, basePath + "bulk-report", api.TokenReporter, (*Handler).bulkReport, true, maxBulkBytes},
	{http.MethodGet, basePath + "check", api.TokenConsumer, (*Handler).check, false, api.MaxBodyBytes},
	{http.MethodGet, basePath + "check-block", api.TokenConsumer, (*Handler).checkBlock, true, api.MaxBodyBytes},
	{http.MethodGet, basePath + "blacklist", api.TokenConsumer, (*Handler).blacklist, true, api.MaxBodyBytes},
}

// Routes lists the routes.
func (h *Handler) Routes() []Route { return slices.Clone(routes) }

// call is an authorised request.
type call struct {
	w      http.ResponseWriter
	r      *http.Request
	caller auth.Caller
	params params
}

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	httpkit.SetJSONHeaders(header)
	found := slices.IndexFunc(routes, func(route Route) bool { return route.Path == strings.TrimSuffix(r.URL.Path, "/") })
	if found < 0 {
		refuse(w, &failure{Status: http.StatusNotFound, Detail: "IRDB serves only report, bulk-report, check, check-block and blacklist."})
		return
	}
	route := &routes[found]
	if r.Method != route.Method && (r.Method != http.MethodHead || route.Method != http.MethodGet) {
		header.Set("Allow", route.Method)
		refuse(w, &failure{Status: http.StatusMethodNotAllowed, Detail: "This route takes only " + route.Method + "."})
		return
	}
	if err := h.serve(route, &call{w: w, r: r, params: params{}}); err != nil {
		h.fail(w, route, err)
	}
}

func (h *Handler) serve(route *Route, c *call) (err error) {
	c.params.addForm(c.r.URL.RawQuery)
	if c.caller, err = h.authorize(c, route.Needs); err != nil {
		return err
	}
	if err := h.applyRateLimit(c, route.limited); err != nil {
		return err
	}
	body, err := h.Bodies.Read(c.r, route.maxBody)
	if err != nil {
		return err
	}
	if err := c.params.addBody(c.r.Header.Get("Content-Type"), body); err != nil {
		return err
	}
	return route.handle(h, c)
}

// noLimit is the allowance shown when there is no limit, since clients need a number.
const noLimit = 1_000_000

func (h *Handler) applyRateLimit(c *call, counts bool) (err error) {
	now, header := h.Now(), c.w.Header()
	if counts {
		err = h.Limiter.Take(c.caller.Token.ID, now)
	}
	most, remaining := h.Limiter.Allowance(c.caller.Token.ID, now)
	if most == 0 {
		most, remaining = noLimit, noLimit
	}
	// Set would respell the names, and some scripts search for them as written.
	header["X-RateLimit-Limit"], header["X-RateLimit-Remaining"] = []string{strconv.Itoa(most)}, []string{strconv.Itoa(remaining)}
	if err != nil {
		// A bucket gains a request within a second. This is that time, rounded up.
		header["X-RateLimit-Reset"] = []string{strconv.FormatInt(now.Unix()+2, 10)}
	}
	return err
}
