package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

var deletingJobs = []string{"cleanup-audit", "cleanup-expired-manual-blocks", "cleanup-threats", "cleanup-reports"}

func TestWrongDatabaseClockDestroysNothing(t *testing.T) {
	db, setClock := servertest.StartPostgresOnOwnClock(t)
	h := newHost(t, "DB_URL="+db.Create(), "JOB_REPORT_RETENTION_DAYS=365", "SCORE_RECOMPUTE_INTERVAL_SECONDS=1")
	keys, s := h.tokens("moderate"), h.serve()
	s.as(keys.reporter).run("report 192.0.2.1 spam")
	must(s.client(keys.admin).ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.2"), ExpiresAt: api.Set(time.Now().Add(time.Hour))}))
	audited := must(s.client(keys.admin).AuditLog(t.Context(), api.AuditFilter{Action: "token.created"})).Total
	requireAsBefore := func(list string) {
		t.Helper()
		for _, job := range deletingJobs {
			_, _ = s.client(keys.admin).TriggerJob(t.Context(), job, api.JobInput{})
		}
		s.requireListed(keys.consumer, list)
		if got := must(s.client(keys.admin).AuditLog(t.Context(), api.AuditFilter{Action: "token.created"})).Total; got != audited {
			t.Fatalf("%d of %d audit entries are left", got, audited)
		}
	}

	setClock("+366d")
	if message := s.awaitProblem(api.ProblemClock); !strings.Contains(message, "irdb clock accept") {
		t.Errorf("the message lacks the remedy: %s", message)
	}
	s.as(keys.reporter).run("report 192.0.2.3 spam")
	const all = "192.0.2.1 192.0.2.2 192.0.2.3"
	requireAsBefore(all)

	s.kill()
	s = h.serve()
	s.awaitProblem(api.ProblemClock)
	requireAsBefore(all)

	setClock("+0")
	s.awaitHealthy()
	requireAsBefore(all)
	returned := time.Now()
	eventually(t, "a scheduled run", func() bool {
		run := must(s.client(keys.admin).Jobs(t.Context()))[0].LastRun
		return run != nil && run.Status == api.JobSuccess && run.StartedAt.After(returned) && run.StartedAt.Before(returned.Add(time.Hour))
	})
	s.stop()
	s = h.serve()
	s.requireListed(keys.consumer, all)

	// This time the clock is right, and both replicas take the operator's word for it.
	other := h.serve()
	setClock("+40d")
	s.awaitProblem(api.ProblemClock)
	other.awaitProblem(api.ProblemClock)
	h.run("clock accept")
	for _, replica := range []*server{s, other} {
		replica.awaitHealthy()
		replica.requireListed(keys.consumer, "")
	}
}
