package firewall

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"time"

	"github.com/irdb-project/irdb/internal/atomicfile"
)

// File keeps the list in a file, and runs a command when that has changed.
type File struct {
	Path, Format string
	// Reload is a shell command, or empty.
	Reload string
	// written tells the file that was last written from any other.
	written os.FileInfo
}

const reloadTimeout = 5 * time.Minute

// Replace implements [Target]. If the command fails, the file goes back to what
// it was, so that its reader can still start.
func (f *File) Replace(ctx context.Context, lines []netip.Prefix) (err error) {
	content := render(f.Format, lines)
	previous, unreadable := os.ReadFile(f.Path)
	if unreadable != nil || !bytes.Equal(previous, content) {
		if err = atomicfile.WriteBytes(f.Path, content, 0o644); err != nil {
			return err
		}
		if err = f.reload(ctx); err != nil && unreadable == nil {
			return errors.Join(err, atomicfile.WriteBytes(f.Path, previous, 0o644))
		} else if err != nil {
			return errors.Join(err, os.Remove(f.Path))
		}
	}
	f.written, err = os.Stat(f.Path)
	return err
}

func (f *File) reload(ctx context.Context) (err error) {
	if f.Reload != "" {
		ctx, cancel := context.WithTimeout(ctx, reloadTimeout)
		defer cancel()
		if _, err = run(ctx, nil, "sh", "-c", f.Reload); err != nil {
			err = fmt.Errorf("--reload failed, so the file stays as it was: %w", err)
		}
	}
	return err
}

// Change implements [Target].
func (f *File) Change(ctx context.Context, _, _ []netip.Prefix, whole func() []netip.Prefix) error {
	return f.Replace(ctx, whole())
}

// Intact implements [Target].
func (f *File) Intact(context.Context, []netip.Prefix) bool {
	now, err := os.Stat(f.Path)
	return err == nil && now.Size() == f.written.Size() && now.ModTime().Equal(f.written.ModTime())
}

// DryRun prints what another target would be given.
type DryRun struct {
	Target
	Out    io.Writer
	Format string
}

// Replace implements [Target].
func (d DryRun) Replace(_ context.Context, lines []netip.Prefix) error {
	_, err := d.Out.Write(render(d.Format, lines))
	return err
}
