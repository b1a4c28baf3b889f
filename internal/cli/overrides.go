package cli

import (
	"context"
	"net/netip"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/words"
)

type overrides = client.Creatable[api.OverrideFilter, api.OverrideInput, api.OverrideInput, api.Override]

func parseTarget(text string) (netip.Prefix, error) {
	target, err := ipnet.ParseHostOrPrefix(text)
	if err != nil {
		return target, usagef("%q is no address or CIDR", text)
	}
	return target, nil
}

// prefixOf returns what an entry from the server covers.
func prefixOf(entry api.Override) netip.Prefix {
	prefix, _ := ipnet.ParseHostOrPrefix(words.TargetOf(entry))
	return prefix
}

// overlapping returns the entries for the target itself, and the others that share an address with it.
func overlapping(ctx context.Context, list overrides, target netip.Prefix) (same, others []api.Override, err error) {
	same, others = []api.Override{}, []api.Override{}
	filter := api.OverrideFilter{Overlaps: target.String(), Paging: api.Paging{Page: new(1), PageSize: new(api.MaxPageSize)}}
	for ; ; *filter.Page++ {
		page, err := list.List(ctx, filter)
		for _, entry := range page.Items {
			if prefixOf(entry) == target {
				same = append(same, entry)
			} else if entry.ExpiresAt == nil || entry.ExpiresAt.After(time.Now()) {
				others = append(others, entry)
			}
		}
		if err != nil || len(page.Items) < api.MaxPageSize {
			return same, others, err
		}
	}
}

// putOverride changes the target's entry if there is one, so that a repeat adds none.
func putOverride(ctx context.Context, list overrides, target netip.Prefix, in api.OverrideInput) (entry api.Override, err error) {
	same, _, err := overlapping(ctx, list, target)
	if err != nil {
		return entry, err
	}
	// All of them, since the longest of several blocks would decide.
	for _, old := range same {
		if entry, err = list.Update(ctx, old.ID, in); err != nil {
			return entry, err
		}
	}
	if len(same) > 0 {
		return entry, nil
	}
	return list.Create(ctx, withTarget(in, target))
}

func withTarget(in api.OverrideInput, target netip.Prefix) api.OverrideInput {
	if text := ipnet.Format(target); target.IsSingleIP() {
		in.IP = &text
	} else {
		in.CIDR = &text
	}
	return in
}

func removeOverrides(ctx context.Context, list overrides, target netip.Prefix) (removed, others []api.Override, err error) {
	removed, others, err = overlapping(ctx, list, target)
	for i := 0; err == nil && i < len(removed); i++ {
		err = list.Delete(ctx, removed[i].ID)
	}
	return removed, others, err
}

func targetsOf(entries []api.Override) string {
	const mostNamed = 5
	var targets []string
	for _, entry := range entries[:min(len(entries), mostNamed)] {
		targets = append(targets, words.TargetOf(entry))
	}
	if len(entries) > mostNamed {
		targets = append(targets, words.Int(len(entries)-mostNamed)+" more")
	}
	return words.JoinWithAnd(targets)
}

// overrideFlags adds those that allow and block share, and returns what reads them.
func overrideFlags(cmd *cobra.Command) func() api.OverrideInput {
	reason := cmd.Flags().String("reason", "", "a note to keep with the entry; consumers see a block's note in lookups")
	force := cmd.Flags().Bool("force", false, "take a range wider than /8 (IPv6: /16)")
	return func() api.OverrideInput {
		if !cmd.Flags().Changed("reason") {
			reason = nil
		}
		return api.OverrideInput{Reason: reason, Force: *force}
	}
}
