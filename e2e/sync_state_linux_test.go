package e2e

import (
	"strings"
	"syscall"
	"testing"
)

// reboot empties the defender's kernel.
func (l *lan) reboot() {
	l.defender.shell("nft flush ruleset")
	// The kernel frees the rules that use a set a moment later.
	eventually(l.t, "the sets to go", func() bool {
		_, _, err := l.defender.try("ipset", "destroy")
		return err == nil
	})
	l.awaitOpen(visitor4)
}

func TestSyncStartsWithoutTheServer(t *testing.T) {
	t.Parallel()
	for target, listSets := range map[string]string{"nftables": "nft list table inet irdb", "ipset": "ipset list irdb4 && ipset list irdb6"} {
		t.Run(target, func(t *testing.T) {
			t.Parallel()
			l := newLAN(t, "ipset", "iptables")
			flags := "--to " + target
			awaitSets := func() {
				eventually(t, "the sets", func() bool {
					_, _, err := l.defender.try("sh", "-c", listSets)
					return err == nil
				})
				l.addRulesFor(target)
			}

			// With nothing saved, the sets are there all the same.
			l.server.stop()
			agent := l.defender.startSync(flags)
			awaitSets()
			l.serve()
			agent.awaitLine("loaded the list")
			l.report(visitor4)
			l.awaitBlocked(visitor4)
			agent.kill()
			if _, _, err := l.defender.try("grep", "-r", l.keys.consumer, "state"); err == nil {
				t.Error("the token is saved")
			}

			// The server is silent.
			must(0, l.server.cmd.Process.Signal(syscall.SIGSTOP))
			t.Cleanup(func() { _ = l.server.cmd.Process.Signal(syscall.SIGCONT) })
			l.reboot()
			agent = l.defender.startSync(flags)
			awaitSets()
			l.awaitBlocked(visitor4)
			agent.stop()
			l.server.kill()

			l.reboot()
			l.defender.run("sync --offline " + flags)
			awaitSets()
			l.awaitBlocked(visitor4)

			l.reboot()
			l.defender.with("IRDB_TOKEN=another").fails("sync --once "+flags, "connection refused")
			awaitSets()
			l.awaitOpen(visitor4)
			l.defender.fails("sync --once "+flags, "connection refused")
			l.awaitBlocked(visitor4)

			// What the kernel holds is all that there is now.
			l.defender.shell(`for file in state/lists/*; do echo damaged > "$file"; done`)
			l.defender.fails("sync --once "+flags, "ignoring the saved list")
			l.awaitBlocked(visitor4)
		})
	}
}

func TestSyncLiftsAListThatNoServerRenews(t *testing.T) {
	t.Parallel()
	l := newLAN(t)
	l.report(visitor4)
	agent := l.defender.startSync("--to nftables --max-stale 2s")
	l.awaitBlocked(visitor4)
	l.server.stop()
	agent.awaitLine("older than --max-stale")
	l.awaitOpen(visitor4)
	l.serve()
	l.awaitBlocked(visitor4)
}

func TestSyncGoesOnWithoutAStateDirectory(t *testing.T) {
	t.Parallel()
	l := newLAN(t)
	agent := l.defender.with("IRDB_STATE_DIR=" + l.defender.write("a-file", "") + "/state").startSync("--to nftables")
	agent.awaitLine("loaded the list")
	l.report(visitor4)
	l.awaitBlocked(visitor4)
	if warnings := strings.Count(agent.output(), "cannot save the list"); warnings != 1 {
		t.Errorf("%d warnings", warnings)
	}
}

func TestSyncLogsEachNewCause(t *testing.T) {
	t.Parallel()
	l := newLAN(t)
	l.report(visitor4)
	agent := l.defender.startSync("--to nftables")
	agent.awaitLine("loaded the list")
	l.server.stop()
	agent.awaitLine("connection refused")
	l.outside.shell("rm -r data")
	l.serve()
	agent.awaitLine("401 Unauthorized")
	if lines := strings.Count(agent.output(), "connection refused"); lines != 1 || l.getsIn(visitor4) {
		t.Errorf("%d lines for one cause, or the list is gone", lines)
	}
}
