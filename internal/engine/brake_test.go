package engine_test

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func startLimited(t *testing.T, limit int) *servertest.Server {
	s := servertest.Start(t, servertest.Settings{servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig)})
	must(s.Admin.Reporters().Update(t.Context(), reporterID(s), api.ReporterInput{MaxAddressesPerHour: api.Set(limit)}))
	return s
}

func reporterID(s *servertest.Server) int64 {
	return s.Engine.View().Catalog.Reporters.ByName("web").ID
}

// send reports the addresses from first up to end, and returns how many were held.
func send(t *testing.T, s *servertest.Server, first, end int) (held int) {
	for ; first < end; first += api.MaxBatchReports {
		reports := make([]api.Report, min(end-first, api.MaxBatchReports))
		for i := range reports {
			reports[i] = api.Report{IP: servertest.IPv4(first + i).String(), Category: "spam"}
		}
		held += must(s.Reporter.ReportBatch(t.Context(), reports)).Held
	}
	return held
}

func listLength(t *testing.T, s *servertest.Server) int {
	s.Engine.Refresh(t.Context())
	must(0, s.Engine.Settle(t.Context()))
	return len(strings.Fields(s.List()))
}

func TestAFloodListsOnlyTheLimit(t *testing.T) {
	s := startLimited(t, 1000)
	// It reads the flood in pages that end inside a transaction.
	replica := s.Replica()
	defer replica.Stop()
	resume := replica.Engine.Pause()
	held := send(t, s, 0, 100_000)
	resume()
	if held != 99_000 || listLength(t, s) != 1000 || listLength(t, replica) != 1000 {
		t.Fatalf("%d held; the lists have %d and %d lines", held, listLength(t, s), listLength(t, replica))
	}
	if metrics := s.Do("GET /metrics", s.AdminToken, "").Body; !strings.Contains(metrics, "irdb_reporters_held 1\n") || !strings.Contains(metrics, `irdb_reporter_held{name="web"} 1`) {
		t.Error("the metrics lack the hold")
	}
	if audit := must(s.Admin.AuditLog(t.Context(), api.AuditFilter{Action: "reporter.held"})); audit.Total != 1 {
		t.Errorf("the audit log has %d holds", audit.Total)
	}
	if s.EditPolicy(api.PolicyInput{MinReporters: new(2)}); s.List() != "" {
		t.Errorf("with two witnesses needed, the list has %d lines", listLength(t, s))
	}
}

func TestTheBrake(t *testing.T) {
	cases := func(t *testing.T) {
		t.Run("replicas", testReplicasShareTheLimit)
		t.Run("restarts", testTheCountOutlastsARestart)
	}
	cases(t)
	servertest.OnEachServer(t, func(t *testing.T, _ *servertest.Database) { cases(t) })
}

func testReplicasShareTheLimit(t *testing.T) {
	s := startLimited(t, 50)
	replica := s.Replica()
	defer replica.Stop()
	var senders sync.WaitGroup
	for i, server := range []*servertest.Server{s, replica, s, replica} {
		senders.Go(func() {
			for first := 30 * i; first < 30*(i+1); first += 3 {
				send(t, server, first, first+3)
			}
		})
	}
	senders.Wait()
	if listLength(t, s) != 50 || listLength(t, replica) != 50 {
		t.Fatalf("the lists have %d and %d lines", listLength(t, s), listLength(t, replica))
	}
	if released := must(replica.Admin.Release(t.Context(), reporterID(s))); released.Released != 70 || listLength(t, s) != 120 {
		t.Fatalf("after %+v the other list has %d lines", released, listLength(t, s))
	}
	if held := send(t, s, 200, 251); held != 1 {
		t.Errorf("of 51 addresses after the release, %d are held", held)
	}
}

func testTheCountOutlastsARestart(t *testing.T) {
	s := startLimited(t, 10)
	send(t, s, 0, 4)
	s.Advance(30 * time.Minute)
	send(t, s, 3, 9)
	must(s.Engine.Checkpoint(t.Context(), true))
	// The addresses 0 to 2 leave the count, and 3 to 8 stay.
	s.Advance(30 * time.Minute)
	s.Restart()
	if held := send(t, s, 3, 15); held != 2 {
		t.Fatalf("%d are held", held)
	}
	s.Advance(time.Hour)
	s.Restart()
	if held := send(t, s, 3, 4); held != 1 || listLength(t, s) != 13 {
		t.Fatalf("an hour later %d are held, and the list has %d lines", held, listLength(t, s))
	}
}

func TestASteadyReporterIsNeverHeld(t *testing.T) {
	s := startLimited(t, 6)
	for i := range 40 {
		if send(t, s, i, i+1) > 0 {
			t.Fatalf("address %d is held", i)
		}
		s.Advance(10 * time.Minute)
	}
	s.Advance(-time.Millisecond)
	if send(t, s, 40, 41) != 1 {
		t.Error("the seventh address within an hour is not held")
	}
}

func TestEveryKindOfWriteIsHeld(t *testing.T) {
	s := startLimited(t, 2)
	s.EditPolicy(api.PolicyInput{MaxReputation: api.Set(80)})
	incident := func(ip string) api.AddressThreat {
		return must(s.Reporter.Incident(t.Context(), api.Incident{IP: ip, Severity: api.SeverityCritical, Rule: "R", AutoBlocked: true}))
	}
	violate := func(object string) {
		if got := s.Iprepd("PUT /violations/type/"+object, s.ReporterToken, `{"violation":"medium"}`); got.Status != 200 {
			t.Fatalf("%+v", got)
		}
	}
	incident("45.0.0.1")
	violate("email/a@example.com")
	violate("ip/45.0.0.2")
	violate("ip/45.0.0.3")
	violate("email/b@example.com")
	threat, receipt := incident("45.0.0.4"), must(s.Reporter.Report(t.Context(), api.Report{IP: "45.0.0.5", Category: "spam"}))
	entries := func() int { return must(s.Admin.Reputations(t.Context(), api.ReputationFilter{})).Total }
	if s.List() != "45.0.0.1 45.0.0.2" || threat.Score != 0 || !threat.Held || !receipt.Held || entries() != 2 {
		t.Fatalf("list %s, %+v, %+v, %d entries", s.List(), threat, receipt, entries())
	}
	if detail := must(s.Admin.Address(t.Context(), "45.0.0.5")); !detail.History[0].Held || detail.History[0].Voided || detail.Reporters != 0 {
		t.Errorf("%+v", detail)
	}
	if must(s.Admin.Release(t.Context(), reporterID(s))); listLength(t, s) != 5 || entries() != 4 {
		t.Fatalf("after the release: list %s, %d entries", s.List(), entries())
	}
}

func TestAHoldThatBeginsDuringARebuild(t *testing.T) {
	s := startLimited(t, 10)
	for round := range 5 {
		var rebuilding sync.WaitGroup
		rebuilding.Go(func() { must(s.Admin.TriggerJob(t.Context(), "recompute-scores", api.JobInput{Full: true})) })
		send(t, s, 5000*round, 5000*(round+1))
		rebuilding.Wait()
		if listLength(t, s) != 10*(round+1) {
			t.Fatalf("round %d: the list has %d lines", round, listLength(t, s))
		}
		must(s.Admin.Retract(t.Context(), reporterID(s), api.RetractInput{}))
	}
}

func TestARetractionOvertakesARelease(t *testing.T) {
	s := startLimited(t, 10)
	send(t, s, 0, 100_000)
	var releasing sync.WaitGroup
	before := s.Engine.View()
	releasing.Go(func() { must(s.Admin.Release(t.Context(), reporterID(s))) })
	<-before.Replaced
	releasing.Go(func() { must(s.Admin.Retract(t.Context(), reporterID(s), api.RetractInput{Since: s.Now()})) })
	// Once the retraction is stored, no later state may bring the flood in.
	flooded := false
	for view := s.Engine.View(); view.Settings.Retractions == 0; view = s.Engine.View() {
		counts := view.Witnesses(servertest.IPv4(99_999), s.Now().Unix()) > 0
		if counts && !flooded && len(view.Catalog.Retractions) > 0 {
			t.Fatal("the flood is listed after its retraction")
		}
		flooded = flooded || counts && len(view.Catalog.Retractions) == 0
		<-view.Replaced
	}
	releasing.Wait()
}
