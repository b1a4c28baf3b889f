package e2e

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

// The addresses of a [fleet].
const (
	fleetServer, fleetWeb, fleetMail, fleetDB = "198.51.100.1", "198.51.100.11", "198.51.100.12", "198.51.100.13"
	attacker, administrator                   = "198.51.100.66", "198.51.100.77"
)

// fleet is a server, three hosts and the outside on one network. Only web has fail2ban.
type fleet struct {
	t                     *testing.T
	server, web, mail, db *machine
	outside               *host
	joinLine              string
}

// tutorialStep returns the blocks of commands in a numbered step of the tutorial.
func tutorialStep(number int) (scripts []string) {
	_, rest, _ := strings.Cut(readPage("tutorial.md"), fmt.Sprintf("\n## %d. ", number))
	section, _, _ := strings.Cut(rest, "\n## ")
	for _, block := range codeBlock.FindAllStringSubmatch(section, -1) {
		scripts = append(scripts, strings.ReplaceAll(block[2], "amd64", runtime.GOARCH))
	}
	return scripts
}

func newFleet(t *testing.T) *fleet {
	servertest.Program(t, "fail2ban-server")
	h := newHost(t)
	f := &fleet{t: t, server: h.bootMachine("server"), web: h.bootMachine("web-01"), mail: h.bootMachine("mail-01"), db: h.bootMachine("db-01"), outside: h.namespace()}
	h.joinByBridge(map[string]*host{fleetServer: f.server.host, fleetWeb: f.web.host, fleetMail: f.mail.host, fleetDB: f.db.host, attacker: f.outside})
	f.outside.addAddresses(administrator + "/24")
	f.outside.acceptOn("80")
	f.mail.host.acceptOn("80")
	deb := h.buildPackage()
	for _, m := range []*machine{f.server, f.web, f.mail, f.db} {
		m.put(filepath.Base(deb), deb)
	}
	for _, m := range []*machine{f.mail, f.db} {
		m.shell("rm -r /etc/fail2ban /usr/bin/fail2ban-*")
	}
	f.web.shell(`touch /var/log/auth.log; printf '[DEFAULT]\nbanaction = nftables\nbackend = polling\n' >/etc/fail2ban/jail.local; systemctl enable --now fail2ban`)
	f.awaitJail()
	return f
}

func (f *fleet) awaitJail() { f.web.await("fail2ban-client status sshd") }

func (m *machine) await(script string) {
	m.host.t.Helper()
	eventually(m.host.t, script+" on "+m.name, func() bool {
		_, _, err := m.try(script)
		return err == nil
	})
}

// attack fails to sign in at web until fail2ban bans the address. The user's name holds a NUL.
func (f *fleet) attack(from string) {
	f.web.shell(`for i in 1 2 3 4 5; do
		printf '%s web-01 sshd[10%s]: Failed password for invalid user a\0b from %s port 4000 ssh2\n' "$(date '+%b %e %T')" $i ` + from + `
	done >>/var/log/auth.log`)
	f.web.await("fail2ban-client status sshd | grep -F " + from)
}

func (f *fleet) reportsOf(addr string) []api.Event {
	var detail api.AddressDetail
	must(0, json.Unmarshal([]byte(f.server.shell("irdb why --json "+addr)), &detail))
	return detail.History
}

func (f *fleet) awaitQueue(reports int) {
	f.t.Helper()
	f.web.await(fmt.Sprintf(`irdb status --json | grep '"queued_reports": %d$'`, reports))
}

func (f *fleet) awaitDropped(from string, dropped bool) {
	f.t.Helper()
	for range 2 { // one failed try may only mean that the machine is busy
		eventually(f.t, fmt.Sprint("mail-01 to drop ", from, ": ", dropped), func() bool { return f.outside.connects(from, fleetMail, "80") != dropped })
	}
}

func requireText(t testing.TB, output string, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if absent, negated := strings.CutPrefix(text, "!"); strings.Contains(output, absent) == negated {
			t.Errorf("want %q in:\n%s", text, output)
		}
	}
}

// TestAFleetFromTheTutorial runs its steps in order, on the same machines.
func TestAFleetFromTheTutorial(t *testing.T) {
	f := newFleet(t)
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"set-up", f.setUp}, {"the tutorial's ban", f.tutorialBan}, {"a ban", f.banSpreads}, {"an outage and a reboot", f.outage}, {"a lost answer", f.lostAnswer},
		{"the server's commands", f.serverCommands}, {"leaving", f.leave}, {"without the package", f.joinWithoutPackage},
	} {
		t.Log(step.name)
		if step.run(); t.Failed() {
			return
		}
	}
}

func (f *fleet) setUp() {
	onServer, onHost := tutorialStep(2)[0], tutorialStep(4)[0]
	if strings.Count(onServer, "\n") > 4 || strings.Count(onHost, "\n") > 2 {
		f.t.Errorf("too many commands:\n%s\n%s", onServer, onHost)
	}
	f.joinLine = regexp.MustCompile(`(?m)^irdb join https://.*`).FindString(f.server.shell(onServer))
	f.server.shell(tutorialStep(3)[0])
	overSSH := func(m *machine, script string) string {
		return m.shell("SSH_CONNECTION='" + administrator + " 50000 0.0.0.0 22' sh -ec '" + script + "'")
	}
	onHost = strings.Replace(onHost, "irdb join URL CODE", f.joinLine, 1)
	requireText(f.t, overSSH(f.web, onHost), "as web-01", "The list is in force", "jail sshd reports its bans as brute_force", "never blocks "+administrator)
	requireText(f.t, overSSH(f.mail, onHost), "as mail-01", "The list is in force", "fail2ban is not installed")
	requireText(f.t, overSSH(f.db, onHost), "as db-01", "The list is in force")

	requireText(f.t, f.web.shell("sudo "+f.joinLine), "Still a host", "The list is in force", "never blocks "+administrator, "!Wrote")
	requireText(f.t, f.web.shell("stat -c '%a %U' /etc/irdb/host.env"), "600 root")

	seen := f.server.shell(tutorialStep(5)[0])
	requireText(f.t, strings.Join(strings.Fields(seen), " "), "The server is healthy", "web-01 in step", "mail-01 in step", "db-01 in step")
}

func (f *fleet) tutorialBan() {
	const banned = "203.0.113.42"
	banning, lifting := tutorialStep(6), tutorialStep(7)
	ban, showTable, why := banning[0], strings.TrimSpace(banning[1]), banning[2]
	hosts := []*machine{f.web, f.mail, f.db}

	f.web.shell(ban)
	for _, m := range hosts {
		m.await(showTable + " | grep -F " + banned)
	}
	requireText(f.t, f.server.shell(why), banned+" is blocked by moderate until", "web-01", "irdb forgive "+banned)

	f.server.shell(lifting[0])
	f.web.shell(lifting[1])
	for _, m := range hosts {
		m.await("ruleset=$(nft list ruleset); ! echo $ruleset | grep -F " + banned)
	}
}

func (f *fleet) banSpreads() {
	f.awaitDropped(attacker, false)
	f.attack(administrator)
	f.attack(attacker)
	f.awaitDropped(attacker, true)
	if reports := f.reportsOf(attacker); len(reports) != 1 || reports[0].Reporter != "web-01" || !strings.Contains(string(reports[0].Metadata), "invalid user ab") {
		f.t.Errorf("the ban is stored as %+v", reports)
	}
	requireText(f.t, f.mail.shell("sudo irdb why "+administrator), "is blocked by this host's policy", "spares it on this host")
	f.mail.shell("echo IRDB_NEVER_BLOCK=192.0.2.0/24 >/etc/irdb/sync.env")
	eventually(f.t, "a connection to a listed address", func() bool { return f.mail.host.connects(fleetMail, attacker, "80") })
	// A restart checks in at once.
	f.mail.shell("systemctl restart irdb-sync")
	f.server.await(`irdb status | grep -E '^mail-01 +in step .* [1-9][0-9]*$'`)
	f.awaitDropped(administrator, false)
	f.mail.shell("rm /etc/irdb/sync.env")
}

func (f *fleet) outage() {
	f.server.cutPower()
	f.attack("203.0.113.1")
	f.awaitQueue(1)
	f.web.reboot()
	f.awaitJail()
	f.web.await("nft list table inet irdb | grep " + attacker)
	f.attack("203.0.113.2")
	// Not a count: after a power cut, fail2ban may ban the first address again, which is queued too.
	f.web.await(`grep -rlF '"203.0.113.2"' /var/lib/irdb*`)
	f.server.boot()
	f.awaitQueue(0)
	f.mail.await("nft list table inet irdb | grep 203.0.113.2")
	for _, addr := range []string{attacker, "203.0.113.1", "203.0.113.2"} {
		if reports := f.reportsOf(addr); len(reports) != 1 || addr != attacker && !reports[0].ObservedAt.Before(reports[0].At) {
			f.t.Errorf("%s has the reports %+v", addr, reports)
		}
	}
}

// lostAnswer holds the database until the host has given up. The server then stores the report.
func (f *fleet) lostAnswer() {
	if !slices.ContainsFunc([]string{"203.0.113.3", "203.0.113.13", "203.0.113.23", "203.0.113.33"}, f.loseAnswer) {
		f.t.Error("no report was stored after its sender had given up")
	}
}

// loseAnswer returns false if the server gave up on the lock too, and so had no answer to lose.
func (f *fleet) loseAnswer(from string) (lost bool) {
	unit := "lock-" + from
	f.web.shell("systemctl stop irdb-sync")
	f.server.shell(`systemd-run --unit=` + unit + ` --uid=irdb /usr/bin/python3 -c "import sqlite3, time
db = sqlite3.connect('/var/lib/irdb/data/irdb.sqlite', timeout=60); db.execute('BEGIN IMMEDIATE'); print('locked', flush=True); time.sleep(600)"`)
	f.server.await("journalctl -u " + unit + " -o cat | grep -x locked")
	f.attack(from)
	f.awaitQueue(1)
	f.web.await("! pgrep -f '^/usr/bin/irdb report'")
	f.server.shell("systemctl stop " + unit)
	for try := 0; try < 10 && !lost; try++ {
		time.Sleep(300 * time.Millisecond)
		lost = len(f.reportsOf(from)) == 1
	}
	f.awaitQueue(1)
	f.web.shell("systemctl start irdb-sync")
	f.awaitQueue(0)
	if reports := f.reportsOf(from); len(reports) != 1 {
		f.t.Errorf("the reports: %+v", reports)
	}
	return lost
}

func (f *fleet) serverCommands() {
	output := f.server.shell(`mkdir -m 700 app; cd app; printf 'APP_KEY=x\nDB_URL=postgres://127.0.0.1:9/theirs\n' >.env
		sudo irdb token create --kind admin --role viewer; sudo irdb password; sudo irdb check; sudo irdb token list; sudo irdb ca
		sudo -u irdb irdb status
		sudo irdb backup copy; sudo irdb forgive ` + attacker + `
		systemctl stop irdb; sudo irdb status; sudo irdb restore --force copy; systemctl start irdb
		stat -c '%n %a %U' copy; echo "files: $(ls -A | xargs)"; echo "foreign: $(find /var/lib/irdb ! -user irdb -o -name '.passing*' | xargs)."
		if sudo -u nobody irdb token create --kind admin --role admin 2>&1; then exit 1; fi`)
	requireText(f.t, output, "mail-01", "BEGIN CERTIFICATE", "The server does not answer", "copy 600 root", "files: .env copy\n", "foreign: /var/lib/irdb/.env.", "run this with sudo")
	// The server's user must gain nothing from what root runs.
	requireText(f.t, f.server.shell(`cd /var/lib/irdb; sudo -u irdb ln -s /root/app/copy link
		systemctl stop irdb; ! irdb restore link 2>&1; systemctl start irdb
		cp .env /root/env; printf 'IRDB_URL=http://127.0.0.1:9\nIRDB_ADMIN_TOKEN_FILE=/root/app/.env\n' >>.env; ! irdb status 2>&1; cp /root/env .env`),
		"link: permission denied", "/root/app/.env: permission denied")
	if reports := f.reportsOf(attacker); len(reports) != 1 {
		f.t.Errorf("after the restore: %+v", reports)
	}
	requireText(f.t, f.mail.shell(`! sudo irdb allow 192.0.2.1 2>&1; ! sudo irdb invite 2>&1; echo "made: $(ls -A /var/lib/irdb)."`), "run this on the server", "made: .")
}

func (f *fleet) leave() {
	// A clone must not take the original's tokens with it.
	f.server.shell("mkdir /root/clone; cat >/root/clone/host.env <<'END'\n" + f.mail.shell("cat /etc/irdb/host.env") + "\nEND")
	requireText(f.t, f.server.shell("sed -i /JOINED_SERVICES/d clone/host.env; IRDB_CONFIG_DIR=clone irdb leave"), "The server is not told")
	// The server has just been restored and restarted, so the host may not have caught up yet.
	f.server.await("irdb status | grep 'mail-01  *in step'")

	for _, m := range []*machine{f.web, f.mail, f.db} {
		requireText(f.t, m.shell(`sudo irdb leave; sudo irdb leave; nft list tables; systemctl is-enabled irdb-sync irdb-sync-early || true
			echo "left: $(find /etc/irdb /etc/fail2ban /var/lib/irdb-sync/ -type f \( -path '*/irdb/*' -o -path '*irdb-*' \))."`),
			"revoked the tokens", "has not joined", "!table inet irdb\n", "disabled\ndisabled", "left: .")
	}
	f.awaitDropped(attacker, false)
	f.web.shell("systemctl restart fail2ban")
	f.awaitJail()
	requireText(f.t, f.server.shell("irdb status"), "No host has joined")
}

func (f *fleet) joinWithoutPackage() {
	f.mail.shell("sudo " + f.server.shell("irdb invite"))
	f.awaitDropped(attacker, true)
	requireText(f.t, f.mail.shell("cp /usr/bin/irdb .; dpkg --purge irdb; cp irdb /usr/local/bin"), "revoked the tokens", "!undelivered")
	f.awaitDropped(attacker, false)
	line := f.server.shell("irdb invite")
	requireText(f.t, f.mail.shell("! ./"+line+" 2>&1"), "copy it to /usr/local/bin")
	requireText(f.t, f.mail.shell("sudo "+line), "as mail-01", "Wrote /etc/systemd/system/irdb-sync.service", "The list is in force")
	f.awaitDropped(attacker, true)
	requireText(f.t, f.mail.shell("sudo "+line+" --to file '/etc/the list' --reload 'touch /run/reloaded'; cat '/etc/the list' /run/reloaded"),
		"The list is in force", attacker+"\n")
	f.awaitDropped(attacker, false)
	requireText(f.t, f.mail.shell(`sudo irdb leave; echo "left: $(cat '/etc/the list'; find /etc/systemd -name '*irdb*')."`), "left: .")
}
