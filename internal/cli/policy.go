package cli

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

func policyCommand() *cobra.Command {
	return parentCommand("policy", "Show or change the policies", policyListCommand(), policySetCommand())
}

func policyListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "Show each policy's thresholds, witnesses and networks", Args: cobra.NoArgs}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, _ []string) (answer[[]api.Policy], error) {
		policies, err := s.Policies().All(ctx)
		var rows [][]string
		for _, policy := range policies {
			rows = append(rows, []string{
				policy.Name, words.Int(policy.MinReporters), networkFlagOf(policy.IPv4Network), networkFlagOf(policy.IPv6Network), describeThresholds(policy.Thresholds),
			})
		}
		return answer[[]api.Policy]{policies, table("POLICY MIN-REPORTERS IPV4-NETWORK IPV6-NETWORK THRESHOLDS", rows)}, err
	})
}

func describeThresholds(thresholds api.Thresholds) string {
	var pairs []string
	for _, slug := range slices.Sorted(maps.Keys(thresholds)) {
		pairs = append(pairs, slug+"="+words.Float(thresholds[slug]))
	}
	return strings.Join(pairs, " ")
}

// policyChange is the result of "irdb policy set".
type policyChange struct {
	// Policy is as it is saved, which after a dry run is unchanged.
	Policy  api.Policy  `json:"policy"`
	Preview api.Preview `json:"preview"`
}

func policySetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "set NAME", Short: "Change a policy's thresholds, witnesses or networks", Args: cobra.ExactArgs(1),
		Long:    "Changes what the flags name, and keeps the rest. Every consumer of the policy gets the new list at once.",
		Example: "  irdb policy set moderate --min-reporters 2 --dry-run\n  irdb policy set moderate --ipv4-network 24:5 --threshold spam=off",
	}
	var flags policyFlags
	flags.addTo(cmd)
	dryRun := cmd.Flags().Bool("dry-run", false, "only say how its list would change")
	cmd.MarkFlagsOneRequired(policyFlagNames...)
	return adminCommand(cmd, need{existing: true, scores: true}, func(ctx context.Context, s session, args []string) (none answer[policyChange], err error) {
		var done policyChange
		if done.Policy, err = s.policyArgument(ctx, args[0]); err != nil {
			return none, err
		}
		changes, err := flags.changes(cmd, done.Policy)
		if err != nil {
			return none, err
		}
		if done.Preview, err = s.PreviewChanges(ctx, done.Policy.ID, changes); err != nil {
			return none, err
		}
		if changes.MinReporters != nil {
			s.warnOfFewReporters(ctx, *changes.MinReporters)
		}
		added, removed, lines := *done.Preview.Added, *done.Preview.Removed, words.Count(done.Preview.Count, "line", "lines")
		if *dryRun {
			return answerf(done, "The list of %s would %s, and have %s. Nothing was saved.", args[0], words.ListChange(added, removed), lines), nil
		}
		done.Policy, err = s.Policies().Update(ctx, done.Policy.ID, changes)
		return answerf(done, "Saved %s. Its list has %s: %s added and %s removed.", args[0], lines, words.Int(added), words.Int(removed)), err
	})
}

func (s session) warnOfFewReporters(ctx context.Context, needed int) {
	reporters, err := s.Reporters().All(ctx)
	active := len(slices.DeleteFunc(reporters, func(r api.Reporter) bool { return !r.Active || r.TrustWeight == 0 }))
	if err == nil && needed > max(active, 1) {
		say(s.cmd, "Warning: with %s, no new address can have %d witnesses.", words.Count(active, "active reporter", "active reporters"), needed)
	}
}

// policyArgument is [session.policyNamed] for a command that takes the name as an argument.
func (s session) policyArgument(ctx context.Context, name string) (api.Policy, error) {
	policies, err := s.Policies().All(ctx)
	if i := slices.IndexFunc(policies, func(policy api.Policy) bool { return policy.Name == name }); i >= 0 {
		return policies[i], nil
	}
	return api.Policy{}, cmp.Or(err, usagef(`there is no policy %q; "irdb policy list" names them`, name))
}

func (s session) policyNamed(ctx context.Context, name string) (api.Policy, error) {
	policies, err := s.Policies().All(ctx)
	var names []string
	for _, policy := range policies {
		if policy.Name == name {
			return policy, nil
		}
		names = append(names, policy.Name)
	}
	return api.Policy{}, cmp.Or(err, usagef("--policy: must be one of %s", strings.Join(names, ", ")))
}
