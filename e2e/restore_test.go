package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/servertest"
)

// splitDump cuts a dump before the part that restores a table, and gives both halves the dump's settings.
func splitDump(t *testing.T, kind, dump, table string) (first, second string) {
	// PostgreSQL's guard against stray commands must open and close in one script.
	var lines []string
	for line := range strings.Lines(dump) {
		if !strings.Contains(line, `restrict `) {
			lines = append(lines, line)
		}
	}
	mark, settings := "COPY public."+table+" ", ""
	if kind == servertest.MariaDB {
		mark = "DROP TABLE IF EXISTS `" + table + "`"
		settings, _, _ = strings.Cut(dump, "DROP TABLE")
	}
	first, second, found := strings.Cut(strings.Join(lines, ""), mark)
	if !found {
		t.Fatalf("the dump has no %s", mark)
	}
	return first, settings + mark + second
}

func TestHalfRestoredDatabaseIsNeverServed(t *testing.T) {
	for _, kind := range []string{servertest.Postgres, servertest.MariaDB} {
		t.Run(kind, func(t *testing.T) {
			db := servertest.StartDatabase(t, kind)
			url := db.Create()
			h := newHost(t, "DB_URL="+url, "SCORE_RECOMPUTE_INTERVAL_SECONDS=1")
			keys, s := h.tokens("moderate"), h.serve()
			block := must(s.client(keys.admin).ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.1")}))
			s.as(keys.reporter).run("report 192.0.2.2 spam")
			dump := db.Dump(url)
			for _, table := range []string{"log", "manual_blocks", "retractions", "users"} {
				// MySQL dates its tables to the second.
				time.Sleep(time.Second)
				must(0, s.client(keys.admin).ManualBlocks().Delete(t.Context(), block.ID))
				s.as(keys.reporter).run("report 192.0.2.3 spam")
				first, second := splitDump(t, kind, dump, table)
				db.Feed(url, first)
				s.awaitProblem(api.ProblemDatabaseIncomplete)
				for until := time.Now().Add(1500 * time.Millisecond); time.Now().Before(until); time.Sleep(50 * time.Millisecond) {
					s.requireListed(keys.consumer, "192.0.2.2 192.0.2.3")
					_, err := s.client(keys.reporter).Report(t.Context(), api.Report{IP: "192.0.2.4", Category: "spam"})
					if client.StatusOf(err) != http.StatusServiceUnavailable {
						t.Fatalf("before %s is restored, a report gets %v", table, err)
					}
				}
				db.Feed(url, second)
				s.awaitHealthy()
				s.requireListed(keys.consumer, "192.0.2.1 192.0.2.2")
			}
			h.run("check")
		})
	}
}

// A MySQL dump replaces the first tables before the log, so the server has no other sign of it.
func TestRulesAreNotReadFromTheStartOfAMySQLRestore(t *testing.T) {
	db := servertest.StartDatabase(t, servertest.MariaDB)
	url := db.Create()
	h := newHost(t, "DB_URL="+url)
	keys, s := h.tokens("moderate"), h.serve()
	s.as(keys.reporter).run("report 192.0.2.1 spam")
	s.as(keys.reporter).run("report 192.0.2.2 spam")
	must(s.client(keys.admin).Allowlist().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.2")}))
	first, _, _ := strings.Cut(db.Dump(url), "LOCK TABLES `categories` WRITE")
	time.Sleep(time.Second)
	db.Feed(url, first)
	if _, err := s.client(keys.admin).Reporters().Create(t.Context(), api.ReporterInput{Name: new("new")}); client.StatusOf(err) != http.StatusServiceUnavailable {
		t.Errorf("a change of the rules gets %v", err)
	}
	h.fails("serve", "the database is incomplete")
	s.requireListed(keys.consumer, "192.0.2.1")
}

func TestFailoverThatLosesWritesSaysWhich(t *testing.T) {
	primary := servertest.StartDatabase(t, servertest.Postgres)
	url := primary.Create()
	h := newHost(t, "DB_URL="+url)
	keys := h.tokens("moderate")
	standby := primary.LaggingStandby()
	h = h.with("DB_URL=" + strings.Replace(url, primary.Addr, primary.Addr+","+standby.Addr, 1))
	replicas := []*server{h.serve(), h.serve()}

	s := replicas[0]
	first := must(s.client(keys.reporter).Report(t.Context(), api.Report{IP: "192.0.2.1", Category: "spam"}))
	time.Sleep(time.Second)
	const reporterToken = 2
	must(s.client(keys.reporter).Report(t.Context(), api.Report{IP: "192.0.2.2", Category: "spam"}))
	must(0, s.client(keys.admin).Tokens().Delete(t.Context(), reporterToken))
	eventually(t, "the other replica", func() bool {
		_, metrics := replicas[1].get("/metrics", keys.admin)
		return strings.Contains(metrics, fmt.Sprintf("irdb_log_entries_total %d\n", first.ReportID+2))
	})
	primary.Kill()
	standby.Start()

	for _, replica := range replicas {
		eventually(t, "the reload", func() bool { return replica.listed(keys.consumer) == "" })
		if _, metrics := replica.get("/metrics", keys.admin); !strings.Contains(metrics, "irdb_log_entries_lost_total 3\n") {
			t.Fatal("the metrics do not count 3 lost entries")
		}
		if warning := replica.awaitLine("lost acknowledged writes"); !strings.Contains(warning, `"entries":3`) {
			t.Errorf("the warning: %s", warning)
		}
		// It records the loss before it ends, if it has not yet.
		replica.stop()
	}
	audit := must(h.serve().client(keys.admin).AuditLog(t.Context(), api.AuditFilter{Action: "log.entries_lost"}))
	if audit.Total != 1 {
		t.Fatalf("%d audit entries, want 1", audit.Total)
	}
	var loss struct {
		Entries  int
		From, To time.Time
		Revived  []int `json:"revived_tokens"`
	}
	must(0, json.Unmarshal(audit.Items[0].Details, &loss))
	if loss.Entries != 3 || !loss.From.Equal(first.ReceivedAt) || !loss.To.After(loss.From) || fmt.Sprint(loss.Revived) != "[2]" {
		t.Errorf("the audit entry says %s", audit.Items[0].Details)
	}
}
