package httpapi_test

import (
	"database/sql"
	"encoding/json"
	"errors"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

func statusOf[V any](_ V, err error) int { return client.StatusOf(err) }

func TestTokenIsShownOnceAndStoredHashed(t *testing.T) {
	s := servertest.Start(t, nil)
	token := must(s.Admin.Tokens().Create(t.Context(), api.TokenInput{Kind: api.TokenConsumer, ConsumerID: 1}))
	if !regexp.MustCompile(`^irdb_con_[A-Z2-7]{32}$`).MatchString(token.RawToken) || !strings.HasPrefix(token.RawToken, token.Prefix) {
		t.Fatalf("%+v", token)
	}
	s.Advance(time.Hour)
	before := s.Engine.View().Seq
	must(s.Client(token.RawToken).Lookup(t.Context(), "192.0.2.1"))
	must(0, s.Auth.SaveUsage(t.Context()))
	s.Restart()
	stored, owner := must(s.Admin.Tokens().Get(t.Context(), token.ID)), must(s.Admin.Consumers().Get(t.Context(), 1))
	if stored.RawToken != "" || !stored.LastUsedAt.Equal(s.Now()) || !owner.LastSeenAt.Equal(s.Now()) || s.Engine.View().Seq != before {
		t.Errorf("%+v, %+v", stored, owner)
	}
	for _, path := range must(filepath.Glob(filepath.Join(s.Settings["DATA_DIR"], "irdb.*"))) {
		if strings.Contains(string(must(os.ReadFile(path))), token.RawToken) {
			t.Errorf("%s holds the token", path)
		}
	}
}

func TestDeactivatedOwnersAreRefusedAndKept(t *testing.T) {
	s := servertest.Start(t, nil)
	must(0, errors.Join(s.Admin.Reporters().Delete(t.Context(), 1), s.Admin.Consumers().Delete(t.Context(), 1)))
	if statusOf(s.Reporter.ReportBatch(t.Context(), nil)) != 401 || statusOf(s.Consumer.Lookup(t.Context(), "::1")) != 401 {
		t.Error("a deactivated owner's token works")
	}
	must(s.Admin.Reporters().Update(t.Context(), 1, api.ReporterInput{Active: new(true)}))
	s.Report("192.0.2.1", "spam")
}

func TestAnotherProcessIsFollowed(t *testing.T) {
	s := servertest.Start(t, nil)
	other := s.Replica()
	defer other.Stop()
	// With no wait in between: a token works as soon as it is printed.
	fresh := s.Client(other.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "new"}))
	must(fresh.Report(t.Context(), api.Report{IP: "192.0.2.1", Category: "spam"}))
	other.Report("192.0.2.1", "spam")
	if got := must(other.Admin.Address(t.Context(), "192.0.2.1")); got.Scores["spam"] != 2 || len(got.History) != 2 {
		t.Fatalf("%+v", got)
	}
}

func TestObjectsInUseStay(t *testing.T) {
	s := servertest.Start(t, nil)
	if got := s.Do("DELETE /api/v1/admin/policies/2", s.AdminToken, ""); got.Status != 409 || !strings.Contains(got.Body, `"consumers":[{"id":1,"name":"edge"}]`) {
		t.Errorf("%+v", got)
	}
	if got := s.Do("DELETE /api/v1/admin/categories/1", s.AdminToken, ""); got.Status != 409 || !strings.Contains(got.Body, "paranoid") {
		t.Errorf("%+v", got)
	}
	category := must(s.Admin.Categories().Create(t.Context(), api.CategoryInput{Slug: new("old"), Name: new("Old")}))
	s.Report("192.0.2.1", "old")
	s.Advance(1000 * day)
	must(s.Admin.TriggerJob(t.Context(), "recompute-scores", api.JobInput{}))
	if err := s.Admin.Categories().Delete(t.Context(), category.ID); client.StatusOf(err) != 409 || s.Engine.View().CellCount() != 0 {
		t.Errorf("%v, with %d scores in memory", err, s.Engine.View().CellCount())
	}
}

func TestRateLimit(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"API_RATE_LIMIT_PER_SECOND": "3"})
	allowed := func(request, token string) (count int) {
		for range 10 {
			if got := s.Do(request, token, `{"reports":[]}`); got.Status != 429 {
				count++
			} else if got.Header.Get("Retry-After") != "1" {
				t.Errorf("%+v", got)
			}
		}
		return count
	}
	burst, pulls := allowed("POST /api/v1/reports", s.ReporterToken), allowed("GET /api/v1/blocklist", s.ConsumerToken)
	s.Advance(time.Second)
	refill, lookups := allowed("POST /api/v1/report", s.ReporterToken), allowed("GET /api/v1/lookup/::1", s.ConsumerToken)
	if burst != 6 || pulls != 6 || refill != 3 || lookups != 10 {
		t.Fatal(burst, pulls, refill, lookups)
	}
}

func TestRolesFollowGroupsAtOnce(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"OIDC_DEFAULT_ROLE": "none"})
	front, signIn := s.Client(servertest.ServiceToken), api.OIDCSignIn{Subject: "s", Groups: []string{"ops", "staff"}}
	if status := statusOf(front.SignInOIDC(t.Context(), signIn)); status != 403 {
		t.Fatalf("an unmapped user gets %d", status)
	}
	must(s.Admin.RoleMappings().Create(t.Context(), api.RoleMappingInput{GroupID: new("staff"), Role: new(api.RoleViewer)}))
	ops := must(s.Admin.RoleMappings().Create(t.Context(), api.RoleMappingInput{GroupID: new("ops"), Role: new(api.RoleOperator)}))
	identity := must(front.SignInOIDC(t.Context(), signIn))
	user := front.With(client.WithActingUser(identity.UserID))
	must(0, s.Admin.RoleMappings().Delete(t.Context(), ops.ID))
	if now := must(user.Me(t.Context())); identity.Role != api.RoleOperator || now.Role != api.RoleViewer {
		t.Errorf("%+v, then %+v", identity, now)
	}
	must(s.Admin.Users().Update(t.Context(), identity.UserID, api.UserInput{Active: new(false)}))
	if statusOf(user.Me(t.Context())) != 403 || statusOf(front.With(client.WithActingUser(99)).Me(t.Context())) != 403 {
		t.Error("a deactivated or unknown user can act")
	}
}

func TestAuditNamesTheActorAndTheSource(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"TRUSTED_PROXIES": "127.0.0.1, 10.0.0.0/8"})
	front := s.Client(servertest.ServiceToken)
	identity := must(front.SignInLocal(t.Context(), api.LocalSignIn{Username: "admin"}))
	s.Advance(time.Hour)
	user := front.With(client.WithActingUser(identity.UserID), client.WithHeader("X-Forwarded-For", "192.0.2.66, 203.0.113.5, 10.1.1.1"))
	must(user.Policies().Update(t.Context(), 1, api.PolicyInput{Name: new("tight")}))
	page := must(s.Admin.AuditLog(t.Context(), api.AuditFilter{From: new(s.Now()), To: new(s.Now()), EntityType: "policy", EntityID: "1"}))
	var details struct{ Before, After api.Policy }
	entry := page.Items[0]
	must(0, json.Unmarshal(entry.Details, &details))
	if page.Total != 1 || entry.Action != "policy.updated" || entry.ActorKind != api.ActorUser || *entry.ActorID != identity.UserID ||
		entry.SourceIP != "203.0.113.5" || details.Before.Name != "strict" || details.After.Name != "tight" {
		t.Errorf("%+v", page)
	}

	s.Settings["TRUSTED_PROXIES"] = ""
	s.Restart()
	must(s.Admin.With(client.WithHeader("X-Forwarded-For", "192.0.2.66")).Forgive(t.Context(), "::1", api.ForgiveInput{}))
	if entry := must(s.Admin.AuditLog(t.Context(), api.AuditFilter{ActorKind: api.ActorAdminToken})).Items[0]; entry.SourceIP != "127.0.0.1" {
		t.Errorf("a forged header was believed: %+v", entry)
	}
}

func TestFailedWriteChangesNothing(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	db := must(sql.Open("sqlite", store.DatabasePath(s.Settings["DATA_DIR"])))
	defer func() { must(0, db.Close()) }()
	breakTable := func(name string) {
		must(db.ExecContext(t.Context(), "CREATE TRIGGER broken BEFORE INSERT ON "+name+" BEGIN SELECT RAISE(FAIL, 'broken'); END"))
	}
	breakTable("audit_log")
	if status := statusOf(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.2")})); status != 503 {
		t.Errorf("a change without its audit entry gets %d", status)
	}
	must(db.ExecContext(t.Context(), "DROP TRIGGER broken"))
	breakTable("log")
	if got := s.Do("POST /api/v1/report", s.ReporterToken, `{"ip":"192.0.2.3","category":"spam"}`); got.Status != 503 || got.Header.Get("Retry-After") == "" {
		t.Errorf("%+v", got)
	}
	must(db.ExecContext(t.Context(), "DROP TRIGGER broken"))
	s.Report("192.0.2.4", "spam")
	live := s.List()
	if s.Restart(); live != "192.0.2.1 192.0.2.4" || s.List() != live {
		t.Errorf("list %s, and after a restart %s", live, s.List())
	}
}

func TestCleanupJobs(t *testing.T) {
	s := servertest.Start(t, nil)
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.1"), ExpiresAt: api.Set(s.Now().Add(time.Hour))}))
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.2")}))
	s.Advance(181 * day)
	if got := s.Do("POST /internal/jobs/tick", servertest.JobToken, ""); got.Status != 200 {
		t.Fatalf("%+v", got)
	}
	audit := must(s.Admin.AuditLog(t.Context(), api.AuditFilter{}))
	if blocks := must(s.Admin.ManualBlocks().All(t.Context())); len(blocks) != 1 || audit.Total != 1 ||
		audit.Items[0].Action != "manual_block.deleted" || audit.Items[0].ActorKind != api.ActorSystem {
		t.Fatalf("blocks %+v, audit %+v", blocks, audit)
	}
}

func TestJobsListHasTheLastTick(t *testing.T) {
	s := servertest.Start(t, nil)
	listed := func() (jobs int, tick api.Job) {
		all := must(s.Admin.Jobs(t.Context()))
		return len(all) - 1, all[len(all)-1]
	}
	jobs, tick := listed()
	if tick != (api.Job{Name: "tick", External: true}) {
		t.Errorf("before the first call: %+v", tick)
	}
	// All jobs are due at first, and none a second later.
	for _, due := range []int{jobs, 0} {
		s.Advance(time.Second)
		s.Do("POST /internal/jobs/tick", servertest.JobToken, "")
		_, tick = listed()
		if run := tick.LastRun; run == nil || run.Status != api.JobSuccess || !run.FinishedAt.Equal(s.Now()) || run.ItemsProcessed != int64(due) {
			t.Errorf("with %d jobs due: %+v", due, run)
		}
	}
	s.Advance(day)
	if _, tick = listed(); tick.Overdue || s.Do("POST /api/v1/admin/jobs/trigger/tick", s.AdminToken, "").Status != 404 {
		t.Errorf("tick is overdue or can be triggered: %+v", tick)
	}
}

func TestInternalJobsGate(t *testing.T) {
	s := servertest.Start(t, nil)
	status := func(peer, forwardedFor string) int {
		request, answer := httptest.NewRequestWithContext(t.Context(), "GET", "/internal/jobs/status", nil), httptest.NewRecorder()
		request.RemoteAddr = peer
		request.Header.Set("Authorization", "Bearer "+servertest.JobToken)
		if forwardedFor != "" {
			request.Header.Set("X-Forwarded-For", forwardedFor)
		}
		s.ServeHTTP(answer, request)
		return answer.Code
	}
	for hops, want := range map[[2]string]int{
		{"127.0.0.1:1", ""}: 200, {"[::1]:1", ""}: 200, {"172.16.0.9:1", "10.0.0.1"}: 200,
		{"203.0.113.9:1", ""}: 404, {"203.0.113.9:1", "127.0.0.1"}: 404, {"127.0.0.1:1", "203.0.113.9"}: 404, {"127.0.0.1:1", "x"}: 404,
	} {
		if got := status(hops[0], hops[1]); got != want {
			t.Errorf("%v gets %d, want %d", hops, got, want)
		}
	}
	s.Settings["INTERNAL_JOB_TOKEN"] = ""
	if s.Restart(); status("127.0.0.1:1", "") != 404 || s.Do("GET /internal/jobs/status", "", "").Status != 404 {
		t.Error("the routes exist without a job token")
	}
}

func TestConfigAndMetrics(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	config := s.Do("GET /api/v1/admin/config", s.AdminToken, "").Body
	if strings.Contains(config, servertest.JobToken) || strings.Contains(config, "TESTTEST") || !strings.Contains(config, `"irdb_svc…"`) {
		t.Errorf("config %s", config)
	}
	metrics := s.Do("GET /metrics", s.AdminToken, "").Body
	for _, line := range []string{`irdb_reports_total{category="spam"} 1`, `_count{route="POST /api/v1/report",status="202"} 1`, "irdb_database_up 1"} {
		if !strings.Contains(metrics, line) {
			t.Errorf("no %s in the metrics", line)
		}
	}
}

func TestMetricsGiveTheSizesOfListsInUse(t *testing.T) {
	s := servertest.Start(t, nil)
	s.FileReports(3, 2, servertest.IPv4)
	sizes := func() string {
		return strings.Join(regexp.MustCompile(`(?m)^irdb_list_entries.*`).FindAllString(s.Do("GET /metrics", s.AdminToken, "").Body, -1), "|")
	}
	if got := sizes() + sizes(); got != "" {
		t.Errorf("before any pull: %s", got)
	}
	s.EditPolicy(api.PolicyInput{MaxEntries: api.Set(2)})
	if list := s.List(); sizes() != `irdb_list_entries{policy="moderate"} 2` {
		t.Errorf("with the list %s: %s", list, sizes())
	}
}

func TestConfigHidesAPasswordInAURL(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"GEOIP_BASE_URL": "https://me:hush@mirror.example"})
	if body := s.Do("GET /api/v1/admin/config", s.AdminToken, "").Body; strings.Contains(body, "hush") || !strings.Contains(body, "mirror.example") {
		t.Error(body)
	}
}

func TestARoleMappingInsertedByHand(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"OIDC_DEFAULT_ROLE": "none", "DB_URL": ""})
	s.Tamper("INSERT INTO oidc_role_mappings(group_id, role) VALUES('ops', 'admin'), ('typo', 'Admin')")
	frontEnd := s.Client(servertest.ServiceToken)
	user := must(frontEnd.SignInOIDC(t.Context(), api.OIDCSignIn{Subject: "a", Groups: []string{"ops", "typo"}}))
	if me := must(frontEnd.With(client.WithSession(user.UserID, user.SessionGeneration)).Me(t.Context())); user.Role != api.RoleAdmin || me.Role != api.RoleAdmin {
		t.Errorf("signed in as %+v, and then %+v", user, me)
	}
	if made := must(s.Admin.RoleMappings().Create(t.Context(), api.RoleMappingInput{GroupID: new("staff"), Role: new(api.RoleViewer)})); made.ID != 3 {
		t.Errorf("the next mapping is %+v", made)
	}
}
