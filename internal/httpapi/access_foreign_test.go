package httpapi_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/irdb-project/irdb/internal/abuseipdb"
	"github.com/irdb-project/irdb/internal/crowdsec"
	"github.com/irdb-project/irdb/internal/servertest"
)

// foreignProtocol holds the cases of another system's routes on the API port.
type foreignProtocol struct {
	// header carries the credential. "" stands for Authorization, and "body" for the mark SECRET in the body.
	header string
	// refusal is the status for any credential that does not fit.
	refusal int
	cases   []routeCase
}

const (
	sshAlert   = `[{"scenario":"crowdsecurity/ssh-bf","remediation":true,"source":{"scope":"Ip","value":"192.0.2.7"}}]`
	bulkReport = "csv=IP,Categories,ReportDate%0A192.0.2.9,18,"
)

var (
	engineLogin = foreignProtocol{"body", 401, []routeCase{
		{"POST /v1/watchers/login", "reporter", 200, "", `{"machine_id":"web","password":"SECRET"}`},
	}}
	engineRoutes = foreignProtocol{"", 401, []routeCase{
		{"GET /v1/refresh_token", "pass", 200, "", ""},
		{"POST /v1/alerts", "pass", 201, "", sshAlert},
		{"GET /v1/heartbeat", "pass", 200, "", ""},
		{"GET /v1/allowlists", "pass", 200, "", ""},
		{"GET /v1/allowlists/{name}", "pass", 200, "irdb", ""},
		{"GET /v1/allowlists/check/{target...}", "pass", 200, "192.0.2.0/24", ""},
		{"POST /v1/allowlists/check", "pass", 200, "", `{"targets":["192.0.2.1"]}`},
		{"POST /v1/usage-metrics", "pass", 201, "", "{}"},
	}}
	bouncerRoutes = foreignProtocol{"X-Api-Key", 403, []routeCase{
		{"GET /health", "nothing", 200, "", ""},
		{"GET /v1/decisions", "consumer", 200, "", ""},
		{"GET /v1/decisions/stream", "consumer", 200, "", ""},
		{"POST /v1/usage-metrics", "consumer", 201, "", "{}"},
	}}
	abuseIPDBRoutes = foreignProtocol{"Key", 401, []routeCase{
		{"POST /api/v2/report", "reporter", 200, "", "ip=192.0.2.8&categories=18"},
		{"POST /api/v2/bulk-report", "reporter", 200, "", bulkReport},
		{"GET /api/v2/check", "consumer", 200, "", "ipAddress=192.0.2.8"},
		{"GET /api/v2/check-block", "consumer", 200, "", "network=192.0.2.0/24"},
		{"GET /api/v2/blacklist", "consumer", 200, "", ""},
	}}
)

func (p foreignProtocol) send(s *servertest.Server, c routeCase, who credential) servertest.Answer {
	switch p.header {
	case "":
		return s.Do(c.request(), who.token, c.body)
	case "body":
		return s.Do(c.request(), "", strings.Replace(c.body, "SECRET", who.token, 1))
	}
	return s.Do(c.request(), "", c.body, p.header, who.token)
}

// enginePass is what CrowdSec's engine gets for the reporter's token.
func enginePass(s *servertest.Server) credential {
	var session struct{ Token string }
	must(0, json.Unmarshal([]byte(engineLogin.send(s, engineLogin.cases[0], credential{token: s.ReporterToken}).Body), &session))
	return credential{name: "engine's pass", token: session.Token, meets: []string{"pass"}}
}

func TestEveryForeignRouteHasACase(t *testing.T) {
	routes := crowdsec.New(crowdsec.Options{Metrics: prometheus.NewRegistry()}).Routes()
	for _, route := range new(abuseipdb.Handler).Routes() {
		routes = append(routes, fmt.Sprint(route.Method, " ", route.Path))
	}
	var covered []string
	for _, c := range slices.Concat(engineLogin.cases, engineRoutes.cases, abuseIPDBRoutes.cases) {
		covered = append(covered, c.pattern)
	}
	requireSameSet(t, "the cases", covered, routes)
}

func TestEveryForeignRouteAgainstEveryCredential(t *testing.T) {
	s := servertest.Start(t, nil)
	everyone := credentials(t, s)
	for _, protocol := range []foreignProtocol{engineLogin, engineRoutes, bouncerRoutes, abuseIPDBRoutes} {
		for _, c := range protocol.cases {
			for _, who := range everyone {
				want, before := c.status, s.Engine.View().Seq
				refused := c.refusal(who) != 0
				if refused {
					want = protocol.refusal
				}
				if refused && c.pattern == "POST /v1/usage-metrics" && who.token == "" {
					want = http.StatusForbidden // with neither a pass nor a key, it is the bouncers' route
				}
				if got := protocol.send(s, c, who); got.Status != want {
					t.Errorf("%s with %s: %d %s; want %d", c.pattern, who.name, got.Status, got.Body, want)
				}
				if refused && s.Engine.View().Seq != before {
					t.Errorf("%s with %s: a refused request changed something", c.pattern, who.name)
				}
			}
		}
	}
}
