package verdict_test

import (
	"net/netip"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/verdict"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func TestJudgeAllocatesNothing(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: new("192.0.2.0/24")}))
	view, addr, now := s.Engine.View(), netip.MustParseAddr("192.0.2.1"), s.Now().Unix()
	list := verdict.List{View: view, Policy: view.Catalog.Policies.ByName("moderate"), Now: now}
	if allocations := testing.AllocsPerRun(100, func() {
		var listings [4]verdict.Listing
		var scores [4]verdict.Score
		if len(list.Judge(addr, listings[:]).Listings) != 2 || len(view.Scores(addr, now, scores[:])) != 1 {
			t.Fatal("wrong verdict")
		}
	}); allocations != 0 {
		t.Fatalf("%v allocations", allocations)
	}
}
