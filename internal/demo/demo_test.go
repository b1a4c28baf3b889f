package demo_test

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/demo"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/words"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

// running is a demo that is being served, on a clock that the test moves.
type running struct {
	*demo.Demo
	server.Ready
	admin *client.Client
	clock atomic.Int64
}

func (r *running) now() time.Time { return time.Unix(r.clock.Load(), 0) }

func start(t *testing.T, end time.Time) *running {
	// The user's own settings must not get in the way.
	settings := map[string]string{"API_LISTEN": "127.0.0.1:0", "API_RATE_LIMIT_PER_SECOND": "1", "SCHEDULER_ENABLED": "false"}
	cfg := must(config.Load(func(name string) string { return settings[name] }))
	demo.Configure(cfg, t.TempDir())
	r := &running{}
	r.clock.Store(end.Unix())
	opts := server.Options{Config: cfg, Version: "test", Logger: slog.New(slog.DiscardHandler), APIOnly: true, Now: r.now}
	r.Demo = must(demo.Fill(t.Context(), opts, end))

	ready, ended := make(chan server.Ready, 1), make(chan error, 1)
	go func() { ended <- server.Serve(t.Context(), opts, func(started server.Ready) { ready <- started }) }()
	select {
	case r.Ready = <-ready:
	case err := <-ended:
		t.Fatal(err)
	}
	t.Cleanup(func() { must(0, <-ended) })
	token := must(r.App.Admin.IssueNamedToken(t.Context(), auth.Caller{}, admin.NamedToken{Kind: api.TokenAdmin, Role: api.RoleAdmin}))
	r.admin = client.New(r.APIURL, token.RawToken)
	eventually(t, "the GeoIP files", func() bool { return len(must(r.admin.Countries(t.Context())).Countries) > 0 })
	return r
}

// eventually has a limit only to keep a broken test from hanging.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func describe[Item any](items []Item, one func(Item) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = one(item)
	}
	return strings.Join(texts, ", ")
}

func expect(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func (r *running) hostStates(t *testing.T) string {
	return describe(must(r.admin.Hosts().All(t.Context())), func(h api.Host) string { return h.Name + " " + string(h.State) })
}

func TestDemo(t *testing.T) {
	r := start(t, time.Date(2030, 6, 1, 17, 59, 59, 0, time.UTC))
	t.Run("charts", r.checkCharts)
	t.Run("places", r.checkPlaces)
	t.Run("states", r.checkStates)
	t.Run("last use", r.checkLastUse)
	t.Run("protocols", r.checkProtocols)
	t.Run("going on", r.checkGoingOn)
}

// At midnight in UTC, each chart has a step that has only just begun.
func TestChartsAreFullAtMidnight(t *testing.T) {
	start(t, time.Date(2030, 6, 1, 5, 30, 0, 0, time.FixedZone("", 19800))).checkCharts(t)
}

func (r *running) checkCharts(t *testing.T) {
	var lastDrops int64
	for _, period := range []api.Period{api.PeriodDay, api.PeriodWeek, api.PeriodMonth} {
		a := must(r.admin.Activity(t.Context(), api.ActivityOptions{Period: period}))
		if len(a.Categories) != 5 || len(a.Countries) != 8 || len(a.Networks) != 8 || len(a.LatestBlocks) != 8 || len(a.Attribution) != 0 {
			t.Fatalf("%s: %+v", period, a)
		}
		for step, size := range a.ListSizes {
			if size == nil || *size == 0 || a.Categories[0].Steps[step] == 0 {
				t.Errorf("%s: step %d lacks a list size or reports", period, step)
			}
		}
		expect(t, "drops in "+string(period), describe(a.Dropped, func(d api.HostDrops) string { return d.Name }), "bastion, web-01, web-02, mail-01, shop-01")
		least := a.Dropped[len(a.Dropped)-1].Packets
		if least <= 3*lastDrops {
			t.Errorf("%s: %d packets, and %d in the shorter period", period, least, lastDrops)
		}
		lastDrops = least
	}
}

func (r *running) checkPlaces(t *testing.T) {
	var reserved []netip.Prefix
	for _, cidr := range []string{"192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24", "198.18.0.0/15", "2001:db8::/32"} {
		reserved = append(reserved, netip.MustParsePrefix(cidr))
	}
	seen := 0
	for number, total := 1, 1; seen < total; number++ {
		page := must(r.admin.SearchAddresses(t.Context(), api.AddressFilter{Paging: api.Paging{Page: &number, PageSize: new(api.MaxPageSize)}}))
		for _, found := range page.Items {
			addr, place := netip.MustParseAddr(found.IP), found.Enrichment
			if !slices.ContainsFunc(reserved, func(p netip.Prefix) bool { return p.Contains(addr) }) {
				t.Fatalf("%s may be somebody's", addr)
			}
			if place == nil || place.CountryCode == "" || place.ASOrg == "" || place.ASN < 64496 || place.ASN > 64511 {
				t.Fatalf("%s is in %+v", addr, place)
			}
		}
		if len(page.Items) == 0 {
			t.Fatalf("page %d is empty", number)
		}
		seen, total = seen+len(page.Items), page.Total
	}
	if countries := must(r.admin.Countries(t.Context())).Countries; len(countries) < 10 || countries[0].Count < 3*countries[7].Count {
		t.Errorf("the spread is too even: %v", countries)
	}
}

func (r *running) checkStates(t *testing.T) {
	ctx := t.Context()
	expect(t, "hosts", r.hostStates(t), "mail-01 in_step, honeypot in_step, shop-01 in_step, bastion in_step, web-02 failing, web-01 in_step")
	expect(t, "concerns", describe(must(r.admin.Concerns(ctx, api.Paging{})).Items, func(c api.Concern) string { return fmt.Sprint(c.Kind, " ", c.Subject, " ", c.State) }),
		"host web-02 failing, reporter shop-01 held, feed bulletproof-hosters held")
	expect(t, "feeds", describe(must(r.admin.Feeds().All(ctx)), func(f api.Feed) string {
		return fmt.Sprint(f.Use, " ", f.Source, " ", words.FeedState(f), " ", f.Entries)
	}),
		"block upload loaded 5, allow geoip fresh 2, block geoip held 1")
	expect(t, "invites", describe(must(r.admin.Invites().All(ctx)), func(i api.Invite) string { return fmt.Sprint(i.Status, " ", i.Used) }), "used 6, active 0")
	if backup := must(r.App.Overview.LastBackup(ctx)); r.now().Sub(backup) > 24*time.Hour {
		t.Errorf("the last backup is from %v", backup)
	}
}

func (r *running) checkLastUse(t *testing.T) {
	ctx := t.Context()
	check := func(name string, at *time.Time) {
		if at == nil || r.now().Sub(*at) > time.Hour {
			t.Errorf("%s was last seen at %v", name, at)
		}
	}
	for _, reporter := range must(r.admin.Reporters().All(ctx)) {
		check("reporter "+reporter.Name, reporter.LastSeenAt)
	}
	for _, consumer := range must(r.admin.Consumers().All(ctx)) {
		check("consumer "+consumer.Name, consumer.LastSeenAt)
	}
	for _, token := range must(r.admin.Tokens().All(ctx)) {
		check("token "+token.Prefix, token.LastUsedAt)
	}
}

func (r *running) checkProtocols(t *testing.T) {
	ctx := t.Context()
	history := describe(must(r.admin.Address(ctx, demo.WorstOffender)).History, func(e api.Event) string { return e.Reporter + " " + e.Category + " " + string(e.Metadata) })
	for _, want := range []string{`proxy-crowdsec scanner {"source":"crowdsec"`, `ftp-fail2ban brute_force {"abuseipdb`} {
		if !strings.Contains(history, want) {
			t.Errorf("no %s in %s", want, history)
		}
	}
	resolver := net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, r.DNSBLAddr)
	}}
	if answers, err := resolver.LookupTXT(ctx, "42.113.0.203."+demo.Zone+"."); err != nil || answers[0] == "" {
		t.Errorf("the DNS blocklist answers %v, %v", answers, err)
	}
}

func (r *running) checkGoingOn(t *testing.T) {
	ctx := t.Context()
	// The others must carry on without a host that the user has removed.
	must(0, r.admin.Hosts().Delete(ctx, must(r.admin.Hosts().All(ctx))[0].ID))
	r.clock.Add(10 * 60)
	expect(t, "hosts that do not check in", r.hostStates(t), "honeypot silent, shop-01 silent, bastion silent, web-02 silent, web-01 silent")
	before := must(r.admin.Activity(ctx, api.ActivityOptions{Period: api.PeriodMonth}))

	var hosts sync.WaitGroup
	hosts.Go(func() { r.Continue(ctx, r.App, 20*time.Millisecond, slog.New(slog.DiscardHandler)) })
	t.Cleanup(hosts.Wait)
	eventually(t, "check-ins", func() bool {
		return r.hostStates(t) == "honeypot in_step, shop-01 in_step, bastion in_step, web-02 failing, web-01 in_step"
	})
	eventually(t, "more reports, blocks and drops", func() bool {
		after := must(r.admin.Activity(ctx, api.ActivityOptions{Period: api.PeriodMonth}))
		return after.Reports > before.Reports+10 && after.LatestBlocks[0].At.Equal(r.now()) && after.Dropped[0].Packets > before.Dropped[0].Packets
	})
}

func TestConfigureTurnsOffWhatCallsOut(t *testing.T) {
	settings := map[string]string{
		"DB_URL": "postgres://db.example.com/irdb", "GEOIP_PROVIDER": "dbip", "STATSD_HOST": "statsd.example.com",
		"TLS_LISTEN": "127.0.0.1:0", "TLS_DOMAIN": "irdb.example.com",
	}
	cfg := must(config.Load(func(name string) string { return settings[name] }))
	demo.Configure(cfg, t.TempDir())
	if cfg.DatabaseURL != "" || cfg.GeoIP.Provider != "none" || cfg.StatsdHost != "" || !cfg.TLS.OwnCA() {
		t.Errorf("%+v", cfg)
	}
}
