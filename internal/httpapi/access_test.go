package httpapi_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"go.yaml.in/yaml/v3"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/invite"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

// routeCase says who may use a route, and gives a request that works.
type routeCase struct {
	pattern string
	needs   string
	status  int
	// fill stands in place of the path's parameters.
	fill, body string
}

// routeCases is written out by hand, so that it checks the routes' own table.
// The cases run in order, and later ones use what earlier ones made.
var routeCases = []routeCase{
	{"GET /healthz", "nothing", 200, "", ""},
	{"GET /readyz", "nothing", 200, "", ""},
	{"GET /api/docs", "nothing", 200, "", ""},
	{"GET /api/docs/{file}", "nothing", 200, "swagger-ui.css", ""},
	{"GET /api/v1/openapi.yaml", "nothing", 200, "", ""},
	{"GET /metrics", "viewer", 200, "", ""},

	{"POST /api/v1/report", "reporter", 202, "", `{"ip":"192.0.2.1","category":"spam","metadata":{"a":1}}`},
	{"POST /api/v1/reports", "reporter", 202, "", `{"reports":[{"ip":"192.0.2.2","category":"spam"},{}]}`},
	{"GET /api/v1/blocklist", "consumer", 200, "", ""},
	{"GET /api/v1/blocklist/changes", "consumer", 200, "", ""},
	{"GET /api/v1/lookup/{ip}", "consumer", 200, "192.0.2.1", ""},
	{"POST /api/v1/incidents", "reporter", 202, "", `{"ip":"192.0.2.1","severity":"critical","rule":"R","auto_blocked":true}`},
	{"GET /api/v1/authorize", "consumer", 204, "", ""},
	{"GET /api/v1/ext-authz", "consumer", 200, "", ""},
	{"POST /api/v1/auth/users/upsert-oidc", "service", 200, "", `{"subject":"new"}`},
	{"POST /api/v1/auth/users/upsert-local", "service", 200, "", `{"username":"admin"}`},
	{"POST /api/v1/auth/users/check-password", "service", 403, "", `{"username":"admin","password":"wrong"}`},

	{"GET /api/v1/admin/me", "viewer", 200, "", ""},
	{"GET /api/v1/admin/stats/dashboard", "viewer", 200, "", ""},
	{"GET /api/v1/admin/stats/activity", "viewer", 200, "", ""},
	{"GET /api/v1/admin/concerns", "viewer", 200, "", ""},
	{"GET /api/v1/admin/audit-log", "viewer", 200, "", ""},
	{"GET /api/v1/admin/audit-log/actions", "viewer", 200, "", ""},
	{"GET /api/v1/admin/stats/countries", "viewer", 200, "", ""},
	{"GET /api/v1/admin/stats/networks", "viewer", 200, "", ""},
	{"GET /api/v1/admin/stats/asns", "viewer", 200, "", ""},
	{"GET /api/v1/admin/ips/{ip}/curves", "viewer", 200, "192.0.2.1", ""},
	{"GET /api/v1/admin/config", "admin", 200, "", ""},
	{"POST /api/v1/admin/jobs/trigger/{name}", "admin", 200, "cleanup-audit", ""},
	{"GET /api/v1/admin/jobs", "admin", 200, "", ""},

	{"GET /api/v1/admin/ips", "viewer", 200, "", ""},
	{"GET /api/v1/admin/ips.csv", "viewer", 200, "", ""},
	{"POST /api/v1/admin/ips/summaries", "viewer", 200, "", `{"targets":["192.0.2.1"]}`},
	{"GET /api/v1/admin/ips/{ip}", "viewer", 200, "192.0.2.1", ""},
	{"POST /api/v1/admin/ips/{ip}/forgive", "operator", 200, "192.0.2.1", ""},

	{"PUT /api/v1/admin/ips/{ip}/threat", "operator", 200, "192.0.2.1", `{"score":60}`},
	{"GET /api/v1/admin/threats/top-malicious", "viewer", 200, "", ""},
	{"GET /api/v1/admin/threats/recently-suspicious", "viewer", 200, "", ""},
	{"GET /api/v1/admin/threats/decay-candidates", "viewer", 200, "", ""},
	{"GET /api/v1/admin/threats/statistics", "viewer", 200, "", ""},
	{"PUT /api/v1/admin/reputations/{type}/{object}", "operator", 200, "email/a@example.com", `{"reputation":5}`},
	{"GET /api/v1/admin/reputations", "viewer", 200, "", ""},
	{"DELETE /api/v1/admin/reputations/{type}/{object}", "operator", 204, "email/a@example.com", ""},

	{"POST /api/v1/admin/feeds", "admin", 201, "", `{"name":"drop","use":"block"}`},
	{"GET /api/v1/admin/feeds", "admin", 200, "", ""},
	{"PUT /api/v1/admin/feeds/{id}/content", "admin", 200, "1", "192.0.2.0/24"},
	{"GET /api/v1/admin/feeds/{id}", "admin", 200, "1", ""},
	{"POST /api/v1/admin/feeds/{id}/refresh", "admin", 400, "1", ""},
	{"POST /api/v1/admin/feeds/{id}/approve", "admin", 409, "1", ""},
	{"GET /api/v1/admin/feeds/presets", "viewer", 200, "", ""},
	{"GET /api/v1/admin/feeds/coverage", "admin", 200, "", ""},
	{"PATCH /api/v1/admin/feeds/{id}", "admin", 200, "1", `{"keep_special_use":true}`},
	{"DELETE /api/v1/admin/feeds/{id}", "admin", 204, "1", ""},

	{"POST /api/v1/admin/webhooks", "admin", 201, "", `{"url":"http://127.0.0.1/hook"}`},
	{"GET /api/v1/admin/webhooks", "admin", 200, "", ""},
	{"GET /api/v1/admin/webhooks/{id}", "admin", 200, "1", ""},
	{"PATCH /api/v1/admin/webhooks/{id}", "admin", 200, "1", `{"active":false}`},
	{"DELETE /api/v1/admin/webhooks/{id}", "admin", 204, "1", ""},

	{"POST /api/v1/admin/categories", "admin", 201, "", `{"slug":"phishing","name":"Phishing"}`},
	{"GET /api/v1/admin/categories", "viewer", 200, "", ""},
	{"GET /api/v1/admin/categories/{id}", "viewer", 200, "6", ""},
	{"PATCH /api/v1/admin/categories/{id}", "admin", 200, "6", `{"decay_param":2}`},
	{"DELETE /api/v1/admin/categories/{id}", "admin", 204, "6", ""},

	{"POST /api/v1/admin/category-mappings", "admin", 201, "", `{"protocol":"crowdsec","pattern":"acme/*","category":"spam"}`},
	{"GET /api/v1/admin/category-mappings", "viewer", 200, "", ""},
	{"GET /api/v1/admin/category-mappings/defaults", "viewer", 200, "", ""},
	{"GET /api/v1/admin/category-mappings/{id}", "viewer", 200, "1", ""},
	{"PATCH /api/v1/admin/category-mappings/{id}", "admin", 200, "1", `{"category":null}`},
	{"DELETE /api/v1/admin/category-mappings/{id}", "admin", 204, "1", ""},

	{"POST /api/v1/admin/policies", "admin", 201, "", `{"name":"mail"}`},
	{"GET /api/v1/admin/policies", "viewer", 200, "", ""},
	{"GET /api/v1/admin/policies/{id}", "viewer", 200, "4", ""},
	{"GET /api/v1/admin/policies/{id}/preview", "viewer", 200, "4", ""},
	{"POST /api/v1/admin/policies/{id}/preview", "viewer", 200, "4", `{"thresholds":{"spam":1}}`},
	{"POST /api/v1/admin/policies/{id}/risks", "admin", 200, "4", `{"thresholds":{"spam":1}}`},
	{"POST /api/v1/admin/manual-blocks/risks", "operator", 200, "", `{"targets":["10.0.0.0/24"]}`},
	{"POST /api/v1/admin/policies/{id}/backtest", "viewer", 200, "4", `{"ipv4_network":{"prefix":24,"min_addresses":2}}`},
	{"DELETE /api/v1/admin/policies/{id}/backtest", "operator", 404, "4", ""},
	{"PATCH /api/v1/admin/policies/{id}", "admin", 200, "4", `{"thresholds":{"spam":1}}`},
	{"DELETE /api/v1/admin/policies/{id}", "admin", 204, "4", ""},

	{"POST /api/v1/admin/manual-blocks", "operator", 201, "", `{"kind":"subnet","cidr":"198.51.100.9/24"}`},
	{"GET /api/v1/admin/manual-blocks", "viewer", 200, "", ""},
	{"GET /api/v1/admin/manual-blocks/{id}", "viewer", 200, "1", ""},
	{"PATCH /api/v1/admin/manual-blocks/{id}", "operator", 200, "1", `{"expires_at":null}`},
	{"DELETE /api/v1/admin/manual-blocks/{id}", "operator", 204, "1", ""},

	{"POST /api/v1/admin/allowlist", "operator", 201, "", `{"kind":"ip","ip":"198.51.100.7"}`},
	{"GET /api/v1/admin/allowlist", "viewer", 200, "", ""},
	{"GET /api/v1/admin/allowlist/{id}", "viewer", 200, "1", ""},
	{"PATCH /api/v1/admin/allowlist/{id}", "operator", 200, "1", `{"reason":"office"}`},
	{"DELETE /api/v1/admin/allowlist/{id}", "operator", 204, "1", ""},

	{"POST /api/v1/admin/reporters", "admin", 201, "", `{"name":"mail"}`},
	{"GET /api/v1/admin/reporters", "viewer", 200, "", ""},
	{"GET /api/v1/admin/reporters/{id}", "viewer", 200, "2", ""},
	{"PATCH /api/v1/admin/reporters/{id}", "admin", 200, "2", `{"trust_weight":0.5}`},
	{"POST /api/v1/admin/reporters/{id}/retract", "admin", 200, "2", `{"since":"2020-01-01T00:00:00Z"}`},
	{"POST /api/v1/admin/reporters/{id}/retract/preview", "admin", 200, "2", `{"since":"2020-01-01T00:00:00Z"}`},
	{"GET /api/v1/admin/retractions", "viewer", 200, "", ""},
	{"POST /api/v1/admin/retractions/{id}/undo/preview", "admin", 200, "1", ""},
	{"POST /api/v1/admin/retractions/{id}/undo", "admin", 200, "1", ""},
	{"POST /api/v1/admin/reporters/{id}/release/preview", "admin", 200, "2", ""},
	{"POST /api/v1/admin/reporters/{id}/release", "admin", 200, "2", ""},
	{"DELETE /api/v1/admin/reporters/{id}", "admin", 204, "2", ""},

	{"POST /api/v1/admin/consumers", "admin", 201, "", `{"name":"proxy","policy_id":1}`},
	{"GET /api/v1/admin/consumers", "viewer", 200, "", ""},
	{"GET /api/v1/admin/consumers/{id}", "viewer", 200, "2", ""},
	{"PATCH /api/v1/admin/consumers/{id}", "admin", 200, "2", `{"policy_id":3}`},
	{"DELETE /api/v1/admin/consumers/{id}", "admin", 204, "2", ""},

	{"POST /api/v1/admin/oidc-role-mappings", "admin", 201, "", `{"group_id":"g","role":"admin"}`},
	{"GET /api/v1/admin/oidc-role-mappings", "admin", 200, "", ""},
	{"GET /api/v1/admin/oidc-role-mappings/{id}", "admin", 200, "1", ""},
	{"PATCH /api/v1/admin/oidc-role-mappings/{id}", "admin", 200, "1", `{"role":"viewer"}`},
	{"DELETE /api/v1/admin/oidc-role-mappings/{id}", "admin", 204, "1", ""},

	{"POST /api/v1/admin/invites", "admin", 201, "", `{"uses":2}`},
	{"GET /api/v1/admin/invites", "admin", 200, "", ""},
	{"GET /api/v1/admin/invites/{id}", "admin", 200, "1", ""},
	{"PATCH /api/v1/admin/invites/{id}", "admin", 200, "1", `{"uses":3}`},
	{"DELETE /api/v1/admin/invites/{id}", "admin", 204, "1", ""},
	// No token stands in for a code.
	{"POST /api/v1/join", "nothing", 403, "", fmt.Sprintf(`{"code":%q,"name":"new","reporter_token":%q,"consumer_token":%q}`,
		invite.NewSecret(), api.NewToken(api.TokenReporter), api.NewToken(api.TokenConsumer))},
	{"POST /api/v1/host/check-in", "consumer", 200, "", `{"target":"nftables","dropped_packets":3}`},
	{"GET /api/v1/host", "consumer", 200, "", ""},
	{"DELETE /api/v1/host", "consumer", 404, "", ""},
	{"GET /api/v1/admin/hosts", "viewer", 200, "", ""},
	{"GET /api/v1/admin/hosts/{id}", "viewer", 200, "1", ""},
	{"DELETE /api/v1/admin/hosts/{id}", "admin", 204, "1", ""},

	{"GET /api/v1/admin/users", "admin", 200, "", ""},
	{"GET /api/v1/admin/users/{id}", "admin", 200, "4", ""},
	{"PATCH /api/v1/admin/users/{id}", "admin", 200, "4", `{"role":"operator"}`},
	{"DELETE /api/v1/admin/users/{id}", "admin", 204, "4", ""},

	{"POST /api/v1/admin/tokens", "admin", 201, "", `{"kind":"reporter","reporter_id":1}`},
	{"GET /api/v1/admin/tokens", "admin", 200, "", ""},
	{"GET /api/v1/admin/tokens/{id}", "admin", 200, "2", ""},
	{"PATCH /api/v1/admin/tokens/{id}", "admin", 200, "2", `{"expires_at":"2040-01-01T00:00:00Z"}`},
	{"DELETE /api/v1/admin/tokens/{id}", "admin", 204, "2", ""},

	{"GET /internal/jobs/status", "job token", 200, "", ""},
	{"POST /internal/jobs/tick", "job token", 200, "", ""},
	{"POST /internal/jobs/{name}", "job token", 200, "recompute-scores", ""},
}

func (c routeCase) request() string {
	before, rest, found := strings.Cut(c.pattern, "{")
	if !found {
		return c.pattern
	}
	return before + c.fill + rest[strings.LastIndex(rest, "}")+1:]
}

type credential struct {
	name, token, actingUser string
	// meets lists the needs that it satisfies.
	meets []string
}

var roles = []string{"viewer", "operator", "admin"}

func credentials(t *testing.T, s *servertest.Server) []credential {
	all := []credential{
		{name: "no token"},
		{name: "nonsense", token: "x"},
		{name: "job token", token: servertest.JobToken, meets: []string{"job token"}},
		{name: "reporter", token: s.ReporterToken, meets: []string{"reporter"}},
		{name: "consumer", token: s.ConsumerToken, meets: []string{"consumer"}},
		{name: "service token alone", token: servertest.ServiceToken, meets: []string{"service"}},
		{name: "unknown service token", token: api.NewToken(api.TokenService), actingUser: "3"},
	}
	for i, role := range roles {
		user := must(s.Client(servertest.ServiceToken).SignInOIDC(t.Context(), api.OIDCSignIn{Subject: role}))
		must(s.Admin.Users().Update(t.Context(), user.UserID, api.UserInput{Role: api.Set(api.Role(role))}))
		all = append(all,
			// The header must not lift an admin token to the role of user 3.
			credential{role + " token", s.Token(admin.NamedToken{Kind: api.TokenAdmin, Role: api.Role(role)}), "3", roles[:i+1]},
			credential{role + " user", servertest.ServiceToken, fmt.Sprint(user.UserID), append([]string{"service"}, roles[:i+1]...)})
	}
	for _, want := range []admin.NamedToken{
		{Kind: api.TokenReporter, Name: "web"}, {Kind: api.TokenConsumer, Name: "edge"}, {Kind: api.TokenAdmin, Role: api.RoleAdmin},
	} {
		revoked := must(s.App.Admin.IssueNamedToken(t.Context(), auth.Caller{}, want))
		must(0, s.Admin.Tokens().Delete(t.Context(), revoked.ID))
		want.ExpiresAt = new(s.Now().Add(time.Minute))
		all = append(all,
			credential{name: "revoked " + string(want.Kind), token: revoked.RawToken},
			credential{name: "expired " + string(want.Kind), token: s.Token(want)},
			credential{name: "unknown " + string(want.Kind), token: api.NewToken(want.Kind)})
	}
	s.Advance(time.Minute)
	return append(all, enginePass(s))
}

// refusal returns the status with which a route must refuse who, or 0.
func (c routeCase) refusal(who credential) int {
	switch {
	case c.needs == "nothing" || slices.Contains(who.meets, c.needs):
		return 0
	case slices.Contains(roles, c.needs) && slices.Contains(who.meets, "viewer"):
		return http.StatusForbidden
	case slices.Contains(roles, c.needs) && slices.Contains(who.meets, "service"):
		return http.StatusBadRequest
	}
	return http.StatusUnauthorized
}

func TestEveryRouteHasACase(t *testing.T) {
	var covered []string
	for _, c := range routeCases {
		covered = append(covered, c.pattern)
	}
	requireSameSet(t, "the cases", covered, patterns(servertest.Start(t, nil)))
}

func patterns(s *servertest.Server) (all []string) {
	for _, route := range s.API().Routes() {
		all = append(all, route.Pattern)
	}
	return all
}

func requireSameSet(t *testing.T, what string, got, routes []string) {
	t.Helper()
	for _, pattern := range slices.Concat(got, routes) {
		if slices.Contains(got, pattern) != slices.Contains(routes, pattern) {
			t.Errorf("%s and the routes differ on %s", what, pattern)
		}
	}
}

func TestEveryRouteAgainstEveryCredential(t *testing.T) {
	s := servertest.Start(t, nil)
	everyone, document := credentials(t, s), s.API().Document()
	for _, c := range routeCases {
		do := func(who credential) servertest.Answer {
			answer := s.Do(c.request(), who.token, c.body, api.ActingUserHeader, who.actingUser, api.TokenHeader, who.token, "X-Forwarded-For", "10.0.0.1")
			requireDocumented(t, document, c.pattern, answer)
			return answer
		}
		before := s.Engine.View().Seq
		var allowed []credential
		for _, who := range everyone {
			want := c.refusal(who)
			if want == 0 {
				allowed = append(allowed, who)
			} else if got := do(who); got.Status != want || want == 401 && got.Body != `{"error":"unauthorized"}`+"\n" {
				t.Errorf("%s with %s: %d %s; want %d", c.pattern, who.name, got.Status, got.Body, want)
			}
		}
		if s.Engine.View().Seq != before {
			t.Errorf("%s: a refused request changed something", c.pattern)
		}
		for i, who := range allowed {
			// A repeat may meet what the first request made or removed.
			got := do(who)
			repeated := i > 0 && (got.Status == 404 && c.status == 204 || c.status == 201 && strings.Contains(got.Body, "already in use"))
			if got.Status != c.status && !repeated {
				t.Errorf("%s with %s: %d %s; want %d", c.pattern, who.name, got.Status, got.Body, c.status)
			}
		}
	}
}

// requireDocumented checks an answer's status and body against the document.
func requireDocumented(t *testing.T, document *huma.OpenAPI, pattern string, answer servertest.Answer) {
	t.Helper()
	method, path, _ := strings.Cut(pattern, " ")
	item := document.Paths[path]
	if item == nil {
		return
	}
	operation := map[string]*huma.Operation{"GET": item.Get, "POST": item.Post, "PUT": item.Put, "PATCH": item.Patch, "DELETE": item.Delete}[method]
	response := operation.Responses[strconv.Itoa(answer.Status)]
	if response == nil {
		t.Errorf("%s answers %d, which is not in the document", pattern, answer.Status)
		return
	}
	if answer.Header.Get("Content-Type") != "application/json" {
		return
	}
	var body any
	var result huma.ValidateResult
	must(0, json.Unmarshal([]byte(answer.Body), &body))
	huma.Validate(document.Components.Schemas, response.Content["application/json"].Schema, huma.NewPathBuffer(nil, 0), huma.ModeReadFromServer, body, &result)
	if len(result.Errors) > 0 {
		t.Errorf("%s answers %s: %v", pattern, answer.Body, result.Errors)
	}
}

func TestServedDocumentMatchesTheRoutes(t *testing.T) {
	s := servertest.Start(t, nil)
	var document struct{ Paths map[string]map[string]any }
	must(0, yaml.Unmarshal([]byte(s.Do("GET /api/v1/openapi.yaml", "", "").Body), &document))
	var documented []string
	for path, operations := range document.Paths {
		for method := range operations {
			documented = append(documented, strings.ToUpper(method)+" "+path)
		}
	}
	public := slices.DeleteFunc(patterns(s), func(pattern string) bool {
		return strings.Contains(pattern, " /internal/") || strings.Contains(pattern, " /api/docs")
	})
	requireSameSet(t, "the document", documented, public)
}
