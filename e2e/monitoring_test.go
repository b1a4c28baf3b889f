package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/miekg/dns"
	"go.yaml.in/yaml/v3"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

const monitoringPage = "how-to/monitoring.md"

func monitoringFile(name string) string {
	return string(must(os.ReadFile("../deploy/monitoring/" + name)))
}

type alertRule struct {
	Alert, Expr string
	Labels      struct{ Severity string }
	Annotations struct{ Summary, Description string }
}

func alertRules() (rules []alertRule) {
	var file struct{ Groups []struct{ Rules []alertRule } }
	must(0, yaml.Unmarshal([]byte(monitoringFile("irdb-alerts.yml")), &file))
	for _, group := range file.Groups {
		rules = append(rules, group.Rules...)
	}
	return rules
}

// newMonitor follows the how-to page, up to the start of Prometheus.
func newMonitor(t *testing.T, env ...string) *host {
	servertest.Program(t, "promtool")
	h := newHost(t, env...)
	for _, name := range []string{"prometheus.yml", "irdb-alerts.yml", "irdb-alerts.test.yml"} {
		h.write(name, monitoringFile(name))
	}
	h.with("PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH")).shell(pageSnippet(t, monitoringPage, "irdb token create") + pageSnippet(t, monitoringPage, "promtool check config"))
	return h
}

func TestAlertRules(t *testing.T) {
	h := newMonitor(t)
	h.exec("promtool", "check", "rules", "--lint-fatal", "irdb-alerts.yml")
	h.exec("promtool", "test", "rules", "irdb-alerts.test.yml")
	cases, page := monitoringFile("irdb-alerts.test.yml"), readPage(monitoringPage)
	for _, rule := range alertRules() {
		if !strings.Contains(cases, fmt.Sprintf("alertname=%q", rule.Alert)) {
			t.Errorf("%s fires in no test", rule.Alert)
		}
		if !regexp.MustCompile("`" + rule.Alert + "` .* " + rule.Labels.Severity + ` \|\n`).MatchString(page) {
			t.Errorf("the page lacks %s, or its severity", rule.Alert)
		}
		if rule.Annotations.Summary == "" || rule.Annotations.Description == "" {
			t.Errorf("%s needs a summary and a description", rule.Alert)
		}
	}
}

// TestMonitoringARealInstallation has Prometheus scrape an installation in which much is wrong.
func TestMonitoringARealInstallation(t *testing.T) {
	servertest.Program(t, "prometheus")
	db := servertest.StartDatabase(t, "postgres")
	dbURL, relay := db.Create(), servertest.StartRelay(t, db.Addr)
	// The certificate lasts a day, and the second zone has no policy.
	certFile, keyFile := servertest.NewCA(t).Issue("localhost")
	h := newMonitor(t, "DB_URL="+dbURL, "SCHEDULER_ENABLED=false", "OUTBOUND_ALLOW_PRIVATE=true", "HOST_SILENT_SECONDS=1",
		"TLS_LISTEN=127.0.0.1:0", "TLS_CERT_FILE="+certFile, "TLS_KEY_FILE="+keyFile,
		"DNSBL_LISTEN=127.0.0.1:0", "DNSBL_ZONES=bl.example=moderate,broken.example=deleted")
	keys, first, second := h.tokens("moderate"), h.serve(), h.serve()
	troubleHosts(t, first, keys)
	for _, job := range must(first.client(keys.admin).Jobs(t.Context())) {
		// With the scheduler off, the one that is left out stays overdue.
		if !job.External && job.Name != "announce-silent-hosts" {
			must(first.client(keys.admin).TriggerJob(t.Context(), job.Name, api.JobInput{}))
		}
	}
	troubleFeeds(t, first, keys)
	h.run("backup irdb.backup")
	cutOff, down := h.with("DB_URL="+strings.Replace(dbURL, db.Addr, relay.Addr, 1)).serve(), httptest.NewServer(http.NotFoundHandler())
	defer down.Close()
	relay.Redirect(down.Listener.Addr().String())
	relay.Cut()
	prom := startPrometheus(h, first.URL, second.URL, cutOff.URL, down.URL)

	var listeners struct{ DNSBL string }
	must(0, json.Unmarshal([]byte(first.awaitLine(`"msg":"ready"`)), &listeners))
	// Rates need counters that grow between scrapes.
	awaitText(t, "two scrapes of each replica, with traffic between them", "3", func() string {
		must(servertest.Exchange("udp", listeners.DNSBL, new(dns.Msg).SetQuestion(servertest.DNSBLName("45.0.0.1", "broken.example"), dns.TypeA)))
		must(first.client(keys.consumer).Lookup(t.Context(), "45.0.0.1"))
		return prom.values(`count(rate(irdb_healthy[1m]) and on () rate(irdb_dnsbl_queries_total[1m]) > 0)`)
	})

	t.Run("each trouble alerts once", func(t *testing.T) {
		want := []string{
			"IRDB's TLS certificate has less than 10 days left",
			"Prometheus cannot scrape the replica " + down.Listener.Addr().String(),
			"The DNS blocklist answers SERVFAIL in broken.example",
			"The database is away for 1 of IRDB's servers",
			"The feed with the id 1 is stale",
			"The feed with the id 2 is expired",
			"The feed with the id 3 is held",
			"The host behind has an old list, or none",
			"The host failing cannot fetch or apply its list",
			"The host silent has stopped checking in",
			"The job announce-silent-hosts is overdue",
			"The reporter web is held",
		}
		awaitText(t, "the alerts", strings.Join(want, "\n"), prom.alertSummaries)
	})
	t.Run("rules", func(t *testing.T) {
		for _, rule := range alertRules() {
			prom.requireNames(t, rule.Alert, rule.Expr, rule.Annotations.Summary+rule.Annotations.Description)
		}
	})
	t.Run("dashboard", func(t *testing.T) { testDashboard(t, prom) })
	t.Run("the page's query", func(t *testing.T) {
		if len(prom.query(pageSnippet(t, monitoringPage, "60 * sum"))) != 1 {
			t.Error("it gives no data")
		}
	})
}

// troubleHosts adds a host in each state, and has the reporter held after two addresses.
func troubleHosts(t *testing.T, s *server, keys tokens) {
	s.as(keys.admin).run("reporter limit web 2")
	for _, ip := range []string{"45.0.0.1", "45.0.0.1", "45.0.0.2", "45.0.0.2", "45.0.0.3"} {
		must(s.client(keys.reporter).Report(t.Context(), api.Report{IP: ip, Category: "spam"}))
	}
	cursor := must(s.client(keys.consumer).Changes(t.Context(), api.ChangesOptions{})).Cursor
	// A host that runs from a timer does not fall silent during the test.
	for name, checkIn := range map[string]api.CheckIn{
		"sound":   {Once: true, Cursor: cursor, DroppedPackets: new(int64(9))},
		"behind":  {Once: true},
		"failing": {Once: true, Cursor: cursor, LastError: "no room"},
		"silent":  {Cursor: cursor},
	} {
		checkIn.Target = "nftables"
		must(s.client(s.as(keys.admin).run("token create --kind consumer --policy moderate --name "+name)).CheckIn(t.Context(), checkIn))
	}
}

// troubleFeeds adds feeds that will be stale, expired, held and fresh.
func troubleFeeds(t *testing.T, s *server, keys tokens) {
	var entries atomic.Int32
	var isGone atomic.Bool
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if isGone.Load() {
			w.WriteHeader(http.StatusNotFound)
		}
		for i := range int(entries.Load()) {
			_, _ = fmt.Fprintln(w, servertest.IPv4(1000+2*i))
		}
	}))
	defer site.Close()
	admin := s.client(keys.admin)
	entries.Store(1)
	for i, input := range []api.FeedInput{{RefreshSeconds: new(int64(1))}, {ExpireAfterSeconds: api.Set(int64(1))}, {HoldBigChanges: new(true)}, {}} {
		input.Name, input.URL = new(fmt.Sprint("feed-", i)), api.Set(site.URL)
		must(admin.RefreshFeed(t.Context(), must(admin.Feeds().Create(t.Context(), input)).ID))
	}
	entries.Store(50)
	must(admin.RefreshFeed(t.Context(), 3))
	isGone.Store(true)
	eventually(t, "the feed's end", func() bool { return must(admin.RefreshFeed(t.Context(), 2)).Expired })
}

func testDashboard(t *testing.T, prom *prometheus) {
	var dashboard struct {
		Panels []struct {
			Type, Title string
			Datasource  struct{ UID string }
			Targets     []struct{ Expr, LegendFormat string }
		}
	}
	must(0, json.Unmarshal([]byte(monitoringFile("irdb-dashboard.json")), &dashboard))
	// Adding up the replicas would give more.
	values := map[string]string{"Servers down": "1", "Servers unhealthy": "1", "Hosts not in step": "3", "Held reporters": "1", "Outdated feeds": "3", "Overdue jobs": "1", "List size": "2"}
	for _, panel := range dashboard.Panels {
		if panel.Type != "row" && (panel.Datasource.UID != "${datasource}" || panel.Targets == nil) {
			t.Errorf("%s does not query the chosen data source", panel.Title)
		}
		for _, target := range panel.Targets {
			expr := strings.NewReplacer("$job", "irdb", "$__rate_interval", "2m").Replace(target.Expr)
			prom.requireNames(t, panel.Title, expr, target.LegendFormat)
			if want, known := values[panel.Title]; known {
				awaitText(t, panel.Title, want, func() string { return prom.values(expr) })
				delete(values, panel.Title)
			} else {
				eventually(t, "data in the panel "+panel.Title, func() bool { return len(prom.query(expr)) > 0 })
			}
		}
	}
	if len(values) > 0 {
		t.Errorf("these panels were not checked: %v", values)
	}
}
