package enrol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/fail2ban"
)

// checkServices fails for what would keep the services from working.
func (m Machine) checkServices(ctx context.Context) error {
	if os.Geteuid() != 0 {
		return errors.New("setting up the services needs root; run this with sudo, or add --no-service")
	}
	own, err := config.ReadDotenv(m.path(config.SyncFile))
	if err != nil {
		m.Warn("Cannot read %v", err)
	}
	for _, name := range []string{"IRDB_URL", "IRDB_TOKEN", "IRDB_TOKEN_FILE"} {
		if own[name] != "" {
			return fmt.Errorf("%s sets %s, which would override the join; remove that line first", m.path(config.SyncFile), name)
		}
	}
	if own["SYNC_OPTIONS"] != "" {
		m.Warn("SYNC_OPTIONS in %s takes the place of the target that the join sets.", m.path(config.SyncFile))
	}
	if hasSystemd(ctx) && needsUnit(ctx, syncUnit) {
		return m.checkBinary()
	}
	return nil
}

func (m Machine) fail2banOptions() fail2ban.Options {
	options := fail2ban.Options{Dir: "/etc/fail2ban", Binary: m.Binary}
	if m.ConfigDir != config.DefaultConfigDir {
		options.Env = append(options.Env, "IRDB_CONFIG_DIR="+m.ConfigDir)
	}
	if m.StateDir != unitStateDir {
		options.Env = append(options.Env, "IRDB_STATE_DIR="+m.StateDir)
	}
	return options
}

// targetOf returns the target of a host's unit, where the user's own options win.
func (m Machine) targetOf(host config.Host) (Target, error) {
	own, _ := config.ReadDotenv(m.path(config.SyncFile)) // join has warned of one that cannot be read
	return m.ParseSync(splitArgs(cmp.Or(own["SYNC_OPTIONS"], host.SyncOptions)))
}

func (m Machine) startAgent(ctx context.Context, before, host config.Host, server *client.Client) error {
	if !hasSystemd(ctx) {
		m.Warn("Nothing is blocked yet, since this machine does not run systemd. Have it run: irdb sync %s", host.SyncOptions)
		return nil
	}
	target, err := m.targetOf(host)
	if err != nil {
		return err
	}
	if err := m.startUnits(ctx, target); err != nil {
		return err
	}
	m.Say("Enabled %s, which runs: irdb sync %s", syncUnit, host.SyncOptions)
	if target.Kind == "ipset" {
		m.Warn(`The sets irdb4 and irdb6 block nothing until your iptables rules use them; see "Firewalls and proxies" in the manual.`)
	}
	err = m.awaitAgent(ctx, server, target)
	// Nothing would ever take an address off the old target.
	if old, unknown := m.targetOf(before); before.HasServices() && unknown == nil && (old.Kind != target.Kind || old.Path != target.Path) {
		err = errors.Join(err, m.liftBlocks(ctx, old))
	}
	return err
}

// awaitAgent tells how the agent is doing. An error counts only if it lasts, since it may be the last agent's.
func (m Machine) awaitAgent(ctx context.Context, server *client.Client, target Target) error {
	const patience, pause = 15 * time.Second, 200 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for failure := ""; ; {
		host, _ := server.OwnHost(ctx)
		for _, told := range host.Syncs {
			if !strings.HasPrefix(told.Target, target.Kind) {
				continue
			}
			if told.State == api.HostInStep && !told.Stopped {
				m.Say("The list is in force.")
				return nil
			}
			failure = told.LastError
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			if failure != "" {
				return fmt.Errorf("the list is not in force: %s", failure)
			}
			m.Warn(`The agent has not yet confirmed that the list is in force. See "irdb status" and "journalctl -u irdb-sync".`)
			return nil
		}
	}
}

func (m Machine) wireFail2ban(ctx context.Context) error {
	wiring, err := fail2ban.Wire(ctx, m.fail2banOptions())
	switch {
	case err != nil:
		return fmt.Errorf("fail2ban reports nothing yet: %w", err)
	case !wiring.Installed:
		m.Say("fail2ban is not installed, so no jail reports. If you add it, run this command again.")
	case len(wiring.Jails) == 0:
		m.Say("fail2ban has no jail enabled. When it has, run this command again.")
	}
	for _, jail := range wiring.Jails {
		if jail.Skipped != "" {
			m.Say("fail2ban's jail %s is left alone: %s.", jail.Name, jail.Skipped)
		} else {
			m.Say("fail2ban's jail %s reports its bans as %s.", jail.Name, jail.Category)
		}
	}
	for _, file := range wiring.Files {
		m.Say("Wrote %s.", file)
	}
	return nil
}
