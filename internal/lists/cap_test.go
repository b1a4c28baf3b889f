package lists_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestCapKeepsLinesInTheDocumentedOrder(t *testing.T) {
	s := servertest.Start(t, nil)
	s.AddFeed("45.0.0.1\n45.0.0.2\n")
	must(s.Admin.SetReputation(t.Context(), api.ObjectIP, "45.0.0.3", api.ReputationInput{Reputation: new(40)}))
	must(s.Admin.SetReputation(t.Context(), api.ObjectIP, "45.0.0.4", api.ReputationInput{Reputation: new(10)}))
	s.Report("45.0.0.5", "spam")
	s.FileReports(1, 2, func(int) netip.Addr { return servertest.IPv4(6) })
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: "45.0.0.7", Severity: api.SeverityWarning, Rule: "R", AutoBlocked: true}))
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("45.0.0.8")}))
	for i, newcomer := range []int{8, 7, 6, 5, 4, 3, 1, 2} {
		s.EditPolicy(api.PolicyInput{MaxEntries: api.Set(i + 1), MaxReputation: api.Set(50)})
		list := s.Engine.Lists.Follow(servertest.Moderate)
		if !list.Has(netip.PrefixFrom(servertest.IPv4(newcomer), 32)) || list.Len() != i+1 || list.Cut() != 7-i {
			t.Fatalf("a cap of %d keeps %s, want %v to join", i+1, s.List(), servertest.IPv4(newcomer))
		}
	}
}

func TestRangeRanksAsTheBestThatItCovers(t *testing.T) {
	s := servertest.Start(t, nil)
	s.AddFeed("45.0.0.0/16\n")
	s.EditPolicy(api.PolicyInput{MaxEntries: api.Set(1)})
	require := func(want string) {
		t.Helper()
		if got := s.List(); got != want {
			t.Fatalf("list %s, want %s", got, want)
		}
	}
	s.Report("46.0.0.1", "spam")
	require("46.0.0.1")
	s.FileReports(1, 2, servertest.IPv4)
	require("45.0.0.0/16")
	must(s.Admin.Forgive(t.Context(), "45.0.0.0", api.ForgiveInput{}))
	require("46.0.0.1")
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("45.0.9.9"), ExpiresAt: api.Set(s.Now().Add(time.Minute))}))
	require("45.0.0.0/16")
	s.Advance(time.Minute)
	require("46.0.0.1")
}

// With work for each pair of reports, this would take over half an hour.
func TestCapTakesManyReportsInsideOneRange(t *testing.T) {
	s := servertest.Start(t, nil)
	s.AddFeed("45.0.0.0/16\n")
	s.EditPolicy(api.PolicyInput{MaxEntries: api.Set(1)})
	s.Report("46.0.0.1", "spam")
	s.List()
	s.FileReports(19_000, 2, servertest.IPv4)
	if got := s.List(); got != "45.0.0.0/16" {
		t.Fatalf("list %s", got)
	}
}

func TestLookupLeavesTheRankingToTheBackground(t *testing.T) {
	s := servertest.Start(t, nil)
	s.EditPolicy(api.PolicyInput{MaxEntries: api.Set(1)})
	s.FileReports(3000, 2, servertest.IPv4)
	first := s.Engine.Lists.StartWithoutUpkeep(servertest.Moderate)
	s.Report("46.0.0.1", "spam")
	stepped := s.Engine.Lists.Recent(servertest.Moderate)
	if stepped.Cut() != first.Cut()+1 {
		t.Errorf("a lookup misses one report: %d lines are cut", stepped.Cut())
	}
	s.Advance(5 * time.Minute)
	if s.Engine.Lists.Recent(servertest.Moderate) != stepped {
		t.Error("a lookup ranked the whole list")
	}
}

func BenchmarkCappedPull(b *testing.B) {
	for name, feed := range map[string]string{"reports inside a range": "45.0.0.0/16\n", "reports outside it": "46.0.0.0/16\n"} {
		b.Run(name, func(b *testing.B) {
			s := servertest.Start(b, nil)
			s.AddFeed(feed)
			s.EditPolicy(api.PolicyInput{MaxEntries: api.Set(1000)})
			s.List()
			for b.Loop() {
				s.FileReports(4000, 2, servertest.IPv4)
				s.List()
			}
		})
	}
}
