package firewall

import (
	"context"
	"io"
	"net/netip"

	"github.com/irdb-project/irdb/internal/listformat"
)

// DryRun prints what another target would be given.
type DryRun struct {
	Out    io.Writer
	Render func(lines []netip.Prefix) []byte
}

// Held implements [Target].
func (DryRun) Held(context.Context) ([]netip.Prefix, bool, error) { return nil, false, nil }

// Replace implements [Target].
func (d DryRun) Replace(_ context.Context, lines []netip.Prefix) error {
	_, err := d.Out.Write(d.Render(lines))
	return err
}

// Change implements [Target].
func (d DryRun) Change(ctx context.Context, change Change) error {
	return d.Replace(ctx, change.Whole())
}

// Check implements [Target].
func (DryRun) Check(context.Context) error { return nil }

// DetailedDryRun prints what a [DetailedFile] would hold.
type DetailedDryRun struct {
	DryRun
	explained listformat.Explanations
}

// NewDetailedDryRun returns a dry run that writes a detailed format to out.
func NewDetailedDryRun(out io.Writer, format *listformat.Format) *DetailedDryRun {
	d := &DetailedDryRun{DryRun: DryRun{Out: out}}
	d.Render = func(lines []netip.Prefix) []byte { return format.RenderExplained(lines, d.explained) }
	return d
}

// Explain implements [Detailed].
func (d *DetailedDryRun) Explain(explained listformat.Explanations) { d.explained = explained }
