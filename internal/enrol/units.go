package enrol

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/irdb-project/irdb/deploy/systemd"
	"github.com/irdb-project/irdb/internal/atomicfile"
	"github.com/irdb-project/irdb/internal/config"
)

const (
	syncUnit  = "irdb-sync.service"
	earlyUnit = "irdb-sync-early.service"
	unitDir   = "/etc/systemd/system"
	// ownMark starts the unit files that are ours to replace and delete.
	ownMark = "# Written by \"irdb join\", and removed by \"irdb leave\".\n"
	// unitStateDir is the units' StateDirectory.
	unitStateDir = "/var/lib/irdb-sync"
)

func systemctl(ctx context.Context, args ...string) error {
	if output, err := exec.CommandContext(ctx, "systemctl", args...).CombinedOutput(); err != nil {
		return fmt.Errorf("systemctl %s: %w: %s", strings.Join(args, " "), err, bytes.TrimSpace(output))
	}
	return nil
}

func hasSystemd(ctx context.Context) bool { return systemctl(ctx, "show", "--property=Version") == nil }

func isOurs(path string) bool {
	content, _ := os.ReadFile(path)
	return bytes.HasPrefix(content, []byte(ownMark))
}

// needsUnit is false if the package or the user has supplied it.
func needsUnit(ctx context.Context, unit string) bool {
	return isOurs(filepath.Join(unitDir, unit)) || systemctl(ctx, "cat", unit) != nil
}

func dropInOf(unit string) string { return filepath.Join(unitDir, unit+".d", "irdb-join.conf") }

// checkBinary fails for a place that the unit's sandbox hides.
func (m Machine) checkBinary() error {
	for _, hidden := range []string{"/home/", "/root/", "/run/user/", "/tmp/", "/var/tmp/"} {
		if strings.HasPrefix(m.Binary, hidden) {
			return fmt.Errorf("a service cannot run %s; copy it to /usr/local/bin and run that, or install the package", m.Binary)
		}
	}
	return nil
}

// unitWord writes a value as one word of a unit file.
func unitWord(value string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "%", "%%").Replace(value) + `"`
}

// dropIn returns what the stock units lack for this host, or "".
func (m Machine) dropIn(target Target) (settings string) {
	if m.ConfigDir != config.DefaultConfigDir {
		settings += "EnvironmentFile=\n"
		for _, name := range []string{config.HostFile, config.SyncFile} {
			settings += "EnvironmentFile=-" + strings.ReplaceAll(m.path(name), "%", "%%") + "\n"
		}
	}
	if m.StateDir != unitStateDir {
		settings += "Environment=" + unitWord("IRDB_STATE_DIR="+m.StateDir) + "\n"
	}
	if settings != "" || target.Kind == "file" {
		// The stock units may change the firewall, and reach no other place.
		settings += "User=root\nDynamicUser=no\nProtectHome=no\nCapabilityBoundingSet=~\n"
	}
	return settings
}

func (m Machine) writeUnits(ctx context.Context, target Target) error {
	files := map[string]string{}
	for _, unit := range []string{syncUnit, earlyUnit} {
		if needsUnit(ctx, unit) {
			stock, _ := systemd.SyncUnits.ReadFile(unit) // it is embedded
			files[filepath.Join(unitDir, unit)] = strings.ReplaceAll(string(stock), "/usr/bin/irdb", unitWord(m.Binary))
		}
		if settings := m.dropIn(target); settings != "" {
			files[dropInOf(unit)] = "[Service]\n" + settings
		} else if isOurs(dropInOf(unit)) {
			if err := os.Remove(dropInOf(unit)); err != nil {
				return err
			}
		}
	}
	for path, content := range files {
		if err := m.writeUnitFile(path, content); err != nil {
			return err
		}
	}
	return nil
}

func (m Machine) writeUnitFile(path, content string) error {
	if old, _ := os.ReadFile(path); string(old) == ownMark+content {
		return nil
	} else if _, err := os.Lstat(path); err == nil && !isOurs(path) {
		return fmt.Errorf("%s is in the way; is the unit masked?", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(path, []byte(ownMark+content), 0o644); err != nil {
		return err
	}
	m.Say("Wrote %s.", path)
	return nil
}

// removeUnitFiles removes those of a unit that are ours.
func removeUnitFiles(unit string) error {
	for _, path := range []string{dropInOf(unit), filepath.Join(unitDir, unit)} {
		if isOurs(path) {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	_ = os.Remove(filepath.Dir(dropInOf(unit))) // it stays if the user has files there
	return nil
}

// startUnits restarts a running agent, which may have older settings. The list stays in force meanwhile.
func (m Machine) startUnits(ctx context.Context, target Target) error {
	if err := m.writeUnits(ctx, target); err != nil {
		return err
	}
	// A file outlasts a reboot by itself.
	steps := [][]string{{"daemon-reload"}, {"enable", earlyUnit}, {"enable", "--now", syncUnit}}
	if target.Kind == "file" {
		steps[1][0] = "disable"
	}
	if systemctl(ctx, "is-active", syncUnit) == nil {
		steps = append(steps, []string{"restart", syncUnit})
	}
	for _, step := range steps {
		if err := systemctl(ctx, step...); err != nil {
			return err
		}
	}
	return nil
}

func (m Machine) stopUnits(ctx context.Context) error {
	for _, unit := range []string{syncUnit, earlyUnit} {
		if systemctl(ctx, "cat", unit) == nil {
			if err := systemctl(ctx, "disable", "--now", unit); err != nil {
				return err
			}
		}
		if err := removeUnitFiles(unit); err != nil {
			return err
		}
	}
	return systemctl(ctx, "daemon-reload")
}
