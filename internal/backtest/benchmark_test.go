package backtest_test

import (
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/servertest"
)

// BenchmarkMillion spreads the reports over a year, in the shapes that make the most work.
func BenchmarkMillion(b *testing.B) {
	const reports, year = 1_000_000, 365 * 24 * time.Hour
	rng := rand.New(rand.NewPCG(1, 2))
	shapes := map[string]func(int) netip.Addr{
		"scattered": func(int) netip.Addr {
			return netip.AddrFrom4([4]byte{byte(1 + rng.IntN(126)), byte(rng.Uint32()), byte(rng.Uint32()), byte(rng.Uint32())})
		},
		"crowded":          func(int) netip.Addr { return servertest.IPv4(rng.IntN(reports)) },
		"one address":      func(int) netip.Addr { return servertest.IPv4(1) },
		"one IPv6 network": func(int) netip.Addr { return servertest.IPv6(rng.IntN(1 << 24)) },
	}
	networks := func(ipv4 int, least float64) api.PolicyInput {
		return api.PolicyInput{
			IPv4Network: api.Set(api.NetworkRule{Prefix: ipv4, MinAddresses: 5, MinScore: &least}),
			IPv6Network: api.Set(api.NetworkRule{Prefix: 64, MinAddresses: 5, MinScore: &least}),
		}
	}
	unwitnessed := networks(16, 0.3)
	unwitnessed.MinReporters = new(2)
	policies := map[string]api.PolicyInput{
		"plain": {}, "networks": networks(24, 0.3), "wide networks": networks(16, 0.3), "networks never listed": networks(16, 9), "no second witness": unwitnessed,
	}
	for shape, addrOf := range shapes {
		b.Run(shape, func(b *testing.B) {
			s := servertest.Start(b, nil)
			since := s.Now().Add(-year)
			for start := 0; start < reports; start += api.MaxBatchReports {
				must(0, s.Engine.Append(api.MaxBatchReports, func(batch *engine.Batch) {
					for i := start; i < start+api.MaxBatchReports; i++ {
						at := since.Add(time.Duration(i) * (year / reports))
						batch.Log(event.Entry{Kind: event.Report, Addr: addrOf(i), SubjectID: servertest.Spam, ReporterID: 1, Weight: 1, ObservedAt: at})
					}
				}))
			}
			for name, policy := range policies {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						if found := must(s.Admin.Backtest(b.Context(), paranoid, api.BacktestInput{PolicyInput: policy, Since: &since})); found.Reports != reports {
							b.Fatalf("%d reports", found.Reports)
						}
					}
				})
			}
		})
	}
}
