package lists_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

// The addresses collide with the feed's ranges, the widened prefixes and each other.
func randomAddr(rng *rand.Rand) netip.Addr {
	switch network, host := rng.IntN(6), rng.IntN(6); rng.IntN(5) {
	case 0:
		return netip.MustParseAddr(fmt.Sprintf("64:ff9b::45.0.%d.%d", network, host))
	case 1, 2:
		return netip.MustParseAddr(fmt.Sprintf("2a00:0:0:%d::%d", network, host))
	default:
		return servertest.IPv4(network<<8 + host)
	}
}

func changeAtRandom(t *testing.T, s *servertest.Server, rng *rand.Rand) {
	addr := randomAddr(rng)
	around := netip.PrefixFrom(addr, addr.BitLen()-[]int{0, 0, 2, 8}[rng.IntN(4)]).String()
	switch rng.IntN(14) {
	case 0:
		must(s.Admin.Forgive(t.Context(), addr.String(), api.ForgiveInput{}))
	case 1:
		must(s.Reporter.Incident(t.Context(), api.Incident{IP: addr.String(), Severity: api.SeverityWarning, Rule: "R", AutoBlocked: true}))
	case 2:
		must(s.Admin.SetReputation(t.Context(), api.ObjectIP, addr.String(), api.ReputationInput{Reputation: new(48 + rng.IntN(4))}))
	case 3:
		end := s.Now().Add(time.Duration(2+rng.IntN(200)) * time.Second)
		must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: &around, ExpiresAt: api.Set(end)}))
	case 4:
		if entries := must(s.Admin.Allowlist().All(t.Context())); len(entries) > 2 {
			must(0, s.Admin.Allowlist().Delete(t.Context(), entries[rng.IntN(len(entries))].ID))
		} else {
			must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{CIDR: &around}))
		}
	case 5, 6, 7:
		s.Advance(time.Duration([]int{1, 20, 90, 1500}[rng.IntN(4)]) * time.Second)
	default:
		s.FileReports(1+rng.IntN(4), 0.6+rng.Float64()*0.5, func(int) netip.Addr { return randomAddr(rng) })
	}
}

func TestTrackerStepsToTheListThatAFreshOneHas(t *testing.T) {
	for seed, limit := range []api.Nullable[int]{api.Null[int](), api.Set(3), api.Set(8), api.Set(20)} {
		s, rng := servertest.Start(t, nil), rand.New(rand.NewPCG(uint64(seed), 0))
		// Scores end within minutes, so that many end between two rankings.
		must(s.Admin.Categories().Update(t.Context(), servertest.Spam, api.CategoryInput{DecayParam: new(0.1)}))
		s.AddFeed("45.0.0.0/23\n45.0.2.0/24\n45.0.3.0/30\n2a00::/63\n")
		s.EditPolicy(api.PolicyInput{MaxEntries: limit, IPv6Prefix: new(64), MaxReputation: api.Set(50)})
		earlier := []*lists.Snapshot{s.Engine.Lists.Follow(servertest.Moderate)}
		for step := range 400 {
			changeAtRandom(t, s, rng)
			got := s.Engine.Lists.Follow(servertest.Moderate)
			want := lists.Take(got.List)
			lines := slices.Collect(got.Lines)
			if !slices.Equal(lines, slices.Collect(want.Lines)) || got.Cut() != want.Cut() || got.Cursor != want.Cursor {
				t.Fatalf("seed %d, step %d: the tracker has %v and cuts %d, want %v and %d", seed, step, lines, got.Cut(), slices.Collect(want.Lines), want.Cut())
			}
			from := earlier[rng.IntN(len(earlier))]
			delta, known := got.Since(from.Cursor.String())
			if reached := applied(slices.Collect(from.Lines), delta); !known || !slices.Equal(reached, lines) {
				t.Fatalf("seed %d, step %d: the journal leads to %v, want %v", seed, step, reached, lines)
			}
			earlier = append(earlier, got)
		}
	}
}

func applied(lines []netip.Prefix, delta lists.Delta) []netip.Prefix {
	kept := slices.DeleteFunc(lines, func(line netip.Prefix) bool { return slices.Contains(delta.Removed, line) })
	return slices.SortedFunc(slices.Values(append(kept, delta.Added...)), netip.Prefix.Compare)
}

func TestTrackerWakesWaitersOnlyWhenLinesChange(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	moved := s.Engine.Lists.Follow(servertest.Moderate).Moved()
	s.Report("192.0.2.1", "spam")
	if s.Engine.Lists.Follow(servertest.Moderate).Moved() != moved {
		t.Fatal("a higher score counts as a change of lines")
	}
	s.Report("192.0.2.2", "spam")
	<-moved
}
