package verdict_test

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/verdict"
)

func startWithNetworks(t testing.TB, ipv4, ipv6, addresses int) *servertest.Server {
	s := servertest.Start(t, nil)
	s.EditPolicy(api.PolicyInput{
		IPv4Network: api.Set(api.NetworkRule{Prefix: ipv4, MinAddresses: addresses}), IPv6Network: api.Set(api.NetworkRule{Prefix: ipv6, MinAddresses: addresses}),
	})
	return s
}

func TestNetworksJoinNoUnrelatedClients(t *testing.T) {
	s := startWithNetworks(t, 24, 32, 2)
	for _, pair := range []string{"0.0.0.", "255.255.255.", "::", "64:ff9b::45.0.0.", "2001:0:4136:e378::", "2002:2d00:1::"} {
		s.Report(pair+"2", "spam")
		s.Report(pair+"3", "spam")
	}
	want := "0.0.0.2 0.0.0.3 255.255.255.2 255.255.255.3 ::2 ::3 64:ff9b::2d00:2 64:ff9b::2d00:3 2001:0:4136:e378::2 2001:0:4136:e378::3 2002:2d00:1::/48"
	if s.List() != want {
		t.Fatalf("list %s", s.List())
	}
}

// The network spans many nodes of the tree, so its count comes from what they have cached.
func TestCrowdedNetworkFollowsEachChange(t *testing.T) {
	s := startWithNetworks(t, 16, 64, 3000)
	other := s.Client(s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "other"}))
	s.EditPolicy(api.PolicyInput{MinReporters: new(2)})
	require := func(want int) {
		t.Helper()
		got, count := must(s.Consumer.Lookup(t.Context(), "45.0.200.0")), 0
		if got.Blocked {
			count = got.Reasons[0].Count
		}
		if lines := must(s.Consumer.BlocklistEntries(t.Context())); count != want || want > 0 != (lines.Count < 100) {
			t.Fatalf("the count is %d, want %d; the list has %d lines", count, want, lines.Count)
		}
	}
	s.FileReports(4000, 2, servertest.IPv4)
	confirm := func(i int) {
		must(other.Incident(t.Context(), api.Incident{IP: servertest.IPv4(i).String(), Severity: api.SeverityWarning, Rule: "R"}))
	}
	reports := make([]api.Report, 2999)
	for i := range reports {
		reports[i] = api.Report{IP: servertest.IPv4(i).String(), Category: "scanner"}
	}
	must(other.ReportBatch(t.Context(), reports))
	require(0)
	// An incident changes no cell with a score.
	for i := 2999; i < 3100; i++ {
		confirm(i)
		require(i + 1)
	}
	must(s.Admin.Forgive(t.Context(), servertest.IPv4(5).String(), api.ForgiveInput{}))
	require(3099)
	entry := must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{CIDR: new("45.0.1.0/25")}))
	require(0)
	must(0, s.Admin.Allowlist().Delete(t.Context(), entry.ID))
	require(3099)
	s.Advance(must(s.Consumer.Lookup(t.Context(), "45.0.200.0")).ExpiresAt.Sub(s.Now()) - time.Second)
	require(3099)
	if s.Advance(time.Second); s.List() != "" {
		t.Fatal("the network outlasts its expires_at")
	}
}

func TestJudgingByEveryRuleAllocatesNothing(t *testing.T) {
	s := startWithNetworks(t, 16, 64, 5)
	s.EditPolicy(api.PolicyInput{MinReporters: new(2)})
	other := s.Client(s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "other"}))
	for _, addrOf := range []func(int) netip.Addr{servertest.IPv4, servertest.IPv6} {
		s.FileReports(5000, 1, addrOf)
		for i := range 5 {
			must(other.Report(t.Context(), api.Report{IP: addrOf(i).String(), Category: "spam"}))
		}
		view := s.Engine.View()
		list := verdict.List{View: view, Policy: view.Catalog.Policies.ByName("moderate"), Now: s.Now().Unix()}
		judge := func() {
			var listings [4]verdict.Listing
			if len(list.Judge(addrOf(1), listings[:]).Listings) != 2 || view.Witnesses(addrOf(1), list.Now) != 2 {
				t.Fatal("wrong verdict")
			}
		}
		// The race detector empties pools at random, so take the best run.
		allocations := testing.AllocsPerRun(1, judge)
		for range 20 {
			allocations = min(allocations, testing.AllocsPerRun(1, judge))
		}
		if allocations != 0 {
			t.Errorf("%v allocations for %v", allocations, addrOf(1))
		}
	}
}

func TestOnlyAnAllowFeedOutdatesTheCounts(t *testing.T) {
	s := servertest.Start(t, nil)
	before := s.Engine.View().AllowedVersion
	if s.AddFeed("45.0.0.0/24"); s.Engine.View().AllowedVersion != before {
		t.Error("a block feed has changed the version of the allowlist")
	}
	must(s.Admin.Feeds().Update(t.Context(), 1, api.FeedInput{Use: new(api.FeedAllow)}))
	if view := s.Engine.View(); view.AllowedVersion == before || len(view.AllAllowed()) == 0 {
		t.Error("an allow feed has not")
	}
}

func BenchmarkJudgeInANetwork(b *testing.B) {
	for _, size := range []int{5, 256, 60_000, 1_000_000} {
		s := startWithNetworks(b, 16, 64, 5)
		s.EditPolicy(api.PolicyInput{MinReporters: new(2)})
		must(s.Client(s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "other"})).Report(b.Context(), api.Report{IP: "2a00::", Category: "spam"}))
		for start := 0; start < size; start += 100_000 {
			s.FileReports(min(size-start, 100_000), 1, func(i int) netip.Addr { return servertest.IPv6(start + i) })
		}
		view := s.Engine.View()
		list := verdict.List{View: view, Policy: view.Catalog.Policies.ByName("moderate"), Now: s.Now().Unix()}
		var listings [4]verdict.Listing
		list.Judge(servertest.IPv6(1), listings[:])
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				list.Judge(servertest.IPv6(1), listings[:])
			}
		})
	}
}

func BenchmarkLinesOfAMillion(b *testing.B) {
	s := servertest.Start(b, nil)
	s.LoadRandom(1_000_000)
	s.Reporter = s.Client(s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "other"}))
	s.LoadRandom(1_000_000)
	view := s.Engine.View()
	policy := view.Catalog.Policies.ByName("moderate").Policy
	run := func(name string) {
		list := verdict.List{View: view, Policy: new(view.Catalog.Compile(policy)), Now: s.Now().Unix()}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				list.Lines(func(verdict.Line) bool { return true })
			}
		})
	}
	run("plain")
	policy.MinReporters = 2
	run("witnesses")
	policy.IPv4Network = &api.NetworkRule{Prefix: 24, MinAddresses: 5}
	run("witnesses and networks")
}
