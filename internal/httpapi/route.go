package httpapi

import (
	"context"
	"net/http"
	"reflect"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
)

// route is an operation: how to serve it and how to describe it.
type route struct {
	method, path string
	summary      string
	// access is zero on a route that takes no token of ours.
	access auth.Access
	// limited routes count against the token's rate limit.
	limited bool
	// keyed routes take an idempotency key.
	keyed bool
	// tokenInURL allows ?token=. anyMethod serves every method like the one named.
	tokenInURL, anyMethod bool
	// tokenHeader, if set, is the only place where the route looks for its token.
	tokenHeader string
	// forwardAuth routes are called by a proxy, which may show a refusal to its visitor.
	forwardAuth bool
	// undocumented routes are no part of the public API.
	undocumented bool
	handle       func(*call) error

	// The types are nil where there is nothing to describe.
	query, body, result reflect.Type
	status              int
	// takesFile says that the body is a file, as it is.
	takesFile bool
	// textResult is the media type of a result that is not JSON.
	textResult string
	// alsoAnswers lists the statuses that do not follow from the rest.
	alsoAnswers []int
}

func (rt route) pattern() string { return rt.method + " " + rt.path }

func (rt route) muxPattern() string {
	if rt.anyMethod {
		return rt.path
	}
	return rt.pattern()
}

var (
	bearerChallenge = []string{`Bearer realm="irdb"`}
	// Some firewalls send a password only after a Basic challenge, and read only the first.
	basicAndBearerChallenges = []string{`Basic realm="irdb"`, `Bearer realm="irdb"`}
)

// challenges returns the WWW-Authenticate headers of the route's 401.
func (rt *route) challenges() []string {
	switch {
	case rt.forwardAuth:
		// The visitor's browser would ask for a password.
		return nil
	case rt.access.Kind == api.TokenConsumer:
		return basicAndBearerChallenges
	}
	return bearerChallenge
}

func (rt route) answering(statuses ...int) route {
	rt.alsoAnswers = statuses
	return rt
}

// none stands for no query, no body or no result.
type none struct{}

func typeOf[T any]() reflect.Type {
	if t := reflect.TypeFor[T](); t != reflect.TypeFor[none]() {
		return t
	}
	return nil
}

// The kinds of access.
var (
	anyone        = auth.Access{}
	reporter      = auth.Access{Kind: api.TokenReporter}
	consumer      = auth.Access{Kind: api.TokenConsumer}
	frontEnd      = auth.Access{Kind: api.TokenService}
	viewer        = auth.Access{Kind: api.TokenAdmin, Role: api.RoleViewer}
	operator      = auth.Access{Kind: api.TokenAdmin, Role: api.RoleOperator}
	administrator = auth.Access{Kind: api.TokenAdmin, Role: api.RoleAdmin}
)

// strict says whether unknown fields and parameters are refused. They are
// wherever a typo could change a rule or widen a search unnoticed.
func strict(access auth.Access) bool { return access.Kind == api.TokenAdmin }

// get is a route that takes query parameters and answers JSON.
func get[Query, Result any](path string, access auth.Access, summary string, fn func(*call, Query) (Result, error)) route {
	rt := route{
		method: http.MethodGet, path: path, access: access, summary: summary,
		query: typeOf[Query](), result: typeOf[Result](), status: http.StatusOK,
	}
	rt.handle = func(c *call) error {
		var query Query
		if err := decodeQuery(c.r.URL.RawQuery, &query, strict(access)); err != nil {
			return err
		}
		result, err := fn(c, query)
		if err != nil {
			return err
		}
		return writeJSON(c, http.StatusOK, result)
	}
	return rt
}

// send is a route that takes a JSON body and answers JSON. An empty body is an
// empty object.
func send[Body, Result any](method, path string, status int, access auth.Access, summary string, fn func(*call, Body) (Result, error)) route {
	rt := route{method: method, path: path, access: access, summary: summary, body: typeOf[Body](), result: typeOf[Result](), status: status}
	rt.handle = func(c *call) error {
		// A guess such as dry_run must not be ignored, and the change made.
		if strict(access) {
			if err := decodeQuery(c.r.URL.RawQuery, &none{}, true); err != nil {
				return err
			}
		}
		var body Body
		if rt.body != nil || strict(access) && method == http.MethodPost && c.r.ContentLength != 0 {
			if err := readJSON(c, &body, strict(access)); err != nil {
				return err
			}
		}
		result, err := fn(c, body)
		if err != nil {
			return err
		}
		if rt.result == nil {
			c.begin(status)
			return nil
		}
		return writeJSON(c, status, result)
	}
	return rt
}

func (c *call) ctx() context.Context { return c.r.Context() }

// id returns the id in the path, or 0, which nothing has.
func (c *call) id() int64 {
	id, err := strconv.ParseInt(c.r.PathValue("id"), 10, 64)
	if err != nil {
		return 0
	}
	return id
}
