package crowdsec_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

type object = map[string]any

func encode(value any) string { return string(must(json.Marshal(value))) }

func login(s *servertest.Server, name, password string) servertest.Answer {
	return s.Do("POST /v1/watchers/login", "", encode(object{"machine_id": name, "password": password, "scenarios": []string{"a/b"}}))
}

func passIn(t *testing.T, answer servertest.Answer) string {
	t.Helper()
	var session struct {
		Token  string
		Expire time.Time
	}
	if json.Unmarshal([]byte(answer.Body), &session) != nil || answer.Status != 200 || session.Token == "" || session.Expire.IsZero() {
		t.Fatalf("%d %s", answer.Status, answer.Body)
	}
	return session.Token
}

func signIn(t *testing.T, s *servertest.Server) string {
	t.Helper()
	return passIn(t, login(s, "web", s.ReporterToken))
}

func meta(pairs ...string) (list []object) {
	for i := 0; i < len(pairs); i += 2 {
		list = append(list, object{"key": pairs[i], "value": pairs[i+1]})
	}
	return list
}

func alert(s *servertest.Server, ip string, changes object) object {
	a := object{
		"scenario": "crowdsecurity/ssh-bf", "simulated": false, "remediation": true, "events_count": 6, "decisions": nil,
		"start_at": s.Now().Add(-time.Second), "stop_at": s.Now(), "source": object{"scope": "Ip", "value": ip, "ip": ip},
		"events": []object{{"meta": meta("service", "ssh", "datasource_path", "/var/log/auth.log")}, {"meta": meta("service", "other")}},
	}
	maps.Copy(a, changes)
	return a
}

// send returns the ids of the reports that the alerts became.
func send(t *testing.T, s *servertest.Server, alerts ...any) (ids []string) {
	t.Helper()
	answer := s.Do("POST /v1/alerts", signIn(t, s), encode(alerts))
	if json.Unmarshal([]byte(answer.Body), &ids) != nil || answer.Status != 201 || ids == nil {
		t.Fatalf("%d %s", answer.Status, answer.Body)
	}
	return ids
}

func history(t *testing.T, s *servertest.Server, ip string) []api.Event {
	return must(s.Admin.Address(t.Context(), ip)).History
}

func requireCounts(t *testing.T, s *servertest.Server, counts map[string]int) {
	t.Helper()
	metrics := s.Do("GET /metrics", s.AdminToken, "").Body
	for outcome, count := range counts {
		if line := fmt.Sprintf("irdb_crowdsec_alerts_total{outcome=%q} %d\n", outcome, count); !strings.Contains(metrics, line) {
			t.Errorf("the metrics lack %s", line)
		}
	}
}

func TestAPassEndsWithItsHourOrItsToken(t *testing.T) {
	s := servertest.Start(t, nil)
	beat := func(at *servertest.Server, pass string) int { return at.Do("GET /v1/heartbeat", pass, "").Status }
	must(s.Admin.Reporters().Create(t.Context(), api.ReporterInput{Name: new("other")}))
	for _, name := range []string{"other", "nobody", "", "WEB"} {
		if got := login(s, name, s.ReporterToken); got.Status != 401 || !strings.Contains(got.Body, "a reporter's name") {
			t.Errorf("as %q: %d %s", name, got.Status, got.Body)
		}
	}
	pass := signIn(t, s)
	parts := strings.Split(pass, ".")
	for _, altered := range []string{s.ReporterToken, parts[0] + ".9" + parts[1] + "." + parts[2], "3." + parts[1] + "." + parts[2], pass[:len(pass)-4], parts[0] + "." + parts[1] + "."} {
		if beat(s, altered) != 401 {
			t.Errorf("%q works", altered)
		}
	}
	if strings.Contains(pass, s.ReporterToken[len(s.ReporterToken)-12:]) || s.Do("POST /api/v1/report", pass, "{}").Status != 401 {
		t.Errorf("the pass %q is as good as the token", pass)
	}
	s.Restart()
	s.Advance(59 * time.Minute)
	replica := s.Replica()
	defer replica.Stop()
	renewed := passIn(t, replica.Do("GET /v1/refresh_token", pass, ""))
	if beat(s, pass) != 200 || must(s.Admin.Reporters().Get(t.Context(), 1)).LastSeenAt.Before(s.Now().Add(-time.Second)) {
		t.Error("the heartbeat is not seen")
	}
	s.Advance(time.Minute)
	if beat(s, pass) != 401 || s.Do("GET /v1/refresh_token", pass, "").Status != 401 || beat(s, renewed) != 200 {
		t.Error("a pass does not last an hour")
	}
	must(0, s.Admin.Reporters().Delete(t.Context(), 1))
	if beat(s, renewed) != 401 {
		t.Error("a pass outlasts its reporter")
	}
}

func TestAnAlertIsOneReport(t *testing.T) {
	s := servertest.Start(t, nil)
	earlier := s.Now().Add(-time.Hour).Truncate(time.Second)
	first := alert(s, "192.0.2.1", object{"stop_at": earlier.In(time.FixedZone("", 7200)), "meta": meta("method", `["GET"]`)})
	if ids := send(t, s, first, first); len(ids) != 1 {
		t.Fatalf("two copies in one request are %v", ids)
	}
	s.Restart()
	// As the engine resends it: after a new one.
	if ids := send(t, s, alert(s, "192.0.2.1", object{"scenario": "crowdsecurity/http-probing"}), first); len(ids) != 1 {
		t.Fatalf("a new alert and a repeat are %v", ids)
	}
	got := history(t, s, "192.0.2.1")
	const want = `{"source":"crowdsec","scenario":"crowdsecurity/ssh-bf","events":6,"context":{"method":"[\"GET\"]","service":"ssh"}}`
	if len(got) != 2 || got[0].Category != "scanner" || got[1].Category != "brute_force" || !got[1].ObservedAt.Equal(earlier) || string(got[1].Metadata) != want {
		t.Errorf("the history is %s", encode(got))
	}
}

func TestOnlyWhatCrowdSecWouldBanCounts(t *testing.T) {
	s := servertest.Start(t, nil)
	must(s.Admin.CategoryMappings().Create(t.Context(), api.CategoryMappingInput{Protocol: new(api.ProtocolCrowdSec), Pattern: new("quiet/*"), Category: api.Null[string]()}))
	must(s.Admin.Categories().Update(t.Context(), 2, api.CategoryInput{Active: new(false)}))
	ban := func(value string, simulated bool) object {
		return object{"remediation": false, "decisions": []object{{"origin": "crowdsec", "type": "ban", "value": value, "simulated": simulated}}}
	}
	const innocent = "192.0.2.9"
	var long []string
	for i := range 30 {
		long = append(long, fmt.Sprint(i)+strings.Repeat("<", 300), strings.Repeat("\x01", 5000))
	}
	ids := send(t, s,
		alert(s, innocent, object{"simulated": true}),
		alert(s, innocent, object{"remediation": nil}), alert(s, innocent, ban("192.0.2.8", false)), alert(s, innocent, ban(innocent, true)),
		alert(s, innocent, object{"scenario": "Quiet/one"}),
		alert(s, innocent, object{"source": object{"scope": "Range", "value": "192.0.2.0/24", "ip": innocent}}),
		alert(s, innocent, object{"source": object{"scope": "username", "value": innocent}}),
		alert(s, innocent, object{"simulated": "true"}), alert(s, innocent, object{"stop_at": "yesterday"}), alert(s, innocent, object{"stop_at": time.Time{}}),
		alert(s, innocent, object{"scenario": "crowdsecurity/postfix-spam"}), alert(s, "192.0.2", nil), nil, 7,
		alert(s, "192.0.2.1", ban("192.0.2.1", false)),
		alert(s, "192.0.2.2", object{"stop_at": s.Now().Add(9 * time.Hour)}),
		alert(s, "192.0.2.3", object{"meta": meta(long...), "scenario": strings.Repeat("\x02", 900)}),
		alert(s, "2001:DB8::1", object{"events": nil}))
	if list := s.List(); len(ids) != 4 || list != "192.0.2.1 192.0.2.2 192.0.2.3 2001:db8::1" || len(history(t, s, innocent)) > 0 {
		t.Errorf("the ids are %v, and the list is %s", ids, list)
	}
	requireCounts(t, s, map[string]int{"counted": 4, "repeated": 0, "simulated": 1, "no_remediation": 3, "no_category": 1, "no_address": 2, "invalid": 7})
}

func TestABacklogLargerThanAnyBatchIsTakenOnce(t *testing.T) {
	s := servertest.Start(t, nil)
	must(s.Admin.Reporters().Update(t.Context(), 1, api.ReporterInput{MaxAddressesPerHour: api.Set(1200)}))
	var alerts []object
	for i := range 2500 {
		alerts = append(alerts, alert(s, servertest.IPv4(i).String(), object{"message": strings.Repeat("x", 7000)}))
	}
	body, pass := encode(alerts), signIn(t, s)
	if cut := s.Do("POST /v1/alerts", pass, body[:len(body)/2]); len(body) <= api.MaxBatchBytes || cut.Status != 400 || !strings.Contains(cut.Body, "ends early") {
		t.Fatalf("half of %d bytes: %d %s", len(body), cut.Status, cut.Body)
	}
	var packed bytes.Buffer
	packer := must(gzip.NewWriterLevel(&packed, gzip.BestSpeed))
	must(packer.Write([]byte(body)))
	must(0, packer.Close())
	if got := s.Do("POST /v1/alerts", pass, packed.String(), "Content-Encoding", "gzip"); got.Status != 201 {
		t.Fatalf("%d %s", got.Status, got.Body)
	}
	requireCounts(t, s, map[string]int{"counted": 2500})
	if listed := len(strings.Fields(s.List())); listed != 1200 || !must(s.Admin.Reporters().Get(t.Context(), 1)).Held {
		t.Errorf("the brake lets %d through", listed)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	s := servertest.Start(t, nil)
	pass := signIn(t, s)
	manual := encode([]object{alert(s, "192.0.2.1", object{"decisions": []object{{"origin": "cscli", "type": "ban", "value": "192.0.2.1"}}})})
	for _, c := range []struct {
		request, body, encoding string
		status                  int
		says                    string
	}{
		{"POST /v1/alerts", manual, "", 501, "irdb block"},
		{"POST /v1/alerts", `{}`, "", 400, "array of alerts"},
		{"POST /v1/alerts", ``, "", 400, "not JSON"},
		{"POST /v1/alerts", `[{"message":"` + strings.Repeat("x", 9<<20) + `"}]`, "", 400, "over 4 MiB"},
		{"POST /v1/alerts", `[]`, "gzip", 400, "not gzip"},
		{"POST /v1/alerts", `[]`, "br", 400, "must be gzip"},
		{"POST /v1/watchers/login", `{"password":"` + s.ReporterToken, "", 400, "JSON object"},
		{"POST /v1/watchers", `{}`, "", 501, "irdb join"},
		{"POST /api/v1/v1/watchers/login", `{}`, "", 404, "without a path"},
		{"GET /v1/alerts?limit=1", "", "", 501, "irdb why"},
		{"DELETE /v1/decisions/7", "", "", 501, "irdb forgive"},
		{"PUT /v1/heartbeat", "", "", 404, "no such route"},
		{"GET /v1/allowlists/other", "", "", 404, "named irdb"},
		{"GET /v1/allowlists/check/nonsense", "", "", 400, "address or a CIDR"},
	} {
		got := s.Do(c.request, pass, c.body, "Content-Encoding", c.encoding)
		var said struct{ Message string }
		if json.Unmarshal([]byte(got.Body), &said) != nil || got.Status != c.status || !strings.Contains(said.Message, c.says) || strings.Contains(got.Body, s.ReporterToken) {
			t.Errorf("%s: %d %s; want %d %s", c.request, got.Status, got.Body, c.status, c.says)
		}
	}
	if s.List() != "" {
		t.Errorf("the list is %s", s.List())
	}
}

func TestAlertsShareTheTokensRateLimit(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"API_RATE_LIMIT_PER_SECOND": "1"})
	s.Report("192.0.2.1", "spam")
	send(t, s, alert(s, "192.0.2.2", nil))
	if got := s.Do("POST /v1/alerts", signIn(t, s), "[]"); got.Status != 429 || got.Header.Get("Retry-After") == "" {
		t.Errorf("%d %s", got.Status, got.Body)
	}
}

func TestTheAllowlistComesWithoutNotesOrFeeds(t *testing.T) {
	s := servertest.Start(t, nil)
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{CIDR: new("198.51.100.0/24"), Reason: new("a secret office")}))
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("2001:db8::1")}))
	feed := must(s.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("cdn"), Use: new(api.FeedAllow)}))
	if got := s.Do(fmt.Sprintf("PUT /api/v1/admin/feeds/%d/content", feed.ID), s.AdminToken, "45.1.2.0/24"); got.Status != 200 {
		t.Fatal(got.Body)
	}
	pass := signIn(t, s)
	whole := fmt.Sprintf(`{"name":"irdb","description":"IRDB's allowlist","items":[{"value":"198.51.100.0/24","created_at":%s},{"value":"2001:db8::1","created_at":%[1]s}]}`, encode(s.Now()))
	for _, c := range [][3]string{
		{"GET /v1/allowlists?with_content=true", "", "200 [" + whole + "]"},
		{"GET /v1/allowlists/irdb?with_content=true", "", "200 " + whole},
		{"GET /v1/allowlists/check/198.51.100.0%2F28", "", `200 {"allowlisted":true,"reason":"the allowlist of IRDB"}`},
		{"GET /v1/allowlists/check/45.1.2.3", "", `200 {"allowlisted":false}`},
		{"HEAD /v1/allowlists/check/2001:db8::1", "", "200"},
		{"HEAD /v1/allowlists/check/2001:db8::2", "", "204"},
		{"POST /v1/allowlists/check", `{"targets":["192.0.2.1","198.51.100.7"]}`, `200 {"results":[{"target":"198.51.100.7","allowlists":["the allowlist of IRDB"]}]}`},
	} {
		if got := s.Do(c[0], pass, c[1]); strings.TrimSpace(fmt.Sprint(got.Status, " ", got.Body)) != c[2] {
			t.Errorf("%s: %d %s", c[0], got.Status, got.Body)
		}
	}
}
