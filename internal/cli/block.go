package cli

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/enrol"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/words"
)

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
			isSpared := slices.ContainsFunc(allowed, func(entry api.Override) bool { return prefixOf(entry).Contains(own) })
			if target.Contains(own) && !isSpared && !in.Force {
				return none, fmt.Errorf("that would block %s, where this SSH session comes from; allow that address first, or add --force", own)
			}
		}
		entry, err := putOverride(ctx, s.ManualBlocks(), target, in)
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
		if done.Removed, done.OtherBlocks, err = removeOverrides(ctx, s.ManualBlocks(), target); err != nil {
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
