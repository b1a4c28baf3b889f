package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// abuseIPDBJails stands for the jail.conf of the package, and for its own ban action.
const abuseIPDBJails = `[DEFAULT]
action_ = nothing
[sshd]
backend = polling
logpath = %s
maxretry = 1
filter =
failregex = ^ ?Failed password from <HOST> for
datepattern = ^%%%%Y-%%%%m-%%%%d %%%%H:%%%%M:%%%%S
`

// TestTheAbuseIPDBPage runs that page's steps, with fail2ban's stock action.
func TestTheAbuseIPDBPage(t *testing.T) {
	outside := newHost(t, "TZ=UTC", "LOG_LEVEL=debug")
	// The action names a public host, so it gets no way out.
	h := outside.namespace("nft", "curl", "fail2ban-server")
	keys, s := h.tokens("moderate"), h.serve()
	start(t, s.as(keys.consumer).command(binary, "sync", "--to", "nftables")).awaitLine("loaded the list")

	configDir := filepath.Join(h.dir, "f2b")
	here := strings.NewReplacer("https://irdb.example.com", s.URL, "/etc/fail2ban", configDir, "irdb token", binary+" token")
	snippet := func(containing string) string { return here.Replace(pageSnippet(t, "how-to/abuseipdb.md", containing)) }
	reporter := h.shell(snippet("irdb token create"))
	h.write("f2b/action.d/abuseipdb.conf", string(must(os.ReadFile("/etc/fail2ban/action.d/abuseipdb.conf"))))
	h.shell(snippet("abuseipdb.local"))
	h.write("f2b/jail.local", strings.Replace(snippet("[sshd]"), "REPORTER_TOKEN", reporter, 1))

	log := h.write("auth.log", "")
	h.write("f2b/action.d/nothing.conf", "[Definition]\n")
	h.write("f2b/jail.conf", fmt.Sprintf(abuseIPDBJails, log))
	h.write("f2b/fail2ban.conf", "[Definition]\nloglevel = INFO\nlogtarget = STDERR\nsyslogsocket = auto\nallowipv6 = auto\n"+
		"socket = f2b.sock\npidfile = f2b.pid\ndbfile = None\ndbpurgeage = 1d\ndbmaxmatches = 10\n")
	fail2ban := start(t, h.command("fail2ban-server", "-f", "-c", configDir, "start"))
	fail2ban.awaitLine("Jail 'sshd' started")
	// The action cuts this line inside a character.
	line := time.Now().UTC().Format(time.DateTime) + " Failed password from 198.51.100.2 for \"intruder\"; 100% & \\ "
	h.write("auth.log", line+strings.Repeat("x", 999-len(line))+"€\n")
	eventually(t, "the block", func() bool { return h.nftHolds(hosts4, "198.51.100.2") })
	fail2ban.stop()
	if strings.Contains(fail2ban.output(), "ERROR") {
		t.Error("fail2ban logged an error")
	}
	requireText(t, s.as(keys.admin).api("GET", "/ips/198.51.100.2", ""), `\"intruder\"; 100%`, `"category":"brute_force"`, `"reporter":"web-01"`)

	user := h.with("REPORTER_TOKEN="+reporter, "CONSUMER_TOKEN="+keys.consumer)
	h.write("report.csv", strings.Replace(snippet("ReportDate"), "2026-01-31T08:15:00+00:00", time.Now().UTC().Format(time.RFC3339), 1))
	requireText(t, user.shell(snippet("/bulk-report")), `"savedReports":1,"invalidReports":[]`)
	requireText(t, user.shell(snippet("/check?")), `"abuseConfidenceScore":100`, `"totalReports":1`)
	requireText(t, user.shell(snippet("/blacklist?")), "198.51.100.2", "203.0.113.7")
	verbose := h.exec("curl", "-sSf", s.URL+"/api/v2/check?verbose&ipAddress=198.51.100.2&key="+keys.consumer)
	requireText(t, verbose, `"categories":[18,22]`)
	if strings.Contains(verbose, "intruder") || strings.Contains(verbose, "web-01") {
		t.Errorf("a consumer gets %s", verbose)
	}

	requireText(t, h.exec("curl", "-sS", s.URL+"/api/v2/blacklist?key="+reporter), "needs a valid consumer token")
	s.stop()
	if strings.Contains(s.output(), reporter) || strings.Contains(s.output(), keys.consumer) {
		t.Error("the server logged a key")
	}
}
