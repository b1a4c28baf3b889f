package abuseipdb_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/abuseipdb"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestEachRouteTakesOnlyItsKindOfKey(t *testing.T) {
	s := start(t, nil)
	tokens := map[api.TokenKind]string{
		api.TokenReporter: s.ReporterToken, api.TokenConsumer: s.ConsumerToken, api.TokenAdmin: s.AdminToken, api.TokenService: servertest.ServiceToken,
	}
	const query = "?ip=192.0.2.1&categories=13&ipAddress=192.0.2.1&network=192.0.2.0/24&csv=IP,Categories,ReportDate"
	for _, route := range new(abuseipdb.Handler).Routes() {
		pattern, own := route.Method+" "+route.Path+query, tokens[route.Needs]
		with := func(key string) servertest.Answer { return s.Do(pattern, "", "", "Key", key) }
		for _, answer := range []servertest.Answer{with(own), with(own + strings.Repeat("0", 80-len(own))), s.Do(pattern+"&key="+own, "", "")} {
			if answer.Status != 200 || answer.Header.Get("X-RateLimit-Limit") != "1000000" || answer.Header.Get("X-RateLimit-Remaining") != "1000000" {
				t.Errorf("%s: %+v", route.Path, answer)
			}
		}
		for _, key := range []string{"", "nonsense", api.NewToken(route.Needs), own + "0", own + strings.Repeat("1", 80-len(own))} {
			requireFailure(t, with(key), 401, "", fmt.Sprintf("needs a valid %s token", route.Needs))
		}
		for kind, token := range tokens {
			if kind == route.Needs {
				continue
			}
			requireFailure(t, with(token), 401, "", fmt.Sprintf("as %s tokens do", kind))
			if issued, guessed := with(token).Body, with(api.NewToken(kind)).Body; issued != guessed {
				t.Errorf("a real token gets %s, and a guess %s", issued, guessed)
			}
		}
	}
}

func TestOtherRequests(t *testing.T) {
	s := start(t, nil)
	requireFailure(t, s.get("reports?ipAddress=192.0.2.1"), 404, "", "serves only")
	requireFailure(t, s.get("report"), 405, "", "POST")
	if answer := s.Do("HEAD /api/v2/blacklist/", "", "", "Key", s.ConsumerToken); answer.Status != 200 {
		t.Errorf("got %+v", answer)
	}
	request, recorder := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/api/v2/bulk-report?key="+s.ReporterToken, http.NoBody), httptest.NewRecorder()
	request.ContentLength = 9 << 20
	s.ServeHTTP(recorder, request)
	requireFailure(t, servertest.Answer{Status: recorder.Code, Body: recorder.Body.String()}, 413, "", "at most")
}

func TestTheRateLimit(t *testing.T) {
	s := start(t, servertest.Settings{"API_RATE_LIMIT_PER_SECOND": "1"})
	require := func(answer servertest.Answer, want string) {
		t.Helper()
		h := answer.Header.Get
		if got := fmt.Sprintf("%d %s/%s %s %s", answer.Status, h("X-RateLimit-Remaining"), h("X-RateLimit-Limit"), h("Retry-After"), h("X-RateLimit-Reset")); strings.TrimSpace(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	refused := fmt.Sprint("429 0/2 1 ", s.Now().Unix()+2)
	require(s.get("blacklist"), "200 1/2")
	require(s.get("check-block?network=192.0.2.0/24"), "200 0/2")
	require(s.get("blacklist"), refused)
	require(s.get("check?ipAddress=192.0.2.1"), "200 0/2")

	// A token has one limit for all protocols.
	s.Report("192.0.2.1", "spam")
	require(s.upload(csvHeader), "200 0/2")
	answer := s.post("report", formType, "ip=192.0.2.2&categories=22")
	require(answer, refused)
	requireFailure(t, answer, 429, "", "Too many requests")
	s.requireReports("192.0.2.2", nil)
	s.Advance(time.Second)
	s.report("ip=192.0.2.2&categories=22")
}
