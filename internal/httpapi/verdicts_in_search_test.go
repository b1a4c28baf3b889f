package httpapi_test

import (
	"encoding/csv"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func exported(t *testing.T, s *servertest.Server, filter api.AddressFilter) [][]string {
	file := must(s.Admin.ExportAddresses(t.Context(), filter))
	defer func() { _ = file.Close() }()
	return must(csv.NewReader(file).ReadAll())
}

func TestSearchExportAndSummariesAgreeWithTheLookup(t *testing.T) {
	s, rng := servertest.Start(t, nil), rand.New(rand.NewPCG(1, 2))
	s.EditPolicy(api.PolicyInput{Thresholds: api.Thresholds{"spam": 1}, IPv6Prefix: new(120), MaxEntries: api.Set(400)})
	random := func(int) netip.Addr {
		return [...]netip.Addr{servertest.IPv4(rng.IntN(1500)), servertest.IPv6(rng.IntN(1 << 14))}[rng.IntN(8)/7]
	}
	s.FileReports(900, 0.6, random)
	s.FileReports(500, 1, random)
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: new("45.0.1.0/24")}))
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{CIDR: new("45.0.1.16/28")}))
	var blocked, found []string
	cut := 0
	for _, row := range exported(t, s, api.AddressFilter{})[1:] {
		lookup, summary := must(s.Consumer.Lookup(t.Context(), row[0])), must(s.Admin.Summaries(t.Context(), row[:1]))[0]
		if lookup.Blocked != slices.Contains(summary.BlockedBy, "moderate") || lookup.Blocked != strings.Contains(row[2], "moderate") {
			t.Fatalf("the lookup says %v, the summary %+v, and the export %q", lookup.Blocked, summary, row)
		}
		if lookup.Blocked {
			blocked = append(blocked, row[0])
		} else if lookup.Cut {
			cut++
		}
	}
	for _, row := range exported(t, s, api.AddressFilter{BlockedBy: "moderate"})[1:] {
		found = append(found, row[0])
	}
	total := must(s.Admin.SearchAddresses(t.Context(), api.AddressFilter{BlockedBy: "moderate"})).Total
	if !slices.Equal(found, blocked) || total != len(blocked) || len(blocked) < 400 || cut == 0 {
		t.Errorf("%d are blocked and %d cut; the export finds %d, and the search %d", len(blocked), cut, len(found), total)
	}
}

func TestAnExportHoldsNoFormula(t *testing.T) {
	s := servertest.Start(t, nil)
	s.EditPolicy(api.PolicyInput{Name: new(`=a;+b; "@c",d-e`)})
	s.Report("192.0.2.1", "spam")
	s.Advance(time.Hour)
	since := s.Now()
	s.FileReports(1, 2, servertest.IPv4)
	const want = `45.0.0.0|true|'=a;'+b; "'@c",d-e | paranoid|scored|scored|spam|2|2030-06-01T11:00:00Z|NORMAL|100|||`
	if rows := exported(t, s, api.AddressFilter{ReportedSince: &since}); len(rows) != 2 || strings.Join(rows[1], "|") != want {
		t.Errorf("got %q", rows)
	}
	for _, bad := range []string{"page=2", "blocked_by=nobody", "colour=red"} {
		if got := s.Do("GET /api/v1/admin/ips.csv?"+bad, s.AdminToken, ""); got.Status != 400 {
			t.Errorf("%s: %+v", bad, got)
		}
	}
}
