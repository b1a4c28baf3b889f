package e2e

import (
	"context"
	"flag"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

var screenshots = flag.String("screenshots", "", "a directory for pictures of every page")

func TestFirstTimeWalkthrough(t *testing.T) {
	servertest.Program(t, "curl")
	h := newHost(t)
	s := h.serve()
	b := newBrowser(t, s.ConsoleURL)
	b.signIn(s)
	b.sees("Dashboard", "Get started")
	b.follow("Categories")
	b.sees("brute_force", "malware_c2", "exponential, half-life 14 days")

	if status := b.create("/app/categories", "New category", "slug", "Phishing!", "name", "Phishing"); status != 400 {
		t.Fatalf("a bad slug gets %d", status)
	}
	b.sees("This must be lower-case letters")
	b.fill("new", "slug", "phishing")
	b.follow("Create")
	b.follow("phishing")
	curve := func() string {
		return evaluate[string](b, `document.querySelector("[data-decay]").getAttribute("points")`)
	}
	before := curve()
	if b.fill("edit", "decay_function", "linear"); curve() == before || before == "" {
		t.Error("the decay preview does not follow the form")
	}

	b.create("/app/reporters", "New reporter", "name", "web-prod-01")
	b.create("/app/consumers", "New consumer", "name", "edge")
	paste := func(pairs ...string) string {
		b.create("/app/tokens", "Issue token", pairs...)
		output := h.exec("sh", "-c", evaluate[string](b, `document.querySelector("#secret pre").textContent`))
		b.click("I have stored it safely")
		if b.open("/app/tokens"); evaluate[bool](b, `!!document.getElementById("secret")`) {
			t.Error("the token is shown twice")
		}
		return output
	}
	paste("kind", "reporter", "reporter_id", "web-prod-01")
	if list := paste("kind", "consumer", "consumer_id", "edge"); list != "203.0.113.42" {
		t.Fatalf("the pasted commands give the list %q", list)
	}

	b.open("/app/policies")
	b.follow("moderate")
	b.fill("edit", "thresholds.brute_force", "5")
	b.awaits("Saving would add 0 and remove 1.")
	b.follow("Save")
	b.sees("Saved.", "0 entries")

	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "::ffff:203.0.113.42"))
	b.load(chromedp.SendKeys(chromedp.CSS("#search"), "\r"))
	b.sees("203.0.113.42 is blocked by paranoid until", "because its brute_force score is 1.00.", "1.00 (1 in 30d)")
	b.click("Add to allowlist")
	b.follow("Add to allowlist")
	b.sees("is never blocked")
	b.open("/app/dashboard")
	b.sees("Get started")
	b.click("Hide this list")
	b.open("/app/dashboard")
	b.sees("!Get started", "brute_force 1")
	b.open("/app/search?q=203.0.113.0/24")
	b.sees("1 reported address", "Overrides that touch 203.0.113.0/24", "allowlisted")
	b.open("/app/ips/203.0.113.42")
	b.click("Remove from allowlist")
	b.follow("Confirm")
	b.click("Forgive")
	b.follow("Forgive")
	b.sees("is not blocked by any policy.", "voided by forgive")

	b.open("/app/settings")
	b.follow("Run now")
	b.sees("recompute-scores handled")
	b.open("/app/audit?action=ip.forgiven")
	b.sees("user #1", "127.0.0.1")
	b.open("/app/reporters")
	b.click("Deactivate")
	b.follow("Confirm")
	b.sees("inactive")

	h.run("password")
	eventually(t, "a reset to end the session", func() bool { b.open("/app/me"); return strings.Contains(b.text(), "Username") })
}

func startDemo(t *testing.T) (*server, *browser) {
	h := newHost(t)
	s := h.await(start(t, h.command(binary, "demo")))
	b := newBrowser(t, s.ConsoleURL)
	return s, b
}

// everyPage follows the menu, and the first item of each list.
func (b *browser) everyPage() []string {
	b.open("/app/dashboard")
	pages := append(evaluate[[]string](b, `[...document.querySelectorAll("#menu a")].map(a => a.getAttribute("href"))`), "/app/me", "/app/ips/203.0.113.42", "/app/networks/asns",
		"/app/dashboard?period=30d", "/app/concerns", "/app/category-mappings", "/app/category-mappings/defaults", "/app/nowhere")
	for _, path := range slices.Clone(pages) {
		b.open(path)
		if item := evaluate[string](b, `[...document.querySelectorAll("td a")].find(a => a.text === "Edit")?.pathname ?? ""`); item != "" && !slices.Contains(pages, item) {
			pages = append(pages, item)
		}
	}
	return pages
}

func TestEveryPageIsAccessible(t *testing.T) {
	axe := string(must(os.ReadFile(filepath.Join(servertest.NodePackages(t), "node_modules", "axe-core", "axe.min.js"))))
	s, b := startDemo(t)
	audit := func(name string) {
		must(chromedp.Run(b.ctx, chromedp.Evaluate[bool](axe+";true")))
		for _, theme := range []string{"light", "dark"} {
			for _, fault := range evaluate[[]string](b, `document.documentElement.dataset.theme = %s; axe.run().then(result => result.violations
				.filter(v => ["serious", "critical"].includes(v.impact)).map(v => v.id + ": " + v.nodes[0].html))`, theme) {
				t.Errorf("%s, %s: %s", name, theme, fault)
			}
			for _, width := range []int64{390, 1366} {
				b.do(chromedp.EmulateViewport(width, 860))
				if evaluate[bool](b, "document.documentElement.scrollWidth > innerWidth") {
					t.Errorf("%s is wider than a screen of %d", name, width)
				}
				if *screenshots != "" {
					file := fmt.Sprintf("%s-%s-%d.png", strings.NewReplacer("/app/", "", "/", "_", "?", "_").Replace(name), theme, width)
					must(0, os.WriteFile(filepath.Join(*screenshots, file), must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100))), 0o600))
				}
			}
		}
	}
	for _, path := range []string{"/login", "/no-access"} {
		b.open(path)
		audit(path)
	}
	b.signIn(s)
	b.create("/app/webhooks", "New webhook", "name", "Alerting", "url", "http://127.0.0.1:9/irdb")
	b.create("/app/tokens", "Issue token", "kind", "consumer")
	audit("new-token")
	b.create("/app/manual-blocks", "Add manual block", "ip", "203.0.113")
	audit("refused-form")
	b.create("/app/manual-blocks", "Add manual block", "ip", "127.0.0.1")
	audit("risky-form")
	b.open("/app/check?text=203.0.113.42+192.0.2.7+10.0.0.1+2001:db8::1")
	b.do(chromedp.Click(chromedp.CSS("[data-select-all]")))
	audit("checked-text")
	b.follow("Block")
	audit("selection")
	for _, path := range b.everyPage() {
		b.open(path)
		audit(path)
	}
	b.visitTrustScreens(audit)
}

// visitTrustScreens goes through the demo's backtest and its held reporter, and calls see on each screen.
func (b *browser) visitTrustScreens(see func(name string)) {
	b.open("/app/policies")
	b.follow("corroborated")
	b.fill("edit", "ipv4_network.prefix", "")
	b.click("Run backtest")
	b.awaits("These values cannot be tested")
	b.fill("edit", "ipv4_network.min_addresses", "", "min_reporters", "1")
	b.click("Run backtest")
	b.awaits("Most IPv6 addresses covered")
	b.click("The charts as a table")
	b.sees("Stopped, unsaved", "!cannot be tested")
	if evaluate[bool](b, `{
		scrollTo(0, document.body.scrollHeight);
		document.querySelector(".preview").getBoundingClientRect().bottom > document.getElementById("backtest").getBoundingClientRect().top }`) {
		b.t.Error("the preview covers the backtest")
	}
	evaluate[bool](b, "scrollTo(0, 0); true")
	see("backtest")
	b.fill("edit", "min_reporters", "3")
	b.sees("The form has changed since this result.")

	b.open("/app/ips/198.19.251.7")
	b.sees("its network 198.19.251.0/24 has")
	b.open("/app/ips/198.18.254.7")
	b.sees("it waits for a second witness")
	see("waiting-address")
	b.open("/app/ips/198.18.254.200")
	b.sees("counts nothing yet")
	see("held-address")

	b.follow("shop-01")
	see("held-reporter")
	b.follow("Release")
	see("release")
	b.follow("Cancel")
	b.follow("Preview the retraction")
	see("retract")
	b.follow("Retract")
	b.sees("The hold has ended.", "!A reporter is held")
	see("retracted")
	b.follow("Undo")
	b.follow("Undo the retraction")
	b.sees("The hold is back.", "A reporter is held")
}

func TestBacktestInABrowser(t *testing.T) {
	s, b := startDemo(t)
	b.signIn(s)
	b.open("/app/policies")
	b.follow("moderate")
	b.fill("edit", "min_reporters", "2", "backtest_days", "7 days")
	// One script does both clicks, so that the answer cannot come between them.
	if shown := evaluate[string](b, `{
		const [run, cancel] = document.querySelectorAll("#backtest button");
		run.click();
		const shown = document.getElementById("backtest").innerText;
		cancel.click(); shown }`); !strings.Contains(shown, "Running") || !strings.Contains(shown, "Cancel") {
		t.Errorf("while it runs, the page shows %q", shown)
	}
	b.awaits("Cancelled.")

	// A copy of the form has no listeners, and so is sent as it is without JavaScript.
	evaluate[bool](b, `{ const form = document.getElementById("edit"); form.replaceWith(form.cloneNode(true)); true }`)
	b.follow("Run backtest")
	b.sees("Unsaved", "Most lines")
	evaluate[bool](b, "scrollTo(0, 0); true") // or the top bar may cover the button
	b.follow("Save")
	b.sees("Saved.")
	if kept := evaluate[string](b, `document.getElementById("edit-min_reporters").value`); kept != "2" {
		t.Errorf("after a backtest, the form saves %q", kept)
	}
}

func TestMarkupStaysText(t *testing.T) {
	const markup = `'"></textarea></pre><img id=injected src=x onerror=alert(1)>{{.}}`
	s, b := startDemo(t)
	reporter := strings.Trim(strings.Fields(s.awaitLine("/api/v1/report "))[4], `"`)
	must(s.client(reporter).Report(t.Context(), api.Report{IP: "203.0.113.42", Category: "spam", Metadata: fmt.Appendf(nil, `{%q:%[1]q}`, markup)}))
	must(s.client(reporter).Incident(t.Context(), api.Incident{IP: "203.0.113.42", Severity: api.SeverityWarning, Rule: markup}))
	// Where markup is refused, a second round gives a value that lets the rest be stored.
	valid := map[string]string{
		"ip": "203.0.113.42", "cidr": "203.0.113.0/24", "slug": "markup", "object": "192.0.2.1", "url": "http://127.0.0.1:9/" + markup,
	}
	requireText := func(where string) {
		if evaluate[bool](b, `!!document.getElementById("injected")`) {
			t.Fatalf("markup took effect on %s", where)
		}
	}
	submitAll := func(path string, exceptions map[string]string) {
		b.open(path)
		for _, id := range evaluate[[]string](b, `[...document.forms].filter(f => f.querySelector("[type=text]")).map(f => f.getAttribute("id"))`) {
			if b.open(path); id == "forgive" || !evaluate[bool](b, `!!document.getElementById(%s)`, id) {
				continue
			}
			evaluate[bool](b, `for (const field of document.getElementById(%s).querySelectorAll("[type=text]")) field.value = %s[field.name] ?? %s; true`, id, exceptions, markup+path)
			b.load(func(ctx context.Context, target *chromedp.Target) (chromedp.Void, error) {
				_, err := chromedp.Evaluate[bool](`document.getElementById("`+id+`").submit(); true`)(ctx, target)
				return chromedp.Void{}, err
			})
			requireText(path + ", after the form " + id)
		}
	}
	b.open("/login")
	b.fill("login", "username", markup, "password", markup)
	b.follow("Sign in")
	requireText("the sign-in page")
	b.signIn(s)
	b.create("/app/webhooks", "New webhook", "name", "a", "url", "http://127.0.0.1:9/")
	pages := b.everyPage()
	for _, path := range pages {
		submitAll(path, map[string]string{})
		submitAll(path, valid)
	}
	b.open("/app/ips/203.0.113.42")
	b.click("Forgive")
	b.fill("forgive", "reason", markup)
	b.follow("Forgive")
	shown := 0
	for _, path := range append(pages, "/app/search?q="+url.QueryEscape(markup), "/app/ips/"+url.PathEscape(markup)) {
		b.open(path)
		if requireText(path); strings.Contains(b.text(), "<img id=injected") {
			shown++
		}
	}
	if shown < 15 {
		t.Errorf("the markup shows on only %d pages", shown)
	}
}

func TestConsoleApartFromTheAPI(t *testing.T) {
	h := newHost(t, "UI_SERVICE_TOKEN="+servertest.ServiceToken, "API_LISTEN=127.0.0.1:"+servertest.FreePort(t))
	s := h.serve("--api-only")
	ui := h.await(start(t, h.with("API_BASE_URL="+s.URL, "DATA_DIR=/nonexistent").command(binary, "ui")))
	b := newBrowser(t, ui.ConsoleURL)
	b.signIn(s)
	s.stop()
	if status := b.open("/app/dashboard"); status != 503 {
		t.Errorf("without the API: %d", status)
	}
	b.sees("The API is unreachable", "Allowlist")
	b.open("/healthz")
	b.sees(`"api_reachable":false`)
	h.serve("--api-only")
	b.open("/app/dashboard")
	b.sees("On the blocklist")
}

func TestAPIViewerWorksOffline(t *testing.T) {
	b := newBrowser(t, newHost(t).serve().URL)
	b.open("/api/docs")
	b.awaits("Report an address")
}
