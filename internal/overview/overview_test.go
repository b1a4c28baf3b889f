package overview_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/words"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func runJobs(t *testing.T, s *servertest.Server) {
	t.Helper()
	if got := s.Do("POST /internal/jobs/tick", servertest.JobToken, ""); got.Status != 200 {
		t.Fatal(got)
	}
}

func checkIn(t *testing.T, s *servertest.Server, dropped int64, failure string) {
	cursor := must(s.Consumer.Changes(t.Context(), api.ChangesOptions{})).Cursor
	must(s.Consumer.CheckIn(t.Context(), api.CheckIn{Target: "nftables", Cursor: cursor, DroppedPackets: &dropped, LastError: failure}))
	must(0, s.Fleet.SaveCheckIns(t.Context()))
}

func activity(t *testing.T, s *servertest.Server, period api.Period) api.Activity {
	return must(s.Admin.Activity(t.Context(), api.ActivityOptions{Period: period}))
}

func TestEachPeriodCountsWhatHappenedInIt(t *testing.T) {
	s := servertest.Start(t, nil)
	// The clock starts at 10:00. Each report is followed by a wait, and the last by none.
	for i, step := range []struct {
		ip, category string
		wait         time.Duration
	}{
		{"198.51.100.1", "spam", 11 * 24 * time.Hour}, {"198.51.100.2", "spam", 17 * 24 * time.Hour}, {"203.0.113.1", "scanner", 3*24*time.Hour - 2*time.Hour},
		{"203.0.113.2", "spam", time.Hour}, {"203.0.113.2", "spam", time.Hour},
	} {
		s.Report(step.ip, step.category)
		checkIn(t, s, int64(i+1)*100, "")
		runJobs(t, s)
		s.Advance(step.wait)
	}
	checkIn(t, s, 1000, "")
	s.Restart()
	for period, want := range map[api.Period]string{
		api.PeriodDay:   "2 reports of 1 address; spam 21:1 22:1; [203.0.113.0/24 1]; [{1 edge 600}]",
		api.PeriodWeek:  "3 reports of 2 addresses; spam 27:2; scanner 15:1; [203.0.113.0/24 2]; [{1 edge 700}]",
		api.PeriodMonth: "4 reports of 3 addresses; spam 9:1 29:2; scanner 26:1; [203.0.113.0/24 2 198.51.100.0/24 1]; [{1 edge 800}]",
	} {
		a := activity(t, s, period)
		got := fmt.Sprintf("%d reports of %s", a.Reports, words.Count(a.Addresses, "address", "addresses"))
		for _, category := range a.Categories {
			got += "; " + category.Category
			for step, count := range category.Steps {
				if count > 0 {
					got += fmt.Sprintf(" %d:%d", step, count)
				}
			}
		}
		var networks []any
		for _, network := range a.Networks {
			networks = append(networks, network.Network, network.Addresses)
		}
		if got += fmt.Sprintf("; %v; %v", networks, a.Dropped); got != want {
			t.Errorf("%s:\n got %s\nwant %s", period, got, want)
		}
	}
}

func TestListSizesAreThoseAtTheEndOfEachStep(t *testing.T) {
	s := servertest.Start(t, nil)
	for hour := range 3 {
		if size := activity(t, s, api.PeriodDay).ListSizes[22]; size == nil || *size != hour {
			t.Errorf("before the hour's sample, the last hour has the size %v", size)
		}
		runJobs(t, s)
		s.Advance(30 * time.Minute)
		must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new(fmt.Sprint("192.0.2.", 2*hour+1))}))
		runJobs(t, s)
		if hour < 2 {
			s.Advance(30 * time.Minute)
		}
	}
	var sizes []string
	for _, size := range activity(t, s, api.PeriodDay).ListSizes[19:] {
		sizes = append(sizes, string(must(json.Marshal(size))))
	}
	if got := strings.Join(sizes, " "); got != "null 0 1 2 3" {
		t.Errorf("the last hours have the sizes %s", got)
	}
}

func TestLatestBlocksAreOnlyWhatThePolicyBlocks(t *testing.T) {
	s := servertest.Start(t, nil)
	s.EditPolicy(api.PolicyInput{Thresholds: api.Thresholds{"spam": 1}})
	for _, ip := range []string{"192.0.2.1", "192.0.2.2", "192.0.2.3", "192.0.2.4", "192.0.2.1"} {
		s.Report(ip, "spam")
	}
	s.Report("192.0.2.5", "scanner")
	must(s.Admin.Forgive(t.Context(), "192.0.2.2", api.ForgiveInput{}))
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.3")}))
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: new("198.51.100.0/24")}))
	var got []string
	for _, block := range activity(t, s, "").LatestBlocks {
		got = append(got, strings.TrimSpace(fmt.Sprint(block.IPOrCIDR, " ", block.Kind, " ", block.Category)))
	}
	if want := []string{"198.51.100.0/24 manual_block", "192.0.2.1 report spam", "192.0.2.4 report spam"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestConcernsComeAndGo(t *testing.T) {
	s := servertest.Start(t, nil)
	viewer := s.Client(s.Token(admin.NamedToken{Kind: api.TokenAdmin, Role: api.RoleViewer}))
	expect := func(want ...string) {
		t.Helper()
		var got []string
		for _, c := range must(s.Admin.Concerns(t.Context(), api.Paging{})).Items {
			if got = append(got, fmt.Sprint(c.Kind, " ", c.State)); c.Message == "" || c.Subject == "" {
				t.Errorf("%+v explains nothing", c)
			}
		}
		if got = slices.Compact(got); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	runJobs(t, s)
	checkIn(t, s, 0, "")
	expect()

	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("127.0.0.1")}))
	expect("host blocked")
	must(0, s.Admin.ManualBlocks().Delete(t.Context(), 1))
	cursor := must(s.Consumer.Changes(t.Context(), api.ChangesOptions{})).Cursor
	must(s.Consumer.CheckIn(t.Context(), api.CheckIn{Target: "nftables", Cursor: cursor, Stopped: true}))
	expect("host stopped")

	checkIn(t, s, 0, "secret path is full")
	must(s.Admin.Reporters().Update(t.Context(), 1, api.ReporterInput{MaxAddressesPerHour: api.Set(1)}))
	s.Report("192.0.2.1", "spam")
	s.Report("192.0.2.2", "spam")
	must(s.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("secret feed"), URL: api.Set("https://unresolved.example/list")}))
	must(s.Admin.RefreshFeed(t.Context(), 1))
	expect("host failing", "reporter held", "feed failing")
	if seen := fmt.Sprint(must(viewer.Concerns(t.Context(), api.Paging{}))); strings.Contains(seen, "secret") || !strings.Contains(seen, "feed") {
		t.Errorf("a viewer sees %s", seen)
	}
	must(s.Admin.Release(t.Context(), 1))
	must(0, s.Admin.Feeds().Delete(t.Context(), 1))

	s.Advance(49 * time.Hour)
	expect("host silent", "backup missing", "job overdue")
	must(0, s.Store.Write(t.Context(), func(tx *store.Tx) error { return tx.SetLastBackup(s.Now()) }))
	runJobs(t, s)
	checkIn(t, s, 0, "")
	expect()

	s.Advance(49 * time.Hour)
	runJobs(t, s)
	expect("host silent", "backup old")
	s.Settings["BACKUP_WARN_DAYS"], s.Settings["DNSBL_LISTEN"], s.Settings["DNSBL_ZONES"] = "0", "127.0.0.1:0", "bl.example.com=gone"
	s.Restart()
	expect("server "+api.WarningZoneFailing, "host silent")
}
