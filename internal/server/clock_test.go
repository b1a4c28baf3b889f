package server_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/servertest"
)

func startGuarded(t *testing.T) *servertest.Server {
	s := servertest.Start(t, servertest.Settings{servertest.GuardClock: "on"})
	s.Report("192.0.2.1", "spam")
	return s
}

// awaitDoubt waits for the watcher to read the clock. Its limit only keeps a broken test from hanging.
func awaitDoubt(t *testing.T, s *servertest.Server, want bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); (s.Store.ClockDoubt() != nil) != want; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the doubt is %+v", s.Store.ClockDoubt())
		}
	}
	if got := s.Do("GET /healthz", "", ""); (got.Status == 503) != want || strings.Contains(got.Body, api.ProblemClock) != want {
		t.Fatalf("%+v", got)
	}
}

func TestJumpOfTheMachineClockChangesNothing(t *testing.T) {
	for _, jump := range []time.Duration{366 * day, 3 * time.Hour, -366 * day} {
		s := startGuarded(t)
		s.Advance(jump)
		awaitDoubt(t, s, true)
		// The reporter's clock may be either one.
		for _, at := range []time.Time{s.Engine.Now(), s.Now()} {
			must(s.Reporter.Report(t.Context(), api.Report{IP: "127.0.0.1", Category: "spam", ObservedAt: &at}))
		}
		if _, err := s.Admin.TriggerJob(t.Context(), "cleanup-audit", api.JobInput{}); !strings.Contains(fmt.Sprint(err), "clock") {
			t.Errorf("a cleanup during a jump of %v gets %v", jump, err)
		}
		must(0, s.Upkeep.KeepTime(t.Context()))
		s.Restart()
		awaitDoubt(t, s, true)
		during := s.List()
		s.Advance(-jump)
		awaitDoubt(t, s, false)
		if during != "192.0.2.1" || s.List() != during {
			t.Errorf("a jump of %v: the list is %q, then %q", jump, during, s.List())
		}
	}
}

func TestLongOutageNeedsAcceptingAndAShortOneDoesNot(t *testing.T) {
	for outage, doubted := range map[time.Duration]bool{20 * day: false, 100 * day: true} {
		s := startGuarded(t)
		s.Advance(outage)
		s.Restart()
		awaitDoubt(t, s, doubted)
		if doubted {
			must(0, s.Upkeep.AcceptClock(t.Context(), auth.Caller{}))
			s.Restart()
			awaitDoubt(t, s, false)
		}
		if got := s.List(); got != "" {
			t.Errorf("after %v the list is %s", outage, got)
		}
	}
}

func TestAcceptingAClockThatWasAheadMovesEventsBack(t *testing.T) {
	s := startGuarded(t)
	fileIncident(t, s, "192.0.2.2")
	must(s.Admin.SetReputation(t.Context(), api.ObjectIP, "192.0.2.3", api.ReputationInput{Reputation: new(10)}))
	runJob(t, s, "cleanup-audit", false)
	other := s.Replica()
	defer other.Stop()
	s.Advance(-366 * day)
	awaitDoubt(t, s, true)
	awaitDoubt(t, other, true)
	must(0, s.Upkeep.AcceptClock(t.Context(), auth.Caller{}))
	for _, replica := range []*servertest.Server{s, other} {
		replica.Engine.Refresh(t.Context())
		awaitDoubt(t, replica, false)
		must(0, replica.Engine.Settle(t.Context()))
		for _, ip := range []string{"192.0.2.1", "192.0.2.2"} {
			if got := must(replica.Consumer.Lookup(t.Context(), ip)); !got.Blocked || got.ExpiresAt.After(s.Now().Add(4*time.Hour)) {
				t.Errorf("at %v: %+v", s.Now(), got)
			}
		}
		if entry := must(replica.Admin.Address(t.Context(), "192.0.2.3")).ReputationEntry; entry.LastUpdated.After(s.Now().Add(time.Hour)) {
			t.Errorf("at %v: %+v", s.Now(), entry)
		}
	}
	if runs := s.Do("POST /internal/jobs/tick", servertest.JobToken, "").Body; !strings.Contains(runs, "cleanup-audit") {
		t.Errorf("a run dated in the future holds its job up: %s", runs)
	}
}
