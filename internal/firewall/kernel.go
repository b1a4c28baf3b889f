package firewall

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os/exec"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/internal/listformat"
)

// run gives a program its input, and returns its output.
func run(ctx context.Context, input []byte, program string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin = bytes.NewReader(input)
	output, err := cmd.CombinedOutput()
	if errors.Is(err, exec.ErrNotFound) || err != nil && bytes.Contains(output, []byte("Operation not permitted")) {
		return nil, fmt.Errorf("%s must be installed, and run as root: %w: %.400s", program, err, bytes.TrimSpace(output))
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w: %.400s", program, err, bytes.TrimSpace(output))
	}
	return output, nil
}

func render(format string, lines []netip.Prefix) []byte {
	var script bytes.Buffer
	_, _ = listformat.Lookup(format).Write(&script, listformat.Source{Lines: slices.Values(lines)}) // a buffer takes everything
	return script.Bytes()
}

// Nftables keeps the list in a table of its own, whose chain drops what is listed.
type Nftables struct{}

// Replace implements [Target].
func (Nftables) Replace(ctx context.Context, lines []netip.Prefix) error {
	_, err := run(ctx, render("nftables", lines), "nft", "-f", "-")
	return err
}

// Change implements [Target], in one transaction.
func (n Nftables) Change(ctx context.Context, added, removed []netip.Prefix, whole func() []netip.Prefix) error {
	if slices.ContainsFunc(slices.Concat(added, removed), func(line netip.Prefix) bool { return !line.IsSingleIP() }) {
		// nft reads a whole interval set to change it, which is no quicker than writing it.
		return n.Replace(ctx, whole())
	}
	var script bytes.Buffer
	_, _ = listformat.WriteNftElements(&script, "delete", slices.Values(removed))
	_, _ = listformat.WriteNftElements(&script, "add", slices.Values(added))
	_, err := run(ctx, script.Bytes(), "nft", "-f", "-")
	return err
}

// Intact implements [Target]. Any listing makes nft read every set, which takes a
// second at 100,000 entries and would hold up changes. So it asks whether the
// samples and the rules could be deleted, which is quick and changes nothing.
func (Nftables) Intact(ctx context.Context, samples []netip.Prefix) bool {
	var elements, rules bytes.Buffer
	_, _ = listformat.WriteNftElements(&elements, "delete", slices.Values(samples))
	for i := range listformat.NftSets {
		fmt.Fprintf(&rules, "delete rule %s block handle %d\n", listformat.NftTable, firstDropHandle+i)
	}
	possible := func(script []byte) bool {
		_, err := run(ctx, script, "nft", "--check", "-f", "-")
		return err == nil
	}
	if possible(slices.Concat(elements.Bytes(), rules.Bytes())) {
		return true
	}
	// Another kernel may number the rules otherwise.
	listed, err := run(ctx, nil, "nft", "--terse", "list chain "+listformat.NftTable+" block")
	return err == nil && bytes.Count(listed, []byte(" drop")) == len(listformat.NftSets) && possible(elements.Bytes())
}

// firstDropHandle follows the handles of the chain, the sets and the rule for loopback.
const firstDropHandle = 3 + len(listformat.NftSets)

// Ipset keeps the list in the sets irdb4 and irdb6. Rules that use them are the operator's.
type Ipset struct{}

// Replace implements [Target].
func (Ipset) Replace(ctx context.Context, lines []netip.Prefix) error {
	_, err := run(ctx, render("ipset", lines), "ipset", "restore")
	return err
}

// Change implements [Target]. ipset has no transaction, so it adds first: an
// address that stays listed under another line is never let through in between.
func (Ipset) Change(ctx context.Context, added, removed []netip.Prefix, _ func() []netip.Prefix) error {
	var script []byte
	for _, line := range added {
		script = listformat.AppendIpsetCommand(script, "add", "", line)
	}
	for _, line := range removed {
		// Cutting out the spared addresses can leave two lines with a piece in common.
		if _, stays := slices.BinarySearchFunc(added, line, netip.Prefix.Compare); !stays {
			script = listformat.AppendIpsetCommand(script, "del", "", line)
		}
	}
	if slices.ContainsFunc(slices.Concat(added, removed), func(line netip.Prefix) bool { return line.Bits() == 0 }) {
		return errors.New("a /0 is kept as two halves")
	}
	_, err := run(ctx, script, "ipset", "-exist", "restore")
	return err
}

// Intact implements [Target].
func (Ipset) Intact(ctx context.Context, samples []netip.Prefix) bool {
	names, err := run(ctx, nil, "ipset", "list", "-name")
	if sets := strings.Fields(string(names)); err != nil || !slices.Contains(sets, "irdb4") || !slices.Contains(sets, "irdb6") {
		return false
	}
	return !slices.ContainsFunc(samples, func(line netip.Prefix) bool {
		_, err := run(ctx, nil, "ipset", "test", listformat.IpsetOf(line), line.Addr().String())
		return err != nil
	})
}
