package abuseipdb_test

import (
	"net/netip"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

const million = 1_000_000

// loadMillion files a million reports of one weight.
func loadMillion(b *testing.B, weight float64, addrOf func(int) netip.Addr) server {
	s := start(b, nil)
	for first := 0; first < million; first += api.MaxBatchReports {
		s.FileReports(api.MaxBatchReports, weight, func(i int) netip.Addr { return addrOf(first + i) })
	}
	return s
}

func (s server) benchmark(b *testing.B, name, path string) {
	b.Run(name, func(b *testing.B) {
		s.get(path)
		for b.Loop() {
			if answer := s.get(path); answer.Status != 200 {
				b.Fatal(answer.Body)
			}
		}
	})
}

func BenchmarkAMillionReportsOfOneAddress(b *testing.B) {
	s := loadMillion(b, 1, func(int) netip.Addr { return servertest.IPv4(0) })
	s.benchmark(b, "Check", "check?ipAddress=45.0.0.0")
	s.benchmark(b, "Verbose", "check?ipAddress=45.0.0.0&verbose")
}

func BenchmarkAMillionAddresses(b *testing.B) {
	s := loadMillion(b, 1, servertest.IPv4)
	s.benchmark(b, "Check", "check?ipAddress=45.1.2.3")
	s.benchmark(b, "Block24", "check-block?network=45.1.2.0/24")
	s.benchmark(b, "Block16", "check-block?network=45.1.0.0/16")
	s.benchmark(b, "Blacklist", "blacklist")
	s.benchmark(b, "BlacklistAllText", "blacklist?limit=9999999&plaintext")
	s.benchmark(b, "BlacklistAllJSON", "blacklist?limit=9999999")
	s.EditPolicy(api.PolicyInput{Thresholds: api.Thresholds{"spam": 2}})
	s.benchmark(b, "BlacklistNear", "blacklist?confidenceMinimum=25")
}

func BenchmarkBulkReport(b *testing.B) {
	s := start(b, nil)
	for first := 0; b.Loop(); first += 10_000 {
		if saved := dataOf[bulkReceipt](b, s.upload(bulkFile(first, 10_000, "18,22"))).SavedReports; saved != 10_000 {
			b.Fatalf("%d saved", saved)
		}
	}
}
