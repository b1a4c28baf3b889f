// Package enrol makes this machine a host of a server, and undoes that. It is the
// body of "irdb join" and "irdb leave".
package enrol

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/firewall"
)

// Machine is where the files go, and who is told of each step.
type Machine struct {
	// ConfigDir, StateDir and Binary are absolute.
	ConfigDir, StateDir, Binary string
	// ID may be empty. See [MachineID].
	ID string
	// Say prints a line about what was done, and Warn one about what the user should do.
	Say, Warn func(format string, args ...any)
	// ParseSync reads a command line of "irdb sync".
	ParseSync func(args []string) (Target, error)
}

// Target is where an agent puts the list.
type Target struct {
	firewall.Target
	// Kind is nftables, ipset or file. Only a file has a Path.
	Kind, Path string
}

func (m Machine) path(name string) string { return filepath.Join(m.ConfigDir, name) }

// MachineID returns a hash of systemd's id of this machine, or "".
func MachineID() string {
	id, _ := os.ReadFile("/etc/machine-id")
	if len(bytes.TrimSpace(id)) == 0 {
		return ""
	}
	hash := sha256.Sum256(append([]byte("irdb "), id...))
	return hex.EncodeToString(hash[:8])
}

// isCopy is true of a clone, whose tokens are another host's.
func (m Machine) isCopy(host config.Host) bool {
	return host.Machine != "" && m.ID != "" && host.Machine != m.ID
}

const requestTimeout = 30 * time.Second

// removeFiles returns those that existed.
func removeFiles(paths ...string) (removed []string, err error) {
	for _, path := range paths {
		if err := os.Remove(path); err == nil {
			removed = append(removed, path)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return removed, err
		}
	}
	return removed, nil
}

func withSudoHint(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w; run this with sudo, or set IRDB_CONFIG_DIR", err)
	}
	return err
}
