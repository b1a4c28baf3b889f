package enrol

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/irdb-project/irdb/internal/atomicfile"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/csengine"
	"github.com/irdb-project/irdb/internal/words"
)

const (
	crowdsecUnit = "crowdsec.service"
	// The engine exits if it cannot sign in at its start, and Debian's unit would leave it at that.
	crowdsecDropIn = "[Unit]\nWants=network-online.target\nAfter=network-online.target irdb.service\nStartLimitIntervalSec=0\n\n" +
		"[Service]\nRestart=always\nRestartSec=20\n"
	// decisionsFile keeps what the engine's own API had decided, which cscli can no longer list.
	decisionsFile = "crowdsec-decisions.json"
)

func withCrowdSecHint(err error, r Request) error {
	if r.CrowdSec == "" {
		return fmt.Errorf("an earlier join has wired CrowdSec, but %w; if it is gone, remove JOINED_CROWDSEC from %s", withSudoHint(err), config.HostFile)
	}
	return fmt.Errorf("cannot wire CrowdSec: %w", withSudoHint(err))
}

func (m Machine) wireCrowdSec(ctx context.Context, host config.Host, services bool) error {
	if host.CrowdSec == "" {
		if _, err := csengine.Open(csengine.DefaultConfig); err == nil && services {
			m.Say("CrowdSec is installed, and was left alone. To have its engine report to IRDB, add --crowdsec.")
		}
		return nil
	}
	engine, err := csengine.Open(host.CrowdSec)
	if err != nil {
		return err
	}
	if !engine.IsWired() {
		m.saveDecisions(ctx, engine)
	}
	whyKept := m.whyKeepLocalAPI(ctx, engine)
	stopsAPI := engine.HasLocalAPI && whyKept == ""
	files, err := engine.Wire(ctx, csengine.Credentials{URL: host.URL + "/", Login: host.Name, Password: host.ReporterToken, CAFile: host.CAFile}, stopsAPI)
	if err != nil {
		return fmt.Errorf("CrowdSec was left as it was: %w", err)
	}
	for _, file := range files {
		m.Say("Wrote %s.", file)
	}
	if whyKept != "" {
		m.Warn("CrowdSec's local API stays on, since %s", whyKept)
	} else if stopsAPI {
		m.Say("CrowdSec's local API is turned off, and with it CrowdSec's shared blocklists and its console.")
	}
	if !services || !hasCrowdSecUnit(ctx) {
		m.Say("CrowdSec can sign in, and reports its alerts once you restart it.")
		return nil
	}
	if err := m.writeUnitFile(dropInOf(crowdsecUnit), crowdsecDropIn); err != nil {
		return err
	}
	// Even if no file changed: the last join may have been cut short before this.
	if err := errors.Join(systemctl(ctx, "daemon-reload"), systemctl(ctx, "restart", crowdsecUnit)); err != nil {
		return err
	}
	m.Say("Restarted CrowdSec, which now reports its alerts.")
	return nil
}

func hasCrowdSecUnit(ctx context.Context) bool {
	return hasSystemd(ctx) && systemctl(ctx, "cat", crowdsecUnit) == nil
}

// whyKeepLocalAPI is empty if nothing depends on that. Some bouncers block everyone while their API is away.
func (m Machine) whyKeepLocalAPI(ctx context.Context, engine *csengine.Engine) string {
	if !engine.HasLocalAPI {
		return ""
	}
	dependents, err := engine.Dependents(ctx)
	switch {
	case err != nil:
		return fmt.Sprintf("it is unknown what uses it: %v", err)
	case dependents != nil:
		return fmt.Sprintf("it serves %s. It hears of no more alerts from this engine. "+
			`Point each at IRDB, delete it with "cscli bouncers delete" or "cscli machines delete", and run this command again.`, words.JoinWithAnd(dependents))
	}
	return ""
}

// saveDecisions only warns of a failure: they stay in CrowdSec's database.
func (m Machine) saveDecisions(ctx context.Context, engine *csengine.Engine) {
	var bans []csengine.Ban
	exported, err := engine.ExportDecisions(ctx)
	if err == nil {
		bans, _, err = csengine.ReadDecisions(exported)
	}
	if err == nil && len(bans) > 0 {
		err = atomicfile.WriteBytes(m.path(decisionsFile), exported, 0o600)
	}
	if err != nil {
		m.Warn("Cannot save CrowdSec's present decisions, which stay in its database: %v", err)
	} else if len(bans) > 0 {
		m.Warn(`CrowdSec has %s, which IRDB does not know of. To keep them, copy %s to the server and run "irdb crowdsec import" on it.`,
			words.Count(len(bans), "ban", "bans"), m.path(decisionsFile))
	}
}

func (m Machine) unwireCrowdSec(ctx context.Context, host config.Host) error {
	if host.CrowdSec == "" {
		return nil
	}
	files, err := csengine.Unwire(host.CrowdSec)
	if err != nil {
		return fmt.Errorf("CrowdSec still reports: %w", withSudoHint(err))
	}
	if files != nil {
		m.Say("CrowdSec uses its earlier API from its next start: restored %s.", words.JoinWithAnd(files))
	}
	if !host.HasServices() || os.Geteuid() != 0 || !hasSystemd(ctx) {
		return nil
	}
	if err := errors.Join(removeUnitFiles(crowdsecUnit), systemctl(ctx, "daemon-reload")); err != nil || !hasCrowdSecUnit(ctx) {
		return err
	}
	// Whether it starts is now CrowdSec's own affair, and must not keep the host from leaving.
	if err := systemctl(ctx, "try-restart", crowdsecUnit); err != nil {
		m.Warn("%v", err)
	}
	return nil
}
