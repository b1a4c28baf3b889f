package config

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/internal/atomicfile"
)

// DefaultConfigDir is where a joined host keeps its files unless told otherwise.
const DefaultConfigDir = "/etc/irdb"

// The files in that directory.
const (
	HostFile = "host.env"
	CAFile   = "ca.pem"
	// SyncFile is the user's own, for the sync unit.
	SyncFile = "sync.env"
)

// Host is what "irdb join" saves. Both the commands and systemd read the file.
type Host struct {
	Name, URL                    string
	ReporterToken, ConsumerToken string
	// Machine tells a copy of the file from the original. It is empty if the machine has no id.
	Machine string
	// CAFile is empty if the machine's authorities vouch for the server.
	CAFile string
	// NeverBlock holds addresses and CIDRs, separated by commas.
	NeverBlock string
	// SyncOptions is the command line of the sync unit.
	SyncOptions string
	// Services is "true" if join has set up the unit and fail2ban.
	Services string
	// CrowdSec is the configuration file of the engine that join has wired, or empty.
	CrowdSec string
}

type hostField struct {
	name  string
	value *string
}

func (h *Host) fields() []hostField {
	return []hostField{
		{"IRDB_URL", &h.URL}, {"IRDB_CA_FILE", &h.CAFile}, {"IRDB_REPORTER_TOKEN", &h.ReporterToken}, {"IRDB_CONSUMER_TOKEN", &h.ConsumerToken},
		{"IRDB_JOIN_NEVER_BLOCK", &h.NeverBlock}, {"SYNC_OPTIONS", &h.SyncOptions},
		{"JOINED_NAME", &h.Name}, {"JOINED_MACHINE", &h.Machine}, {"JOINED_SERVICES", &h.Services},
		{"JOINED_CROWDSEC", &h.CrowdSec},
	}
}

// HasServices reports whether join has set up the unit and fail2ban.
func (h Host) HasServices() bool {
	has, _ := strconv.ParseBool(h.Services)
	return has
}

// ReadHost returns the zero Host if there is no such file.
func ReadHost(path string) (host Host, err error) {
	values, err := ReadDotenv(path)
	for _, field := range host.fields() {
		*field.value = values[field.name]
	}
	return host, err
}

// Encode fails for a value that systemd and IRDB would not read alike.
func (h Host) Encode() ([]byte, error) {
	content := []byte(`# Written by "irdb join", and removed by "irdb leave". Put your own settings for the unit in ` + SyncFile + ".\n")
	for _, field := range h.fields() {
		value, quote, special := *field.value, "'", "\r\n\x00"
		if strings.Contains(value, "'") {
			quote, special = `"`, special+"\"\\$`"
		}
		if strings.ContainsAny(value, special) {
			return nil, fmt.Errorf("%s would hold a line break, a quote, a backslash or a dollar sign; put a long command in a script", field.name)
		}
		if value != "" {
			content = fmt.Appendf(content, "%s=%s%s%[2]s\n", field.name, quote, value)
		}
	}
	return content, nil
}

// Write replaces the file in one step, for its owner alone.
func (h Host) Write(path string) error {
	content, err := h.Encode()
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, content, 0o600)
}

// over returns source with the host's values behind it.
func (h Host) over(source Source) Source {
	return func(name string) string {
		value := source(name)
		for _, field := range h.fields() {
			if field.name == name && source(name+fileSuffix) == "" {
				return cmp.Or(value, *field.value)
			}
		}
		return value
	}
}

// HostDir returns where a joined host keeps its files.
func HostDir(source Source) string { return cmp.Or(source("IRDB_CONFIG_DIR"), DefaultConfigDir) }

// HasJoined reports whether this machine has a host's file, readable or not.
func HasJoined(source Source) bool {
	_, err := os.Stat(filepath.Join(HostDir(source), HostFile))
	return err == nil
}

// SameURL ignores a slash at the end.
func SameURL(a, b string) bool { return strings.TrimRight(a, "/") == strings.TrimRight(b, "/") }
