package csengine

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"go.yaml.in/yaml/v3"

	"github.com/irdb-project/irdb/internal/atomicfile"
)

// ownMark starts the file of credentials that is ours to replace and delete.
const ownMark = "# Written by \"irdb join\", and removed by \"irdb leave\".\n"

// Credentials are in CrowdSec's form. Every field is written, so that none of the old shows through.
type Credentials struct {
	URL      string `yaml:"url"`
	Login    string `yaml:"login"`
	Password string `yaml:"password"`
	// CAFile is empty if the machine's authorities vouch for the server.
	CAFile string `yaml:"ca_cert_path"`
	// These two stay empty.
	CertFile string `yaml:"cert_path"`
	KeyFile  string `yaml:"key_path"`
}

// IsWired reports whether the engine has our credentials.
func (e *Engine) IsWired() bool {
	content, _ := os.ReadFile(e.credentials + overlaySuffix)
	return bytes.HasPrefix(content, []byte(ownMark))
}

// change is a file's content before and after. Nil stands for no file.
type change struct {
	path          string
	before, after []byte
}

func changeOf(path string, edit func(before []byte) ([]byte, error)) (change, error) {
	before, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return change{}, err
	}
	after, err := edit(before)
	if err != nil {
		return change{}, fmt.Errorf("%s: %w", path, err)
	}
	return change{path, before, after}, nil
}

func put(path string, content []byte) error {
	if content == nil {
		return atomicfile.RemoveTarget(path)
	}
	return atomicfile.Rewrite(path, content, 0o600)
}

// apply returns the paths that it has changed. If a write or the check fails, it puts the old files back.
func apply(changes []change, check func() error) (changed []string, err error) {
	var done []change
	for _, c := range changes {
		if err == nil && !bytes.Equal(c.before, c.after) {
			if err = put(c.path, c.after); err == nil {
				done, changed = append(done, c), append(changed, c.path)
			}
		}
	}
	if err == nil {
		err = check()
	}
	if err == nil {
		return changed, nil
	}
	for _, c := range done {
		err = errors.Join(err, put(c.path, c.before))
	}
	return nil, err
}

// Wire gives the engine credentials, for its next start, and returns the files that changed.
// Unless CrowdSec accepts them and can sign in, all files stay as they were.
func (e *Engine) Wire(ctx context.Context, with Credentials, stopLocalAPI bool) ([]string, error) {
	credentials, err := changeOf(e.credentials+overlaySuffix, func([]byte) ([]byte, error) {
		content, err := yaml.Marshal(with)
		return append([]byte(ownMark), content...), err
	})
	if err != nil {
		return nil, err
	}
	changes := []change{credentials}
	if stopLocalAPI {
		overlay, err := changeOf(e.config+overlaySuffix, disableLocalAPI)
		if err != nil {
			return nil, err
		}
		changes = append(changes, overlay)
	}
	return apply(changes, func() error {
		if _, err := e.run(ctx, "crowdsec", "-t"); err != nil {
			return err
		}
		_, err := e.run(ctx, "cscli", "lapi", "status")
		return err
	})
}

// Unwire undoes [Engine.Wire], and returns the files that changed. CrowdSec may have been removed since.
func Unwire(config string) ([]string, error) {
	e, err := readEngine(config)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	overlay, err := changeOf(config+overlaySuffix, restoreLocalAPI)
	if err != nil {
		return nil, err
	}
	changes := []change{overlay}
	if e.IsWired() {
		credentials, err := changeOf(e.credentials+overlaySuffix, func([]byte) ([]byte, error) { return nil, nil })
		if err != nil {
			return nil, err
		}
		changes = append(changes, credentials)
	}
	return apply(changes, func() error { return nil })
}
