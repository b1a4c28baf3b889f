package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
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

// policyFlags are the flags that change a policy, for saving or for a backtest.
type policyFlags struct {
	thresholds   []string
	minReporters int
	ipv4, ipv6   networkFlag
}

var policyFlagNames = []string{"threshold", "min-reporters", "ipv4-network", "ipv6-network"}

func (f *policyFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.thresholds, "threshold", nil, "the least score that lists an address, as `CATEGORY=SCORE` or CATEGORY=off; may be repeated")
	flags.IntVar(&f.minReporters, "min-reporters", 0, "how many reporters must have reported an address before it is listed")
	flags.Var(&f.ipv4, "ipv4-network", "list whole networks, as `PREFIX:MIN_ADDRESSES[:MIN_SCORE]` such as 24:5, or off")
	flags.Var(&f.ipv6, "ipv6-network", "the same `RULE` for IPv6, such as 64:3")
}

func (f *policyFlags) changes(cmd *cobra.Command, saved api.Policy) (api.PolicyInput, error) {
	changes := api.PolicyInput{IPv4Network: f.ipv4.rule, IPv6Network: f.ipv6.rule}
	if cmd.Flags().Changed("min-reporters") {
		changes.MinReporters = &f.minReporters
	}
	if f.thresholds != nil {
		changes.Thresholds = maps.Clone(saved.Thresholds)
	}
	for _, pair := range f.thresholds {
		slug, value, _ := strings.Cut(pair, "=")
		threshold, err := parseScore(value)
		_, has := changes.Thresholds[slug]
		switch {
		case value == "off" && !has:
			return changes, usagef("--threshold: the policy has none for %q", slug)
		case value == "off":
			delete(changes.Thresholds, slug)
		case err != nil:
			return changes, usagef("--threshold takes CATEGORY=SCORE, such as spam=1.5, or CATEGORY=off, not %q", pair)
		default:
			changes.Thresholds[slug] = threshold
		}
	}
	return changes, nil
}

// parseScore refuses what JSON cannot carry, such as NaN.
func parseScore(text string) (float64, error) {
	if strings.Trim(text, "0123456789.-") != "" {
		return 0, strconv.ErrSyntax
	}
	return strconv.ParseFloat(text, 64)
}

// networkFlag is a flag that takes a rule for networks.
type networkFlag struct{ rule api.Nullable[api.NetworkRule] }

func (f *networkFlag) Type() string { return "rule" }

func (f *networkFlag) String() string { return networkFlagOf(f.rule.Value) }

func networkFlagOf(rule *api.NetworkRule) string {
	if rule == nil {
		return ""
	}
	text := fmt.Sprintf("%d:%d", rule.Prefix, rule.MinAddresses)
	if rule.MinScore != nil {
		text += ":" + words.Float(*rule.MinScore)
	}
	return text
}

var errNetworkFlag = errors.New("must be PREFIX:MIN_ADDRESSES or PREFIX:MIN_ADDRESSES:MIN_SCORE, such as 24:5, or off")

func (f *networkFlag) Set(text string) error {
	if text == "off" {
		f.rule = api.Null[api.NetworkRule]()
		return nil
	}
	parts := strings.SplitN(strings.TrimPrefix(text, "/"), ":", 3)
	if len(parts) < 2 {
		return errNetworkFlag
	}
	prefix, badPrefix := strconv.Atoi(parts[0])
	addresses, badAddresses := strconv.Atoi(parts[1])
	if badPrefix != nil || badAddresses != nil {
		return errNetworkFlag
	}
	rule := api.NetworkRule{Prefix: prefix, MinAddresses: addresses}
	if len(parts) == 3 {
		least, err := parseScore(parts[2])
		if err != nil {
			return errNetworkFlag
		}
		rule.MinScore = &least
	}
	f.rule = api.Set(rule)
	return nil
}
