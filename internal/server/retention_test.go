package server_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

const day = 24 * time.Hour

func startWithRetention(t *testing.T, days string) *servertest.Server {
	return servertest.Start(t, servertest.Settings{
		"SCORE_REPORT_HARD_CUTOFF_DAYS": "1", "JOB_REPORT_RETENTION_DAYS": days, servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig),
	})
}

func runJob(t *testing.T, s *servertest.Server, name string, full bool) {
	t.Helper()
	if run := must(s.Admin.TriggerJob(t.Context(), name, api.JobInput{Full: full})); run.Status != api.JobSuccess {
		t.Fatalf("%+v", run)
	}
}

func fileIncident(t *testing.T, s *servertest.Server, ip string) {
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: ip, Severity: api.SeverityCritical, Rule: "R", AutoBlocked: true}))
}

func logLength(t *testing.T, s *servertest.Server) (length int) {
	must(0, s.Store.Read(t.Context(), func(tx *store.Tx) error {
		length = len(must(tx.Entries(0, tx.Head().Seq)))
		return nil
	}))
	return length
}

func onEachDatabase(t *testing.T, test func(*testing.T)) {
	t.Run("sqlite", test)
	servertest.OnEachServer(t, func(t *testing.T, _ *servertest.Database) { test(t) })
}

func TestRetention(t *testing.T) {
	onEachDatabase(t, func(t *testing.T) {
		t.Run("history", testHistoryShowsAllThatIsKept)
		t.Run("bound", testRetentionBoundsTheLogAndChangesNoAnswer)
	})
}

func testHistoryShowsAllThatIsKept(t *testing.T) {
	s := startWithRetention(t, "1")
	for range 3 {
		for range 4 {
			fileIncident(t, s, "192.0.2.1")
		}
		s.Report("192.0.2.1", "spam")
		fileIncident(t, s, "192.0.2.2")
	}
	s.Advance(2 * day)
	s.Report("192.0.2.1", "spam")
	runJob(t, s, "cleanup-reports", false)
	for _, rebuild := range []bool{false, true} {
		runJob(t, s, "recompute-scores", rebuild)
		kinds := map[api.EventKind]int{}
		for _, event := range must(s.Admin.Address(t.Context(), "192.0.2.1")).History {
			kinds[event.Kind]++
		}
		if want := (map[api.EventKind]int{api.EventReport: 1, api.EventIncident: 12}); !maps.Equal(kinds, want) {
			t.Fatalf("the history has %v, want %v", kinds, want)
		}
	}
}

// One address offends every day, so its state always rests on events that are deleted.
func testRetentionBoundsTheLogAndChangesNoAnswer(t *testing.T) {
	s, unpruned := startWithRetention(t, "1"), startWithRetention(t, "")
	answers := func(s *servertest.Server) string {
		var all []string
		for _, ip := range []string{"192.0.2.1", "192.0.2.2", "192.0.2.3"} {
			all = append(all, s.Do("GET /api/v1/lookup/"+ip, s.ConsumerToken, "").Body)
		}
		return strings.Join(append(all, s.List(), s.Iprepd("GET /dump", "write-key", "").Body, fmt.Sprint(s.Engine.View().ReportsIn(2) > 0)), "\n")
	}
	for _, each := range []*servertest.Server{s, unpruned} {
		must(each.Admin.SetThreat(t.Context(), "192.0.2.2", -7))
		each.Report("192.0.2.3", "spam")
	}
	const eventsADay = 3
	for today := range 40 {
		for _, each := range []*servertest.Server{s, unpruned} {
			each.Advance(day - time.Minute)
			fileIncident(t, each, "192.0.2.1")
			each.Iprepd("PUT /violations/type/ip/192.0.2.1", "write-key", `{"violation":"small","suppress_recovery":90000}`)
			each.Iprepd("PUT /violations/type/email/a@example.com", "write-key", `{"violation":"small","suppress_recovery":90000}`)
		}
		if today >= 15 && today%3 == 0 {
			runJob(t, s, "cleanup-reports", false)
			runJob(t, s, "recompute-scores", today%2 == 0)
			s.Restart()
		}
	}
	runJob(t, s, "recompute-scores", true)
	if got, want := answers(s), answers(unpruned); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if length := logLength(t, s); length > 15*eventsADay+5 {
		t.Errorf("the log has %d entries after 40 days", length)
	}
}

func TestHistoryLastsAsLongAsTheRetention(t *testing.T) {
	s := startWithRetention(t, "200")
	s.Report("192.0.2.1", "spam")
	s.Advance(150 * day)
	runJob(t, s, "recompute-scores", false)
	if history := must(s.Admin.Address(t.Context(), "192.0.2.1")).History; len(history) != 1 {
		t.Fatalf("the history is %+v", history)
	}
}

func TestRetentionForgetsFadedThreatsAfterAnotherYear(t *testing.T) {
	s := startWithRetention(t, "30")
	fileIncident(t, s, "192.0.2.1")
	fileIncident(t, s, "192.0.2.1")
	must(s.Admin.SetThreat(t.Context(), "192.0.2.2", -7))
	fileIncident(t, s, "192.0.2.2")
	fileIncident(t, s, "192.0.2.2")
	must(s.Admin.SetThreat(t.Context(), "192.0.2.2", -7))
	for _, step := range []struct {
		wait   time.Duration
		alerts int64
	}{{390 * day, 2}, {10 * day, 0}} {
		s.Advance(step.wait)
		runJob(t, s, "cleanup-threats", false)
		runJob(t, s, "cleanup-reports", false)
		runJob(t, s, "recompute-scores", true)
		faded, credited := must(s.Consumer.Lookup(t.Context(), "192.0.2.1")).Threat, must(s.Consumer.Lookup(t.Context(), "192.0.2.2")).Threat
		if faded.TotalAlerts != step.alerts || credited.Score != -7 {
			t.Fatalf("%+v and %+v, want %d alerts", faded, credited, step.alerts)
		}
	}
}

func TestRetentionDeletesWhatARevokedBouncerWasSent(t *testing.T) {
	s := startWithRetention(t, "1")
	s.Report("192.0.2.1", "spam")
	revoked := s.Token(admin.NamedToken{Kind: api.TokenConsumer, Name: "edge"})
	for _, token := range []string{s.ConsumerToken, revoked} {
		s.Do("GET /v1/decisions/stream?startup=true", "", "", "X-Api-Key", token)
	}
	must(0, s.Lists.SaveSent(t.Context()))
	must(0, s.Admin.Tokens().Delete(t.Context(), 4))
	runJob(t, s, "cleanup-reports", false)
	must(0, s.Store.Read(t.Context(), func(tx *store.Tx) error {
		if kept, gone := must(tx.Blob("sent/3")), must(tx.Blob("sent/4")); len(kept) == 0 || len(gone) != 0 {
			t.Errorf("the live token's list has %d bytes, and the revoked one's %d", len(kept), len(gone))
		}
		return nil
	}))
}

func TestRetentionShrinksTheFile(t *testing.T) {
	for name, prepare := range map[string]string{"new": "SELECT 1", "made without auto_vacuum": "PRAGMA auto_vacuum = NONE; VACUUM"} {
		t.Run(name, func(t *testing.T) {
			s := startWithRetention(t, "1")
			s.Tamper(prepare)
			size := func() (total int64) {
				for _, suffix := range []string{"", "-wal"} {
					total += must(os.Stat(store.DatabasePath(s.Settings["DATA_DIR"]) + suffix)).Size()
				}
				return total
			}
			reports := make([]api.Report, 5000)
			for i := range reports {
				reports[i] = api.Report{IP: "192.0.2.1", Category: "spam", Metadata: json.RawMessage(`{"line":"` + strings.Repeat("x", 600) + `"}`)}
			}
			must(s.Reporter.ReportBatch(t.Context(), reports))
			full := size()
			s.Advance(2 * day)
			s.Report("192.0.2.2", "spam")
			runJob(t, s, "cleanup-reports", false)
			if size() > full/5 {
				t.Errorf("%d of %d bytes are left", size(), full)
			}
			s.Report("192.0.2.3", "spam")
			if got := s.List(); got != "192.0.2.2 192.0.2.3" {
				t.Errorf("list %s", got)
			}
		})
	}
}

func TestDamagedFoldedStateIsNeverTakenForNone(t *testing.T) {
	s := startWithRetention(t, "1")
	must(s.Admin.SetThreat(t.Context(), "192.0.2.1", -7))
	s.Advance(20 * day)
	s.Report("192.0.2.2", "spam")
	runJob(t, s, "cleanup-reports", false)
	s.Tamper("UPDATE blobs SET data = substr(data, 1, length(data) - 1)")
	run := must(s.Admin.TriggerJob(t.Context(), "recompute-scores", api.JobInput{Full: true}))
	if threat := must(s.Consumer.Lookup(t.Context(), "192.0.2.1")).Threat; !strings.Contains(run.Error, "damaged") || threat.Score != -7 {
		t.Fatalf("%+v, %+v", run, threat)
	}

	backup := filepath.Join(t.TempDir(), "backup")
	salvaged := must(engine.Salvage(t.Context(), s.Store, backup, engine.Options{Cutoff: day}))
	s.Settings["DATA_DIR"] = t.TempDir()
	must(store.Restore(t.Context(), backup, store.Options{DataDir: s.Settings["DATA_DIR"]}, false))
	s.Restart()
	if health := s.Engine.Health(); len(salvaged.Losses) != 1 || health.Status != "ok" || s.List() != "192.0.2.2" {
		t.Fatalf("%+v, %+v, list %s", salvaged, health, s.List())
	}
}
