package config

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
)

// Client holds the settings of the commands that call the API.
type Client struct {
	URL   string
	Token string
	// stateDir is empty for the default.
	stateDir string
}

func (c *Client) settings() []Setting {
	return section("client",
		plain("IRDB_URL", "http://127.0.0.1:8081", httpURL(&c.URL),
			"The server that the client commands call"),
		secret("IRDB_TOKEN", text(&c.Token),
			"The token that they send"),
		plain("IRDB_STATE_DIR", "", text(&c.stateDir),
			"Where they keep what must outlast a run, such as the last list. If unset: systemd's state directory, else /var/lib/irdb-sync for root, else ~/.local/state/irdb-sync"),
	)
}

// StateDir returns the directory for what a client keeps between runs. It may not exist yet.
func (c Client) StateDir() (string, error) {
	if c.stateDir != "" {
		return c.stateDir, nil
	}
	return defaultStateDir(os.Getenv, os.Geteuid() == 0)
}

func defaultStateDir(environment Source, isRoot bool) (string, error) {
	const name = "irdb-sync"
	// A unit may have several.
	ofUnit, _, _ := strings.Cut(environment("STATE_DIRECTORY"), ":")
	ofUser, home := environment("XDG_STATE_HOME"), environment("HOME")
	switch {
	case ofUnit != "":
		return ofUnit, nil
	case isRoot:
		return filepath.Join("/var/lib", name), nil
	case filepath.IsAbs(ofUser):
		return filepath.Join(ofUser, name), nil
	case home != "":
		return filepath.Join(home, ".local", "state", name), nil
	}
	return "", errors.New("neither IRDB_STATE_DIR nor HOME is set")
}
