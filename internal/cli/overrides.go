package cli

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/enrol"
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

// overlapping returns the entries for the target itself, and the others that share an address with it.
func overlapping(ctx context.Context, list overrides, target netip.Prefix) (same, others []api.Override, err error) {
	same, others = []api.Override{}, []api.Override{}
	filter := api.OverrideFilter{Overlaps: target.String(), Paging: api.Paging{Page: new(1), PageSize: new(api.MaxPageSize)}}
	for ; ; *filter.Page++ {
		page, err := list.List(ctx, filter)
		for _, entry := range page.Items {
			if prefix, _ := ipnet.ParseHostOrPrefix(words.TargetOf(entry)); prefix == target {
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

// put changes the target's entry if there is one, so that a repeat adds none.
func put(ctx context.Context, list overrides, target netip.Prefix, in api.OverrideInput) (entry api.Override, err error) {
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

func drop(ctx context.Context, list overrides, target netip.Prefix) (removed, others []api.Override, err error) {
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

func allowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "allow IP|CIDR", Short: "Never block an address or a range", Args: cobra.ExactArgs(1),
		Example: "  irdb allow 192.0.2.0/24 --reason office\n  irdb allow --remove 192.0.2.0/24",
	}
	input := overrideFlags(cmd)
	remove := cmd.Flags().Bool("remove", false, "take it off the allowlist again")
	return adminCommand(cmd, need{}, func(ctx context.Context, s session, args []string) (none answer[api.Override], err error) {
		target, err := parseTarget(args[0])
		if err != nil {
			return none, err
		}
		if !*remove {
			entry, err := put(ctx, s.Allowlist(), target, input())
			return answerf(entry, "%s is on the allowlist, so no policy blocks it.", ipnet.Format(target)), err
		}
		removed, others, err := drop(ctx, s.Allowlist(), target)
		still := ""
		if len(others) > 0 {
			still = " The allowlist has " + targetsOf(others) + "."
		}
		if err != nil {
			return none, err
		} else if len(removed) == 0 {
			return none, fmt.Errorf("%s has no entry of its own on the allowlist.%s", ipnet.Format(target), still)
		}
		return answerf(removed[0], "Took %s off the allowlist.%s", ipnet.Format(target), still), nil
	})
}

func blockCommand() *cobra.Command {
	var length span
	cmd := &cobra.Command{
		Use: "block IP|CIDR", Short: "Block an address or a range by hand", Args: cobra.ExactArgs(1),
		Example: `  irdb block 203.0.113.42 --for 2h --reason "scraping"`,
	}
	input := overrideFlags(cmd)
	cmd.Flags().Lookup("force").Usage += ", or one that holds the address of this SSH session"
	cmd.Flags().Var(&length, "for", "how long, such as 2h or 30d (default: until it is unblocked)")
	// Early, while the command may still read the environment of its ancestors.
	var ownAddresses []netip.Addr
	cmd.PreRun = func(*cobra.Command, []string) { ownAddresses = enrol.SSHClients() }
	return adminCommand(cmd, need{}, func(ctx context.Context, s session, args []string) (none answer[api.Override], err error) {
		target, err := parseTarget(args[0])
		if err != nil {
			return none, err
		}
		in, end := input(), "until it is unblocked"
		in.ExpiresAt = api.Null[time.Time]()
		if cmd.Flags().Changed("for") {
			if length < span(time.Second) {
				return none, usagef("--for must be a second or more")
			}
			in.ExpiresAt = api.Set(time.Now().Add(time.Duration(length)))
			end = "until " + words.DateTime(*in.ExpiresAt.Value)
		}
		allowed, around, err := overlapping(ctx, s.Allowlist(), target)
		if err != nil {
			return none, err
		}
		allowed = append(allowed, around...)
		for _, own := range ownAddresses {
			isSpared := slices.ContainsFunc(allowed, func(entry api.Override) bool {
				prefix, _ := ipnet.ParseHostOrPrefix(words.TargetOf(entry))
				return prefix.Contains(own)
			})
			if target.Contains(own) && !isSpared && !in.Force {
				return none, fmt.Errorf("that would block %s, where this SSH session comes from; allow that address first, or add --force", own)
			}
		}
		entry, err := put(ctx, s.ManualBlocks(), target, in)
		text := fmt.Sprintf("%s is blocked %s.", ipnet.Format(target), end)
		if len(allowed) > 0 {
			text = fmt.Sprintf("Added a block of %s %s. But the allowlist wins, and it has %s.", ipnet.Format(target), end, targetsOf(allowed))
		}
		return answer[api.Override]{entry, text}, err
	})
}

// unblocked is the result of "irdb unblock".
type unblocked struct {
	Removed []api.Override `json:"removed"`
	// OtherBlocks share an address with the target.
	OtherBlocks []api.Override `json:"other_blocks"`
	// StillBlocked has the policies that list the address. It is empty for a range.
	StillBlocked []api.PolicyVerdict `json:"still_blocked"`
}

func unblockCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "unblock IP|CIDR", Short: "Remove a block made by hand, and say what still lists the address", Args: cobra.ExactArgs(1)}
	return adminCommand(cmd, need{existing: true, scores: true}, func(ctx context.Context, s session, args []string) (none answer[unblocked], err error) {
		target, err := parseTarget(args[0])
		if err != nil {
			return none, err
		}
		name, done := ipnet.Format(target), unblocked{StillBlocked: []api.PolicyVerdict{}}
		if done.Removed, done.OtherBlocks, err = drop(ctx, s.ManualBlocks(), target); err != nil {
			return none, err
		}
		text := "Removed the block of " + name + ".\n"
		if len(done.Removed) == 0 {
			text = name + " had no block of its own.\n"
		}
		if !target.IsSingleIP() {
			if len(done.OtherBlocks) > 0 {
				text += "Still blocked by hand: " + targetsOf(done.OtherBlocks) + ".\n"
			}
			return answerf(done, "%sScores and feeds may still list addresses in it; \"irdb allow %s\" stops that.", text, name), nil
		}
		detail, err := s.Address(ctx, name)
		done.StillBlocked = append(done.StillBlocked, slices.DeleteFunc(slices.Clone(detail.Verdicts), func(v api.PolicyVerdict) bool { return !v.Blocked })...)
		return answer[unblocked]{done, text + explainWithRemedies(detail)}, err
	})
}

// explainWithRemedies adds the commands that would lift the block.
func explainWithRemedies(detail api.AddressDetail) string {
	var remedies []string
	for _, verdict := range detail.Verdicts {
		for _, reason := range verdict.Reasons {
			remedy := "irdb forgive " + cmp.Or(reason.IP, detail.IP)
			switch reason.Kind {
			case api.ReasonManual:
				remedy = "irdb unblock " + reason.IPOrCIDR
			case api.ReasonFeed, api.ReasonNetwork:
				remedy = "irdb allow " + detail.IP
			}
			if verdict.Blocked && !slices.Contains(remedies, remedy) {
				remedies = append(remedies, remedy)
			}
		}
	}
	if remedies == nil {
		return words.Explain(detail).Text
	}
	return words.Explain(detail).Text + "\nTo lift that: " + strings.Join(remedies, "; ")
}
