package backtest_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/backtest"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

// paranoid is the id of the built-in policy, under which one report lists for 25 days.
const paranoid = 3

func networkOf(addresses int) api.PolicyInput {
	return api.PolicyInput{IPv4Network: api.Set(api.NetworkRule{Prefix: 24, MinAddresses: addresses})}
}

func TestDaysOfASmallHistory(t *testing.T) {
	s := servertest.Start(t, nil)
	day := s.Now().Truncate(24*time.Hour).AddDate(0, 0, -30)
	at := func(days int, later time.Duration) *time.Time { return new(day.AddDate(0, 0, days).Add(later)) }
	// They arrive newest first.
	must(s.Reporter.ReportBatch(t.Context(), []api.Report{
		{IP: "45.0.0.7", Category: "spam", ObservedAt: at(2, time.Hour)},        // allowlisted
		{IP: "45.0.0.4", Category: "spam", ObservedAt: at(1, time.Millisecond)}, // the first that the network stops
		{IP: "45.0.0.3", Category: "spam", ObservedAt: at(1, 0)},
		{IP: "45.0.0.2", Category: "spam", ObservedAt: at(1, 0)},
		{IP: "45.0.0.1", Category: "scanner", ObservedAt: at(0, time.Hour)}, // stopped by the next
		{IP: "45.0.0.1", Category: "spam", ObservedAt: at(-1, 0)},
	}))
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("45.0.0.7")}))
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: new("45.0.0.0/16")}))
	got := must(s.Admin.Backtest(t.Context(), paranoid, api.BacktestInput{PolicyInput: networkOf(2), Since: &day}))
	figures := func(i int) string { return fmt.Sprint(got.Days[i]) }
	for i, want := range map[int]string{
		0: "{2030-05-02 1 1 1 1 1}", 1: "{2030-05-03 3 1 8 255 255}", 2: "{2030-05-04 1 0 8 255 255}", 24: "{2030-05-26 0 0 8 255 255}", 25: "{2030-05-27 0 0 0 0 0}",
	} {
		if figures(i) != want {
			t.Errorf("day %d is %s, want %s", i, figures(i), want)
		}
	}
	if got.Reports != 5 || got.Stopped != 2 || len(got.Days) != 31 {
		t.Errorf("%d of %d stopped in %d days", got.Stopped, got.Reports, len(got.Days))
	}
}

// The figures were worked out apart from IRDB.
func TestOneOperatorsBans(t *testing.T) {
	file := must(os.Open(servertest.Sample(t, "bans.csv")))
	defer func() { _ = file.Close() }()
	var reports []api.Report
	for _, row := range must(csv.NewReader(file).ReadAll())[1:] {
		reports = append(reports, api.Report{IP: row[1], Category: "brute_force", ObservedAt: new(must(time.Parse(time.RFC3339, row[0])))})
	}
	s := servertest.Start(t, nil)
	must(s.Reporter.ReportBatch(t.Context(), reports))
	for stopped, policy := range map[int64]api.PolicyInput{0: {}, 115: networkOf(5), 254: networkOf(3), 403: networkOf(2)} {
		in := api.BacktestInput{PolicyInput: policy, Since: new(time.Date(2025, 2, 15, 0, 0, 0, 0, time.UTC))}
		if got := must(s.Admin.Backtest(t.Context(), paranoid, in)); got.Reports != 6104 || got.Stopped != stopped {
			t.Errorf("%d of %d stopped, want %d of 6104", got.Stopped, got.Reports, stopped)
		}
	}
}

func randomHistory(t *testing.T) backtest.Backtest {
	s, rng := servertest.Start(t, nil), rand.New(rand.NewPCG(1, 2))
	reports := make([]api.Report, 5000)
	for i := range reports {
		reports[i] = api.Report{IP: servertest.IPv4(rng.IntN(100_000)).String(), Category: "spam", ObservedAt: new(s.Now().Add(-time.Duration(rng.IntN(2000)) * time.Hour))}
	}
	must(s.Reporter.ReportBatch(t.Context(), reports))
	view := s.Engine.View()
	policy := view.Catalog.Policies.ByID(paranoid).Policy
	policy.IPv4Network = networkOf(5).IPv4Network.Value
	return backtest.Backtest{
		View: view, Policy: policy, Since: s.Now().AddDate(0, 0, -40), Until: s.Now(), Passes: 1, Work: new(pace.Work),
		ReadLog: func(use func([]event.Entry)) error { return s.Engine.ReadLog(t.Context(), 0, view.Position, use) },
	}
}

func TestPassesChangeNoFigure(t *testing.T) {
	test := randomHistory(t)
	want := must(test.Run(t.Context()))
	test.Passes = 3
	if got := must(test.Run(t.Context())); !reflect.DeepEqual(got, want) || want.Stopped == 0 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestReplayEndsWithItsContext(t *testing.T) {
	test := randomHistory(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := test.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
