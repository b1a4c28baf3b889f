package enrol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/agent"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/fail2ban"
	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/queue"
	"github.com/irdb-project/irdb/internal/words"
)

// LeaveOptions are the flags of "irdb leave".
type LeaveOptions struct {
	Force bool
	// Local does not tell the server.
	Local bool
}

// Leave undoes a join. The blocks go first, since they may be why the user leaves. If the
// server cannot be told, or given the queued reports, the tokens stay for another try, unless Force is set.
func (m Machine) Leave(ctx context.Context, options LeaveOptions, logger *slog.Logger) error {
	host, err := config.ReadHost(m.path(config.HostFile))
	if err != nil {
		return withSudoHint(err)
	}
	if host.URL == "" {
		m.Say("This machine has not joined a server: there is no %s.", m.path(config.HostFile))
		return nil
	}
	if host.HasServices() {
		err = errors.Join(m.stopAgent(ctx, host), m.unwireFail2ban(ctx))
	}
	err = errors.Join(err, m.unwireCrowdSec(ctx, host))
	waiting := &queue.Queue{StateDir: m.StateDir, URL: host.URL, Token: host.ReporterToken, Logger: logger}
	if options.Local || m.isCopy(host) {
		m.Say("The server is not told, so the tokens go on working for %s.", host.Name)
	} else if err == nil {
		err = m.tellServer(ctx, host, waiting, options.Force)
	}
	if err != nil && !options.Force {
		return fmt.Errorf("%w\nThe tokens are kept. Run this again later, or add --force to leave anyway", err)
	} else if err != nil {
		m.Warn("%v", err)
		m.Warn("Run this on the server, to revoke the tokens: %s", removal(host))
	}
	if left, _ := waiting.Len(); left > 0 {
		m.Warn("The server never got %s.", words.Count(left, "report", "reports"))
	}
	if err := errors.Join(waiting.Clear(), agent.ForgetLists(m.StateDir)); err != nil && !errors.Is(err, fs.ErrPermission) {
		return err
	}
	removed, err := removeFiles(m.path(pendingFile), m.path(decisionsFile), m.path(config.CAFile), m.path(config.HostFile))
	if err == nil {
		m.Say("Removed %s.", words.JoinWithAnd(removed))
	}
	return withSudoHint(err)
}

func (m Machine) stopAgent(ctx context.Context, host config.Host) error {
	if os.Geteuid() != 0 {
		return errors.New("stopping the services needs root; run this with sudo")
	}
	if hasSystemd(ctx) {
		if err := m.stopUnits(ctx); err != nil {
			return err
		}
		m.Say("Stopped and disabled %s.", syncUnit)
	}
	target, err := m.targetOf(host)
	if err != nil {
		return err
	}
	return m.liftBlocks(ctx, target)
}

// liftBlocks deletes a target that is ours alone, and empties one that the user's own rules may refer to.
func (m Machine) liftBlocks(ctx context.Context, target Target) error {
	if target.Kind == "nftables" {
		if err := firewall.RemoveNftables(); err != nil {
			return err
		}
		m.Say("Deleted the nftables table inet irdb, which lifts its blocks.")
		return nil
	}
	name := cmp.Or(target.Path, "the sets irdb4 and irdb6")
	_, found, err := target.Held(ctx)
	if err == nil && found {
		err = target.Replace(ctx, nil)
	}
	if err != nil {
		return fmt.Errorf("emptying %s: %w", name, err)
	}
	if found {
		m.Say("Emptied %s.", name)
	}
	return nil
}

func (m Machine) unwireFail2ban(ctx context.Context) error {
	removed, err := fail2ban.Unwire(ctx, m.fail2banOptions())
	if err == nil && removed != nil {
		m.Say("fail2ban reports no more: removed %s.", words.JoinWithAnd(removed))
	}
	return err
}

func (m Machine) tellServer(ctx context.Context, host config.Host, waiting *queue.Queue, force bool) error {
	ctx, cancel := context.WithTimeout(ctx, 10*requestTimeout)
	defer cancel()
	settings, err := config.LoadClient(func(name string) string { return map[string]string{"IRDB_CONFIG_DIR": m.ConfigDir}[name] })
	if err != nil {
		return err
	}
	server := client.New(host.URL, host.ConsumerToken, client.WithAuthorities(settings.Authorities))
	waiting.Client = server
	delivered, undelivered := waiting.Flush(ctx)
	if delivered > 0 {
		m.Say("Delivered %s.", words.Count(delivered, "queued report", "queued reports"))
	}
	if left, _ := waiting.Len(); left > 0 && !force {
		return errors.Join(fmt.Errorf("%s has not taken %s", host.URL, words.Count(left, "queued report", "queued reports")), undelivered)
	}
	ctx, cancel = context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	switch err := server.Leave(ctx); {
	case client.CodeOf(err) == api.CodeUnauthorized:
		m.Warn("%s no longer takes this host's token. If it still lists the host, run this there: %s", host.URL, removal(host))
	case err != nil:
		return fmt.Errorf("cannot tell %s: %w", host.URL, err)
	default:
		m.Say("Left %s, which has revoked the tokens of %s.", host.URL, host.Name)
	}
	return nil
}

func removal(host config.Host) string {
	return quoteArgs([]string{"irdb", "host", "remove", host.Name})
}
