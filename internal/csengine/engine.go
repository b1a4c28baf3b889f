// Package csengine points the CrowdSec engine of this machine at IRDB and back, and reads its decisions.
// It changes only the ".local" files that CrowdSec lays over its configuration, which no package owns.
package csengine

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
)

// DefaultConfig is where CrowdSec's packages put its configuration.
const DefaultConfig = "/etc/crowdsec/config.yaml"

const overlaySuffix = ".local"

// Engine is an installed CrowdSec.
type Engine struct {
	config, credentials string
	// HasLocalAPI says that its configuration turns the local API on.
	HasLocalAPI bool
	// ownLogin is its name at its own local API.
	ownLogin string
}

type settings struct {
	API struct {
		Client struct {
			Credentials string `yaml:"credentials_path"`
		} `yaml:"client"`
		Server *struct {
			Enable *bool `yaml:"enable"`
		} `yaml:"server"`
	} `yaml:"api"`
}

func readYAML[Content any](path string, into *Content) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := yaml.Unmarshal(text, into); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func readEngine(config string) (*Engine, error) {
	var merged settings
	if err := readYAML(config, &merged); err != nil {
		return nil, err
	}
	if err := readYAML(config+overlaySuffix, &merged); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	server := merged.API.Server
	return &Engine{config: config, credentials: merged.API.Client.Credentials, HasLocalAPI: server != nil && (server.Enable == nil || *server.Enable)}, nil
}

// Open reads an engine's configuration, and fails for what would keep [Engine.Wire] from working.
func Open(config string) (*Engine, error) {
	e, err := readEngine(config)
	if err != nil {
		return nil, err
	}
	for _, program := range []string{"crowdsec", "cscli"} {
		if _, err := exec.LookPath(program); err != nil {
			return nil, fmt.Errorf("the program %s is not on the PATH", program)
		}
	}
	if !filepath.IsAbs(e.credentials) {
		return nil, fmt.Errorf("api.client.credentials_path in %s must be an absolute path", config)
	}
	var own struct{ Login string }
	if err := readYAML(e.credentials, &own); err != nil {
		return nil, err
	}
	e.ownLogin = own.Login
	if _, err := os.Lstat(e.credentials + overlaySuffix); err == nil && !e.IsWired() {
		return nil, fmt.Errorf("%s is in the way; move what it sets into %s", e.credentials+overlaySuffix, e.credentials)
	}
	return e, nil
}

// run returns the standard output of one of CrowdSec's programs. Its error quotes their last message.
func (e *Engine) run(ctx context.Context, program string, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	var messages bytes.Buffer
	cmd := exec.CommandContext(ctx, program, append([]string{"-c", e.config}, args...)...)
	cmd.Stderr = &messages
	output, err := cmd.Output()
	if err != nil {
		said := cmp.Or(strings.TrimSpace(messages.String()), strings.TrimSpace(string(output)))
		return nil, fmt.Errorf("%s %s: %w: %s", program, strings.Join(args, " "), err, said[strings.LastIndexByte(said, '\n')+1:])
	}
	return output, nil
}

// Dependents names the bouncers and the other engines that are registered with its local API.
func (e *Engine) Dependents(ctx context.Context) (names []string, err error) {
	for _, kind := range []string{"bouncer", "machine"} {
		output, err := e.run(ctx, "cscli", kind+"s", "list", "-o", "json")
		if err != nil {
			return nil, err
		}
		var registered []struct {
			Name      string `json:"name"`
			MachineID string `json:"machineId"`
		}
		if err := json.Unmarshal(output, &registered); err != nil {
			return nil, fmt.Errorf("cscli %ss list: %w", kind, err)
		}
		for _, one := range registered {
			if kind == "bouncer" || one.MachineID != e.ownLogin {
				names = append(names, "the "+kind+" "+cmp.Or(one.Name, one.MachineID))
			}
		}
	}
	return names, nil
}

// ExportDecisions returns a file for [ReadDecisions]. It works only while the engine's own API runs and is in use.
// It lists alerts, because "decisions list" shows only the newest ban of an address, which may not be the longest.
func (e *Engine) ExportDecisions(ctx context.Context) ([]byte, error) {
	return e.run(ctx, "cscli", "alerts", "list", "--limit", "0", "-o", "json")
}
