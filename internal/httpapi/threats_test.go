package httpapi_test

import (
	"encoding/base64"
	"fmt"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestEscalationSequence(t *testing.T) {
	s := servertest.Start(t, nil)
	const ip = "192.0.2.1"
	for _, step := range []struct {
		wait time.Duration
		want string
	}{
		{0, "8 NORMAL 3600 AUTO_BLOCKED"},
		{30 * time.Minute, "32 SUSPICIOUS 5400 REPUTATION_BASED: score=32"},
		{45 * time.Minute, "56 MALICIOUS 7200 REPUTATION_BASED: score=56"},
	} {
		s.Advance(step.wait)
		got := must(s.Reporter.Incident(t.Context(), api.Incident{IP: ip, Severity: "CRITICAL", Rule: "BURST", AutoBlocked: true}))
		if fmt.Sprint(got.Score, " ", got.Status, " ", got.Block.DurationSeconds, " ", got.Block.Reason) != step.want || s.List() != ip {
			t.Fatalf("%+v %+v, list %s", got, got.Block, s.List())
		}
	}
	last := s.Now()
	if s.Advance(2*time.Hour - time.Second); s.List() != ip {
		t.Error("the block ended early")
	}
	s.Advance(time.Second)
	if got := must(s.Consumer.Lookup(t.Context(), ip)); s.List() != "" || got.Action != api.ActionChallenge || got.Threat.Block != nil ||
		got.Threat.TotalAlerts != 3 || got.Threat.CriticalAlerts != 3 || got.Threat.AutoBlockCount != 3 || got.Threat.RateLimitMultiplier != 2 {
		t.Errorf("after the block: %+v", got)
	}
	for days, want := range []int{56, 50, 45, 40, 36} {
		s.Advance(last.Add(time.Duration(days+1)*day - time.Second).Sub(s.Now()))
		if got := must(s.Consumer.Lookup(t.Context(), ip)).Threat.Score; got != want {
			t.Errorf("after %d full days: %d, want %d", days, got, want)
		}
	}
}

func TestThreatSaysWhenItWasLastSeenAndLastDecayed(t *testing.T) {
	s := servertest.Start(t, nil)
	const ip, never = "192.0.2.1", time.Duration(-1)
	start := s.Now()
	sinceStart := func(at *time.Time) time.Duration {
		if at == nil {
			return never
		}
		return at.Sub(start)
	}
	require := func(when string, score int, seen, decayed time.Duration) {
		t.Helper()
		got := must(s.Consumer.Lookup(t.Context(), ip)).Threat
		if got.Score != score || sinceStart(got.LastSeenAt) != seen || sinceStart(got.LastDecayAt) != decayed {
			t.Errorf("%s: score %d, seen at %v, decayed at %v", when, got.Score, got.LastSeenAt, got.LastDecayAt)
		}
	}
	incident := func(observed time.Time) {
		must(s.Reporter.Incident(t.Context(), api.Incident{IP: ip, Severity: api.SeverityCritical, Rule: "burst", ObservedAt: &observed}))
	}
	require("unknown", 0, never, never)
	s.Advance(time.Hour)
	incident(start)
	require("after an incident that was sent late", 3, 0, never)
	s.Advance(23*time.Hour - time.Second)
	require("just short of a day", 3, 0, never)
	s.Advance(time.Second)
	require("after a day", 2, 0, day)
	must(s.Admin.TriggerJob(t.Context(), "recompute-scores", api.JobInput{}))
	s.Restart()
	s.Advance(9 * day)
	require("long after it reached 0", 0, 0, 3*day)
	incident(s.Now())
	require("after another incident", 3, 10*day, never)
	s.Advance(day)
	must(s.Admin.SetThreat(t.Context(), ip, -5))
	s.Advance(2 * day)
	require("trusted, which does not decay", -5, 11*day, never)
}

func TestMonitoringViewsAndCleanup(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"ESCALATION_CRITICAL_POINTS": "20"})
	alert := func(ip string, times int) {
		for range times {
			must(s.Reporter.Incident(t.Context(), api.Incident{IP: ip, Severity: api.SeverityCritical, Rule: "R"}))
		}
	}
	alert("10.0.0.1", 3)
	alert("10.0.0.2", 1)
	s.Advance(25 * time.Hour)
	alert("10.0.0.3", 2)
	alert("10.0.0.4", 1)
	must(s.Admin.SetThreat(t.Context(), "10.0.0.5", -50))
	for view, want := range map[api.ThreatView]string{
		api.ViewTopMalicious: "10.0.0.1=126 10.0.0.3=80 ", api.ViewRecentlySuspicious: "10.0.0.4=20 ", api.ViewDecayCandidates: "10.0.0.1=126 10.0.0.2=18 ",
	} {
		got := ""
		for _, item := range must(s.Admin.Threats(t.Context(), view, api.Paging{})).Items {
			got += fmt.Sprint(item.IP, "=", item.Score, " ")
		}
		if got != want {
			t.Errorf("%s: %s", view, got)
		}
	}
	if got := fmt.Sprint(must(s.Admin.ThreatStatistics(t.Context()))); got != "[{NORMAL 1 -50 -50 0 0} {SUSPICIOUS 2 19 20 2 2} {MALICIOUS 2 103 126 5 5}]" {
		t.Error(got)
	}
	if got := must(s.Admin.SearchAddresses(t.Context(), api.AddressFilter{ThreatStatus: "malicious"})); got.Total != 2 {
		t.Errorf("%+v", got)
	}
	s.Advance(366 * day)
	run := must(s.Admin.TriggerJob(t.Context(), "cleanup-threats", api.JobInput{}))
	must(s.Admin.TriggerJob(t.Context(), "recompute-scores", api.JobInput{Full: true}))
	if left := must(s.Admin.ThreatStatistics(t.Context()))[0].Count; run.ItemsProcessed != 3 || left != 2 {
		t.Errorf("dropped %d, left %d", run.ItemsProcessed, left)
	}
}

func TestAuthorize(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	must(s.Admin.SetThreat(t.Context(), "192.0.2.2", 45))
	must(s.Admin.SetThreat(t.Context(), "192.0.2.3", 900))
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.3")}))
	for forwardedFor, want := range map[string]string{
		"192.0.2.1": "403 block 0.9", "192.0.2.9, ::ffff:192.0.2.1": "403 block 0.9", "192.0.2.1, 192.0.2.9": "204 allow 0.9",
		"192.0.2.2:443": "204 challenge 2", "192.0.2.3": "204 allow 1", "": "400  ", "192.0.2.9, x": "400  ",
	} {
		for _, method := range []string{"GET", "POST", "PROPFIND"} {
			got := s.Do(method+" /api/v1/authorize?ip=192.0.2.9", s.ConsumerToken, "", "X-Forwarded-For", forwardedFor)
			if fmt.Sprint(got.Status, " ", got.Header.Get(api.ActionHeader), " ", got.Header.Get(api.RateLimitMultiplierHeader)) != want {
				t.Errorf("%s for %q: %+v", method, forwardedFor, got)
			}
		}
	}
}

func TestWaysToSendAConsumerToken(t *testing.T) {
	s := servertest.Start(t, nil)
	basic := "Basic " + base64.StdEncoding.EncodeToString([]byte("anyone:"+s.ConsumerToken))
	for _, c := range []struct {
		request, authorization string
		want                   int
	}{
		{"GET /api/v1/blocklist", basic, 200},
		{"GET /api/v1/lookup/::1", basic, 200},
		{"GET /api/v1/blocklist?token=" + s.ConsumerToken, "Bearer visitor", 200},
		{"GET /api/v1/authorize?token=" + s.ConsumerToken, "Bearer visitor", 204},
		{"GET /api/v1/blocklist?token=wrong", basic, 401},
		{"GET /api/v1/lookup/::1?token=" + s.ConsumerToken, "", 401},
	} {
		got := s.Do(c.request, "", "", "Authorization", c.authorization, "X-Forwarded-For", "::2")
		if got.Status != c.want || c.want == 401 && got.Header.Get("WWW-Authenticate") != `Basic realm="irdb"` {
			t.Errorf("%s: %+v", c.request, got)
		}
	}
}
