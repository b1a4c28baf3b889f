package firewall

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/irdb-project/irdb/internal/atomicfile"
	"github.com/irdb-project/irdb/internal/listformat"
)

// File keeps the list in a file, and runs a command when that has changed.
type File struct {
	Path, Format string
	// Reload is a shell command, or empty.
	Reload string

	// contentHash is that of what the file should hold.
	contentHash uint64
	checks      Budget
	// explained is empty unless the format is detailed.
	explained listformat.Explanations
}

// DetailedFile is a [File] in a format that says why each line is listed. Until
// it is given details, it keeps those that Held has found.
type DetailedFile struct{ File }

// Explain implements [Detailed].
func (f *DetailedFile) Explain(explained listformat.Explanations) { f.explained = explained }

const reloadTimeout = 5 * time.Minute

// Render writes lines in one of [listformat.Formats].
func Render(format string, lines []netip.Prefix) []byte {
	return listformat.Lookup(format).Render(lines)
}

func (f *File) read() (content []byte, found bool, err error) {
	info, err := os.Stat(f.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, false, nil
	}
	if err != nil {
		return nil, false, err
	}
	// Reading a pipe or a terminal would never end.
	if !info.Mode().IsRegular() {
		return nil, false, fmt.Errorf("%s is not a regular file; to print the list, use --dry-run", f.Path)
	}
	content, err = os.ReadFile(f.Path)
	return content, err == nil, err
}

// Held implements [Target].
func (f *File) Held(context.Context) ([]netip.Prefix, bool, error) {
	content, found, err := f.read()
	f.contentHash = maphash.Bytes(digestSeed, content)
	if format := listformat.Lookup(f.Format); format.Detailed {
		f.explained = format.ReadExplained(content)
		return f.explained.Lines(), found, err
	}
	return listformat.ReadBack(content), found, err
}

// Replace implements [Target]. If the command fails, the file goes back to what
// it was, so that its reader can still start.
func (f *File) Replace(ctx context.Context, lines []netip.Prefix) error {
	previous, existed, err := f.read()
	if err != nil {
		return err
	}
	content := listformat.Lookup(f.Format).RenderExplained(lines, f.explained)
	f.contentHash = maphash.Bytes(digestSeed, content)
	if existed && bytes.Equal(previous, content) && !f.reloadIsOwed() {
		return nil
	}
	wasOwed := f.reloadIsOwed()
	f.oweReload()
	if err := atomicfile.Rewrite(f.Path, content, 0o644); err != nil {
		return err
	}
	err = f.reload(ctx)
	if err == nil || !wasOwed {
		defer func() { _ = os.Remove(f.owedPath()) }()
	}
	switch {
	case err == nil:
		return nil
	case existed:
		return errors.Join(err, atomicfile.Rewrite(f.Path, previous, 0o644))
	default:
		return errors.Join(err, atomicfile.RemoveTarget(f.Path))
	}
}

// owedPath names a file that exists from before a write until its reload has
// ended. A run that is killed in between leaves it, and so the next one reloads.
func (f *File) owedPath() string {
	return filepath.Join(filepath.Dir(f.Path), "."+filepath.Base(f.Path)+".reload-owed")
}

func (f *File) oweReload() {
	if f.Reload == "" {
		return
	}
	// O_EXCL follows no link that another user may have put there.
	if mark, err := os.OpenFile(f.owedPath(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		_ = mark.Close()
	}
}

func (f *File) reloadIsOwed() bool {
	_, err := os.Lstat(f.owedPath())
	return err == nil && f.Reload != ""
}

func (f *File) reload(ctx context.Context) error {
	if f.Reload == "" {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, reloadTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", f.Reload)
	// The command may start a daemon, which keeps its output open.
	cmd.WaitDelay = time.Second
	output, err := cmd.CombinedOutput()
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return fmt.Errorf("--reload failed, so the file stays as it was: %w: %.400s", err, bytes.TrimSpace(output))
	}
	return nil
}

// Change implements [Target].
func (f *File) Change(ctx context.Context, change Change) error {
	return f.Replace(ctx, change.Whole())
}

// Check implements [Target].
func (f *File) Check(context.Context) error {
	if !f.checks.Due() {
		return nil
	}
	started := time.Now()
	content, found, err := f.read()
	if err != nil {
		return err
	}
	if !found || maphash.Bytes(digestSeed, content) != f.contentHash {
		return altered(f.Path)
	}
	f.checks.Spend(time.Since(started), pollPercent)
	return nil
}
