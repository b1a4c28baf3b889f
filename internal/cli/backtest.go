package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

func backtestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "backtest [POLICY]", Short: "Show what a policy would have stopped, and how much it would have listed", Args: cobra.MaximumNArgs(1),
		Long: "Replays the stored reports under POLICY (default: moderate), with any changes that the flags name. Nothing is saved.\n" +
			"A report is stopped if earlier ones had already listed its address. LINES and ADDRESSES are the list's at the end of each day, in UTC.\n" +
			"It uses today's allowlist, and leaves out block feeds, manual blocks and the policy's cap.",
		Example: "  irdb backtest\n  irdb backtest paranoid --since 90d --ipv4-network 24:3",
	}
	var flags policyFlags
	var since, until moment
	flags.addTo(cmd)
	cmd.Flags().Var(&since, "since", "the start of the window: a time ago such as 90d, a date, or a full time (default: 30 days before its end)")
	cmd.Flags().Var(&until, "until", "the end of the window, which is not part of it (default: now)")
	return adminCommand(cmd, need{existing: true, slow: true}, func(ctx context.Context, s session, args []string) (none answer[api.Backtest], err error) {
		policy, err := s.policyArgument(ctx, append(args, api.DefaultPolicy)[0])
		if err != nil {
			return none, err
		}
		changes, err := flags.changes(cmd, policy)
		if err != nil {
			return none, err
		}
		found, err := s.Backtest(ctx, policy.ID, api.BacktestInput{PolicyInput: changes, Since: since.at, Until: until.at})
		name := policy.Name + choose(slices.ContainsFunc(policyFlagNames, cmd.Flags().Changed), " with these changes", "")
		return answer[api.Backtest]{found, describeBacktest(name, found)}, err
	})
}

func describeBacktest(policy string, found api.Backtest) string {
	var rows [][]string
	var most api.BacktestDay
	hasIPv6 := slices.ContainsFunc(found.Days, func(day api.BacktestDay) bool { return day.Addresses > float64(day.IPv4Addresses) })
	for _, day := range found.Days {
		row := []string{day.Day, words.Int(day.Reports), words.Int(day.Stopped), words.Int(day.Lines), words.Addresses(day.Addresses)}
		if hasIPv6 {
			row = append(row, words.Int(day.IPv4Addresses))
		}
		rows = append(rows, row)
		most.Lines, most.Addresses, most.IPv4Addresses = max(most.Lines, day.Lines), max(most.Addresses, day.Addresses), max(most.IPv4Addresses, day.IPv4Addresses)
	}
	return fmt.Sprintf("%s\nFrom %s to %s, %s would have stopped %s of %s (%s).\nAt the end of a day, its list had at most %s, and covered at most %s %s%s.",
		table("DAY REPORTS STOPPED LINES ADDRESSES"+choose(hasIPv6, " IPV4-ADDRESSES", ""), rows),
		words.DateTime(found.Since), words.DateTime(found.Until), policy,
		words.Int(found.Stopped), words.Count(found.Reports, "report", "reports"), words.Share(found.Stopped, found.Reports),
		words.Count(most.Lines, "line", "lines"), words.Addresses(most.Addresses), choose(most.Addresses == 1, "address", "addresses"),
		choose(hasIPv6, " ("+words.Int(most.IPv4Addresses)+" in IPv4)", ""))
}
