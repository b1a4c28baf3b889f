package httpapi_test

import (
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestBadInputNamesTheFieldAndChangesNothing(t *testing.T) {
	s := servertest.Start(t, nil)
	must(s.Admin.Categories().Update(t.Context(), 4, api.CategoryInput{Active: new(false)}))
	report := func(more string) string { return `{"ip":"192.0.2.1","category":"spam",` + more + `}` }
	const admin = " /api/v1/admin/"
	before, audited := s.Engine.View().Seq, must(s.Admin.AuditLog(t.Context(), api.AuditFilter{})).Total
	for _, c := range []struct{ request, body, field, says string }{
		{"POST /api/v1/report", ``, "ip", "valid"},
		{"POST /api/v1/report", `{"ip":`, "body", "valid JSON"},
		{"POST /api/v1/report", `[]`, "body", "object"},
		{"POST /api/v1/report", `{} {}`, "body", "valid JSON"},
		{"POST /api/v1/report", `{"ip":"192.0.2.1 ","category":"spam"}`, "ip", "valid"},
		{"POST /api/v1/report", `{"ip":"fe80::1%eth0","category":"spam"}`, "ip", "valid"},
		{"POST /api/v1/report", `{"ip":"192.0.2.0/24","category":"spam"}`, "ip", "valid"},
		{"POST /api/v1/report", `{"ip":7,"category":"spam"}`, "ip", "string"},
		{"POST /api/v1/report", `{"ip":"192.0.2.1","category":"Spam"}`, "category", "brute_force, spam"},
		{"POST /api/v1/report", `{"ip":"192.0.2.1","category":"malware_c2"}`, "category", "active"},
		{"POST /api/v1/report", report(`"metadata":[1]`), "metadata", "object"},
		{"POST /api/v1/report", report(`"metadata":{"a":"` + strings.Repeat("x", 4089) + `"}`), "metadata", "4096"},
		{"POST /api/v1/report", report(`"metadata":{"a":[[[[[[[[]]]]]]]]}`), "metadata", "8 levels"},
		{"POST /api/v1/report", report(`"observed_at":"2030-06-01T09:00:00"`), "observed_at", "zone"},
		{"POST /api/v1/report", report(`"observed_at":"2030-06-01T10:05:01Z"`), "observed_at", "5 minutes"},
		{"POST /api/v1/report", report(`"observed_at":"0001-01-01T00:00:00Z"`), "observed_at", "1970"},
		{"POST /api/v1/reports", `{}`, "reports", "array"},
		{"POST /api/v1/reports", `{"reports":{}}`, "reports", "array"},
		{"POST /api/v1/reports", `{"reports":[` + report(`"x":1`), "body", "valid JSON"},
		{"POST /api/v1/reports", `{"reports":[` + report(`"x":1`) + `]}]`, "body", "valid JSON"},
		{"POST /api/v1/reports", `{"reports":[` + strings.Repeat(report(`"x":1`)+",", 10_000) + `{}]}`, "reports", "10000"},
		{"POST /api/v1/incidents", `{"ip":"192.0.2.1","severity":"high","rule":"R"}`, "severity", "warning or critical"},
		{"POST /api/v1/incidents", `{"ip":"192.0.2.1","severity":"warning"}`, "rule", "required"},
		{"PUT" + admin + "ips/192.0.2.1/threat", `{"score":-101}`, "score", "-100"},
		{"PUT" + admin + "ips/192.0.2.1/threat", `{}`, "score", "required"},
		{"PATCH" + admin + "policies/1", `{"max_reputation":101}`, "max_reputation", "100"},
		{"PATCH" + admin + "policies/1", `{"min_reporters":0}`, "min_reporters", "from 1"},
		{"PATCH" + admin + "policies/1", `{"ipv4_network":{"prefix":15,"min_addresses":2}}`, "ipv4_network.prefix", "from 16 to 32"},
		{"PATCH" + admin + "policies/1", `{"ipv6_network":{"prefix":31,"min_addresses":2}}`, "ipv6_network.prefix", "from 32 to 128"},
		{"PATCH" + admin + "policies/1", `{"ipv4_network":{"prefix":24}}`, "ipv4_network.min_addresses", "from 1 to 256"},
		{"PATCH" + admin + "policies/1", `{"ipv4_network":{"prefix":24,"min_addresses":2,"min_score":-1}}`, "ipv4_network.min_score", "from 0"},
		{"PATCH" + admin + "policies/1", `{"ipv4_network":{"prefix":24,"min_addresses":2,"min_scor":9}}`, "ipv4_network.min_scor", "not a known field"},
		{"PATCH" + admin + "policies/1", `{"ipv4_network": {"prefix":"24"}}`, "ipv4_network.prefix", "whole number"},
		{"PATCH" + admin + "policies/1", `{"ipv4_network":24}`, "ipv4_network", "an object, or null"},
		{"PATCH" + admin + "reporters/1", `{"max_addresses_per_hour":0}`, "max_addresses_per_hour", "from 1"},
		{"POST" + admin + "reporters/1/retract/preview", `{}`, "since", "required"},
		{"POST" + admin + "policies/1/backtest", `{"since":"2031-01-01T00:00:00Z"}`, "since", "future"},
		{"POST" + admin + "policies/1/backtest", `{"since":"2030-01-01T00:00:00Z","until":"2030-01-01T00:00:00Z"}`, "since", "before until"},
		{"POST" + admin + "policies/1/backtest", `{"since":"1969-01-01T00:00:00Z"}`, "since", "1970"},
		{"POST" + admin + "policies/1/backtest", `{"ipv6_network":{"prefix":-1,"min_addresses":1}}`, "ipv6_network.prefix", "from 32"},
		{"GET" + admin + "stats/networks?ipv4_prefix=8", ``, "ipv4_prefix", "from 16"},
		{"POST" + admin + "reporters/1/release?dry_run=true", ``, "dry_run", "not a known"},
		{"POST" + admin + "reporters/1/release", `{"dry_run":true}`, "dry_run", "not a known"},
		{"PATCH" + admin + "policies/1?dry_run=true", `{"min_reporters":3}`, "dry_run", "not a known"},
		{"DELETE" + admin + "reporters/1?dry_run=true", ``, "dry_run", "not a known"},
		{"GET" + admin + "stats/asns?policy_id=9", ``, "policy_id", "id of a policy"},
		{"POST" + admin + "webhooks", `{"url":"file:///etc/passwd"}`, "url", "http"},
		{"GET /api/v1/lookup/nonsense", ``, "ip", "valid"},
		{"GET /api/v1/blocklist?format=xml", ``, "format", "text, json"},
		{"POST" + admin + "categories", `{"slug":"Bad","name":"x"}`, "slug", "lower-case"},
		{"POST" + admin + "categories", `{"slug":"spam","name":"x"}`, "slug", "in use"},
		{"POST" + admin + "categories", `{"slug":"a"}`, "name", "required"},
		{"POST" + admin + "categories", `{"slug":"a","name":"` + strings.Repeat("é", 129) + `"}`, "name", "128"},
		{"PATCH" + admin + "categories/1", `{"description":"` + strings.Repeat("x", 1025) + `"}`, "description", "1024"},
		{"PATCH" + admin + "categories/1", `{"description":"\u0000"}`, "description", "NUL"},
		{"PATCH" + admin + "categories/1", `{"decay_param":0.09}`, "decay_param", "0.1"},
		{"PATCH" + admin + "categories/1", `{"decay_function":"cubic"}`, "decay_function", "linear"},
		{"PATCH" + admin + "categories/1", `{"activ":false}`, "activ", "not a known field"},
		{"PATCH" + admin + "categories/1", `{"active":"no"}`, "active", "true or false"},
		{"PATCH" + admin + "policies/1", `{"name":"new","thresholds":{"nope":1}}`, "thresholds.nope", "category"},
		{"PATCH" + admin + "policies/1", `{"thresholds":{"spam":-1}}`, "thresholds.spam", "from 0"},
		{"PATCH" + admin + "policies/1", `{"thresholds":{"spam":"1"}}`, "thresholds", "number"},
		{"PATCH" + admin + "reporters/1", `{"trust_weight":2.01}`, "trust_weight", "0 to 2"},
		{"POST" + admin + "reporters", `{"name":"a\nb"}`, "name", "control"},
		{"POST" + admin + "reporters/1/retract", `{}`, "since", "required"},
		{"POST" + admin + "consumers", `{"name":"a","policy_id":99}`, "policy_id", "policy"},
		{"POST" + admin + "tokens", `{"kind":"service"}`, "kind", "reporter, consumer or admin"},
		{"POST" + admin + "tokens", `{"kind":"admin"}`, "role", "viewer"},
		{"POST" + admin + "tokens", `{"kind":"reporter","reporter_id":1,"role":"admin"}`, "role", "admin tokens only"},
		{"POST" + admin + "tokens", `{"kind":"consumer","consumer_id":9}`, "consumer_id", "consumer"},
		{"POST" + admin + "manual-blocks", `{"kind":"subnet","cidr":"10.0.0.0/7"}`, "cidr", "force"},
		{"POST" + admin + "manual-blocks", `{"kind":"subnet","cidr":"::ffff:0:0/96"}`, "cidr", "force"},
		{"POST" + admin + "allowlist", `{"kind":"subnet","cidr":"2000::/15"}`, "cidr", "force"},
		{"POST" + admin + "manual-blocks", `{"kind":"subnet","ip":"192.0.2.1"}`, "cidr", "valid"},
		{"POST" + admin + "manual-blocks", `{"ip":"192.0.2.1","cidr":"192.0.2.0/24"}`, "cidr", "without ip"},
		{"POST" + admin + "manual-blocks", `{"ip":"192.0.2.1","expires_at":"2030-06-01T10:00:00Z"}`, "expires_at", "future"},
		{"POST" + admin + "allowlist", `{"ip":"192.0.2.1","expires_at":"2040-01-01T00:00:00Z"}`, "expires_at", "manual blocks only"},
		{"GET" + admin + "tokens?page=0", ``, "page", "from 1"},
		{"GET" + admin + "tokens?page_size=201", ``, "page_size", "200"},
		{"GET" + admin + "ips?min_score=high", ``, "min_score", "number"},
		{"GET" + admin + "ips?q=10.0.0.0/99", ``, "q", "CIDR"},
		{"GET" + admin + "ips?catgory=spam", ``, "catgory", "not a known parameter"},
		{"GET" + admin + "audit-log?from=yesterday", ``, "from", "zone"},
	} {
		token := s.ConsumerToken
		if strings.Contains(c.request, admin) {
			token = s.AdminToken
		} else if strings.HasPrefix(c.request, "POST") {
			token = s.ReporterToken
		}
		answer := s.Do(c.request, token, c.body)
		var refusal api.Error
		must(0, json.Unmarshal([]byte(answer.Body), &refusal))
		if answer.Status != 400 || refusal.Code != api.CodeValidationFailed || !strings.Contains(refusal.Details[c.field], c.says) {
			t.Errorf("%s %.80s: %d %s; want %s to say %q", c.request, c.body, answer.Status, answer.Body, c.field, c.says)
		}
	}
	if s.Engine.View().Seq != before || must(s.Admin.AuditLog(t.Context(), api.AuditFilter{})).Total != audited {
		t.Error("a refused request changed something")
	}
}

func TestOversizedBodiesNameTheLimit(t *testing.T) {
	s := servertest.Start(t, nil)
	padded := func(size int) string {
		const report = `{"ip":"192.0.2.1","category":"spam"}`
		return report + strings.Repeat(" ", size-len(report))
	}
	if got := s.Do("POST /api/v1/report", s.ReporterToken, padded(api.MaxBodyBytes)); got.Status != 202 {
		t.Errorf("at the limit: %+v", got)
	}
	if got := s.Do("POST /api/v1/report", s.ReporterToken, padded(api.MaxBodyBytes+1)); got.Status != 413 || !strings.Contains(got.Body, "65536") {
		t.Errorf("past the limit: %+v", got)
	}
	got := s.Do("POST /api/v1/reports", s.ReporterToken, padded(api.MaxBatchBytes+1))
	if got.Status != 413 || !strings.Contains(got.Body, "16777216") {
		t.Errorf("a batch past the limit: %+v", got)
	}
}

func TestBatchKeepsTheSoundReports(t *testing.T) {
	s := servertest.Start(t, nil)
	got := s.Do("POST /api/v1/reports", s.ReporterToken, `{"note":[1],"reports":[
		{"ip":"192.0.2.1","category":"spam","unknown":true}, 7, {"ip":"192.0.2.2","category":"spam","observed_at":"soon"},
		{"ip":"192.0.2.3","category":"nope"}, null, {"ip":"::FFFF:192.0.2.4","category":"spam"}]}`,
		"Content-Type", "application/x-www-form-urlencoded")
	var receipt api.BatchReceipt
	must(0, json.Unmarshal([]byte(got.Body), &receipt))
	if receipt.Accepted != 2 || len(receipt.Rejected) != 4 || s.List() != "192.0.2.1 192.0.2.4" {
		t.Fatalf("%s, list %s", got.Body, s.List())
	}
	for i, field := range []string{"body", "observed_at", "category", "ip"} {
		if rejected := receipt.Rejected[i]; rejected.Index != i+1 || rejected.Details[field] == "" {
			t.Errorf("rejection %+v does not name %s", rejected, field)
		}
	}
}

func TestUnknownRoutesGetTheEnvelope(t *testing.T) {
	s := servertest.Start(t, nil)
	if got := s.Do("GET /api/v1/nope", "", ""); got.Status != 404 || !strings.Contains(got.Body, `"not_found"`) {
		t.Errorf("%+v", got)
	}
	if got := s.Do("GET /api/v1/report", "", ""); got.Status != 405 || got.Header.Get("Allow") != "POST" {
		t.Errorf("%+v", got)
	}
	if got := s.Do("GET /api/v1/admin/policies/x", s.AdminToken, ""); got.Status != 404 {
		t.Errorf("%+v", got)
	}
}

func TestLargeBodiesShareABudget(t *testing.T) {
	s := servertest.Start(t, nil)
	large := `{"reports":[]}` + strings.Repeat(" ", api.MaxBatchBytes-100)
	unfinished, finish := context.WithCancel(t.Context())
	for range 2 {
		must(s.Bodies.Read(httptest.NewRequestWithContext(unfinished, "POST", "/", strings.NewReader(large)), api.MaxBatchBytes))
	}
	post := func() int {
		answer := httptest.NewRecorder()
		request := httptest.NewRequestWithContext(t.Context(), "POST", "/api/v1/reports", strings.NewReader(large))
		request.Header.Set("Authorization", "Bearer "+s.ReporterToken)
		s.ServeHTTP(answer, request)
		return answer.Code
	}
	if status := post(); status != 503 {
		t.Errorf("a third large body got %d", status)
	}
	s.Report("192.0.2.1", "spam")
	finish()
	for tries := 0; post() != 202; tries++ {
		if tries == 1000 {
			t.Fatal("the budget was not given back")
		}
	}
}

func TestAReceiptIsWrittenAsEncodingJSONWould(t *testing.T) {
	s := servertest.Start(t, nil)
	answer := s.Do("POST /api/v1/report", s.ReporterToken, `{"ip":"2001:DB8::1","category":"spam"}`)
	want := servertest.Must(json.Marshal(api.ReportReceipt{ReportID: s.Engine.View().Seq, IP: "2001:db8::1", ReceivedAt: s.Now()}))
	if answer.Status != http.StatusAccepted || answer.Body != string(want)+"\n" {
		t.Errorf("got %d %s, want %s", answer.Status, answer.Body, want)
	}
}
