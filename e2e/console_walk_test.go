package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// TestFromEmptyToBlockedAndBack does on the host only what the console and fail2ban would.
func TestFromEmptyToBlockedAndBack(t *testing.T) {
	const attacker = "203.0.113.42"
	s := newHost(t).serve()
	b := newBrowser(t, s.ConsoleURL)
	stepsDone := func(want int) {
		t.Helper()
		b.open("/app/dashboard")
		if done := evaluate[int](b, `document.querySelectorAll(".steps .done").length`); done != want {
			t.Fatalf("%d steps are done, not %d", done, want)
		}
	}
	b.signIn(s)
	b.sees("Get started", "0 of 0")
	stepsDone(0)
	b.follow("Spare your own networks")
	b.fill("new", "kind", "Subnet (CIDR)", "cidr", "192.0.2.0/24")
	b.follow("Create")
	stepsDone(1)
	b.follow("Add a feed")
	b.sees("spamhaus-drop")
	// A preset would be downloaded.
	b.create("/app/feeds", "New feed", "name", "own")
	stepsDone(2)
	b.follow("Invite a host")
	b.follow("Create")

	web := newHost(t)
	web.run(strings.TrimPrefix(evaluate[string](b, `document.querySelector("#secret input").value`), "irdb ") + " --name web-01 --no-service")
	start(t, web.command(binary, "sync", "--to", "file", "list.txt")).awaitLine("loaded the list")
	awaitList := func(want string) {
		t.Helper()
		eventually(t, "the host's list to be "+want, func() bool {
			return strings.TrimSpace(string(must(os.ReadFile(filepath.Join(web.dir, "list.txt"))))) == want
		})
	}
	b.open("/app/dashboard")
	b.sees("!Get started", "!"+attacker)

	web.run("report " + attacker + " brute_force")
	awaitList(attacker)
	b.awaits(attacker) // without a reload
	b.click("Pause updates")
	b.sees("by moderate, paranoid", "web-01", "1 of 1", "!Needs attention")
	b.follow(attacker)
	b.sees("is blocked by", "brute_force score")
	b.follow("Hosts")
	b.sees("web-01", "in step", "reporting")

	b.follow("Check a text")
	b.fill("check", "text", "Failed password for root from "+attacker+" port 50122\nAccepted publickey from 192.0.2.7 port 4")
	b.follow("Check")
	b.sees("2 addresses, 1 blocked", "allowlisted")
	b.do(chromedp.Click(chromedp.CSS("[data-select-all]")), chromedp.Click(chromedp.CSS(`[value="192.0.2.7"]`)))
	b.sees("1 selected")
	b.follow("Forgive")
	b.follow("Forgive 1 address")
	b.sees("Forgave 1 address.", "2 addresses, 0 blocked")
	awaitList("")
	b.follow("Dashboard")
	b.sees("!" + attacker)

	b.quiet.Store(true)
	s.stop()
	b.awaits("This page is out of date")
}
