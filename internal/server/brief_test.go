package server_test

import (
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/server"
)

func TestLongAnswersAreNotBrief(t *testing.T) {
	for _, target := range []string{
		"/api/v1/blocklist", "/api/v1/blocklist/changes?wait=60", "/api/v1/reports", "/api/v1/admin/ips", "/metrics", "/dump", "/dump/",
		"/v1/decisions", "/v1/decisions?ip=", "/v1/decisions?ip=0.0.0.0/0&contains=false", "/v1/decisions/stream?ip=192.0.2.1",
	} {
		if server.IsBrief(httptest.NewRequestWithContext(t.Context(), "GET", target, nil)) {
			t.Errorf("%s would be held in memory", target)
		}
	}
}

func TestBriefRequestsGetTheSameAnswerEitherWay(t *testing.T) {
	s := startWithIprepd(t)
	s.Report("192.0.2.1", "brute_force")
	for _, c := range []struct {
		status               int
		pattern, token, body string
		headers              []string
	}{
		{200, "GET /api/v1/lookup/192.0.2.1", s.ConsumerToken, "", nil},
		{400, "GET /api/v1/lookup/192.0.2", s.ConsumerToken, "", nil},
		{401, "GET /api/v1/lookup/192.0.2.1", s.ReporterToken, "", nil},
		{405, "PUT /api/v1/lookup/192.0.2.1", s.ConsumerToken, "{}", nil},
		{403, "GET /api/v1/authorize", s.ConsumerToken, "", []string{"X-Forwarded-For", "192.0.2.1"}},
		{204, "GET /api/v1/authorize?token=" + s.ConsumerToken, "", "", []string{"X-Forwarded-For", "192.0.2.2"}},
		{400, "POST /api/v1/report", s.ReporterToken, `{"ip":"192.0.2.1","category":"none"}`, nil},
		{200, "PUT /violations/type/ip/192.0.2.1", "", `{"violation":"small"}`, []string{"Authorization", "APIKey write-key"}},
		{200, "GET /type/ip/192.0.2.1/", "", "", []string{"Authorization", "APIKey read-key"}},
		{404, "GET /192.0.2.2", "", "", []string{"Authorization", "APIKey read-key"}},
		{200, "GET /v1/decisions?ip=192.0.2.1", "", "", []string{"X-Api-Key", s.ConsumerToken}},
	} {
		if method, target, _ := strings.Cut(c.pattern, " "); !server.IsBrief(httptest.NewRequestWithContext(t.Context(), method, target, nil)) {
			t.Errorf("%s is not brief", c.pattern)
		}
		// A request with Pragma is left to net/http.
		quick, standard := s.Do(c.pattern, c.token, c.body, c.headers...), s.Do(c.pattern, c.token, c.body, append(c.headers, "Pragma", "none")...)
		quick.Header.Del("Date")
		standard.Header.Del("Date")
		if quick.Status != c.status || !reflect.DeepEqual(quick, standard) {
			t.Errorf("%s:\n got %+v\nwant %+v, with status %d", c.pattern, quick, standard, c.status)
		}
	}
}
