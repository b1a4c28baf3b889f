package main

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// A lab owns the temporary folder and every process of a run. Only one
// goroutine may start processes.
type lab struct {
	options
	dir       string
	pool      *addressPool
	processes []*process
	// pinned keeps the servers and wrk that start from now on each on a core of its own.
	pinned bool

	// These are set on first use.
	shared   *server
	loadTime time.Duration
	bareURL  string
}

func newLab(ctx context.Context, opts options) (*lab, error) {
	dir, err := os.MkdirTemp("", "irdb-bench-")
	if err != nil {
		return nil, err
	}
	l := &lab{options: opts, dir: dir, pool: newAddressPool(opts.addresses)}
	if err := l.prepare(ctx); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

func (l *lab) prepare(ctx context.Context) error {
	if l.irdb == "" {
		l.irdb = l.path("irdb")
		log.Print("building irdb")
		build := exec.CommandContext(ctx, "go", "build", "-o", l.irdb, "github.com/irdb-project/irdb/cmd/irdb")
		if _, err := output(build); err != nil {
			return err
		}
	}
	// Processes run in the temporary folder, where a relative path means nothing.
	for _, binary := range []*string{&l.irdb, &l.baseline, &l.iprepd, &l.crowdsec} {
		if *binary == "" {
			continue
		}
		found, err := exec.LookPath(*binary)
		if err != nil {
			return err
		}
		if *binary, err = filepath.Abs(found); err != nil {
			return err
		}
	}
	return errors.Join(l.stream(textFile, l.pool.writeText), l.stream(packedFile, l.pool.writePacked), l.write(scriptFile, script))
}

func (l *lab) close() {
	for _, p := range slices.Backward(l.processes) {
		p.kill()
	}
	if err := os.RemoveAll(l.dir); err != nil {
		log.Print(err)
	}
}

func (l *lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l *lab) write(name string, content []byte) error {
	return os.WriteFile(l.path(name), content, 0o600)
}

// stream is write for content that is too large to hold.
func (l *lab) stream(name string, fill func(io.Writer) error) error {
	file, err := os.Create(l.path(name))
	if err != nil {
		return err
	}
	return errors.Join(fill(file), file.Close())
}
