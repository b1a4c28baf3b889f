package cli

import (
	"errors"
	"fmt"
	"maps"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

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
