package ingest_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/servertest"
)

const repeatWindow = 15 * time.Minute

// sighting is a report that is told from others by its address.
type sighting struct {
	ip, category string
	at           *time.Time
	window       time.Duration
}

func seenAt(ip string, at time.Time) sighting { return sighting{ip, "spam", &at, repeatWindow} }

func seenNow(ip string) sighting { return sighting{ip, "spam", nil, repeatWindow} }

// sendDistinct returns a letter for each outcome: n for new, r for a repeat, and x for a refusal.
func sendDistinct(s *servertest.Server, reporter string, sightings ...sighting) string {
	var reports []ingest.Repeatable
	for _, seen := range sightings {
		draft := s.Ingest.Draft(&api.Report{IP: seen.ip, Category: seen.category, ObservedAt: seen.at})
		reports = append(reports, ingest.Repeatable{Draft: draft, Identity: "test " + seen.ip, Window: seen.window})
	}
	caller := auth.Caller{ReporterID: s.Engine.View().Catalog.Reporters.ByName(reporter).ID}
	var letters strings.Builder
	for _, outcome := range servertest.Must(s.Ingest.ReportDistinct(caller, reports)) {
		switch {
		case outcome.Problems != nil:
			letters.WriteByte('x')
		case outcome.Repeat:
			letters.WriteByte('r')
		default:
			letters.WriteByte('n')
		}
	}
	return letters.String()
}

func requireOutcomes(t *testing.T, s *servertest.Server, want string, sightings ...sighting) {
	t.Helper()
	if got := sendDistinct(s, "web", sightings...); got != want {
		t.Errorf("the outcomes are %s, want %s", got, want)
	}
}

func requireLogged(t *testing.T, s *servertest.Server, ip string, want int) {
	t.Helper()
	s.Engine.Refresh(t.Context())
	if got := servertest.Must(s.Explorer.Address(t.Context(), auth.Caller{}, ip)).Reports30d["spam"]; got != want {
		t.Errorf("%s has %d reports, want %d", ip, got, want)
	}
}

func TestRepeatsCountOnce(t *testing.T) {
	suite := func(t *testing.T, _ *servertest.Database) {
		for name, test := range map[string]func(*testing.T, *servertest.Server){
			"edges": testTheWindowsEdges, "out of order": testOutOfOrderTimes, "replicas": testReplicasAndARestart,
			"refusals": testRefusalsLeaveNoMark, "no window": testRepeatsWithoutAWindow, "brake": testRepeatsAndTheBrake,
		} {
			t.Run(name, func(t *testing.T) { test(t, servertest.Start(t, nil)) })
		}
	}
	t.Run("sqlite", func(t *testing.T) { suite(t, nil) })
	servertest.OnEachServer(t, suite)
}

func testTheWindowsEdges(t *testing.T, s *servertest.Server) {
	// The clock starts on a quarter hour. Where a report falls in one must not matter.
	for i, offset := range []time.Duration{0, time.Millisecond, repeatWindow / 2, repeatWindow - time.Millisecond} {
		ip, first := servertest.IPv4(i).String(), s.Now().Add(offset-time.Hour)
		after := func(d time.Duration) sighting { return seenAt(ip, first.Add(d)) }
		requireOutcomes(t, s, "nr", after(0), after(0))
		requireOutcomes(t, s, "rr", after(repeatWindow-time.Millisecond), after(time.Millisecond-repeatWindow))
		requireOutcomes(t, s, "nn", after(repeatWindow), after(-repeatWindow))
		requireLogged(t, s, ip, 3)
	}
	// A repeat does not lengthen the window.
	for _, want := range "nrnrn" {
		requireOutcomes(t, s, string(want), seenNow("192.0.2.1"))
		s.Advance(10 * time.Minute)
	}
	// A time a little ahead counts as now, and so does not lengthen it either.
	requireOutcomes(t, s, "n", seenAt("192.0.2.2", s.Now().Add(4*time.Minute)))
	s.Advance(repeatWindow)
	requireOutcomes(t, s, "n", seenNow("192.0.2.2"))

	s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "mail"})
	if got := sendDistinct(s, "mail", seenNow("192.0.2.2")); got != "n" {
		t.Errorf("another reporter's report is %s", got)
	}
}

func testOutOfOrderTimes(t *testing.T, s *servertest.Server) {
	var history []sighting
	for _, minutes := range []time.Duration{20, 100, 60, 70, 34, 35, 47, 6, 5} {
		history = append(history, seenAt("192.0.2.1", s.Now().Add(-minutes*time.Minute)))
	}
	requireOutcomes(t, s, "nnnrrnrrn", history...)
	s.Advance(api.IdempotencyWindow)
	requireOutcomes(t, s, "rrrrrrrrr", history...)
	requireLogged(t, s, "192.0.2.1", 5)
}

func testReplicasAndARestart(t *testing.T, s *servertest.Server) {
	replica := s.Replica()
	defer replica.Stop()
	var counted atomic.Int32
	var senders sync.WaitGroup
	for i := range 16 {
		senders.Go(func() {
			// These lie on both sides of a quarter hour.
			at := s.Now().Add(time.Duration(i-8)*time.Second - time.Hour)
			if sendDistinct([]*servertest.Server{s, replica}[i%2], "web", seenAt("192.0.2.1", at)) == "n" {
				counted.Add(1)
			}
		})
	}
	senders.Wait()
	if counted.Load() != 1 {
		t.Errorf("%d counted", counted.Load())
	}
	requireLogged(t, replica, "192.0.2.1", 1)

	requireOutcomes(t, s, "n", seenNow("192.0.2.2"))
	s.Restart()
	s.Advance(14 * time.Minute)
	requireOutcomes(t, s, "r", seenNow("192.0.2.2"))
	requireOutcomes(t, replica, "r", seenNow("192.0.2.2"))
	s.Advance(time.Minute)
	requireOutcomes(t, replica, "n", seenNow("192.0.2.2"))
	requireOutcomes(t, s, "r", seenNow("192.0.2.2"))
	requireLogged(t, s, "192.0.2.2", 2)
}

func testRefusalsLeaveNoMark(t *testing.T, s *servertest.Server) {
	unknown, future := sighting{"192.0.2.1", "nonsense", nil, repeatWindow}, seenAt("192.0.2.1", s.Now().Add(time.Hour))
	requireOutcomes(t, s, "xxxnx", unknown, future, seenNow("x"), seenNow("192.0.2.1"), future)
	requireLogged(t, s, "192.0.2.1", 1)
}

func testRepeatsWithoutAWindow(t *testing.T, s *servertest.Server) {
	report := sighting{ip: "192.0.2.1", category: "spam"}
	requireOutcomes(t, s, "nr", report, report)
	s.Advance(api.IdempotencyWindow)
	requireOutcomes(t, s, "r", report)
	s.Advance(time.Second)
	requireOutcomes(t, s, "nr", report, report)
	requireLogged(t, s, "192.0.2.1", 2)
}

func testRepeatsAndTheBrake(t *testing.T, s *servertest.Server) {
	id := s.Engine.View().Catalog.Reporters.ByName("web").ID
	servertest.Must(s.Admin.Reporters().Update(t.Context(), id, api.ReporterInput{MaxAddressesPerHour: api.Set(2)}))
	requireOutcomes(t, s, "nrrnrn", seenNow("192.0.2.1"), seenNow("192.0.2.1"), seenNow("192.0.2.1"), seenNow("192.0.2.2"), seenNow("192.0.2.2"), seenNow("192.0.2.3"))
	if list := s.List(); list != "192.0.2.1 192.0.2.2" {
		t.Errorf("with a limit of two, the list is %q", list)
	}
	// A held report is stored, so it stands for its repeats.
	requireOutcomes(t, s, "r", seenNow("192.0.2.3"))
	servertest.Must(s.Admin.Release(t.Context(), id))
	if list := s.List(); list != "192.0.2.1 192.0.2.2 192.0.2.3" {
		t.Errorf("after the release, the list is %q", list)
	}
	requireLogged(t, s, "192.0.2.3", 1)
}
