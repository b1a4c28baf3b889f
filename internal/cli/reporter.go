package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

func reporterCommand() *cobra.Command {
	return parentCommand("reporter", "Limit, release or retract a reporter",
		reporterListCommand(), limitCommand(), releaseCommand(), retractCommand(), retractionsCommand(), undoCommand())
}

func (s session) reporterNamed(ctx context.Context, name string) (api.Reporter, error) {
	reporters, err := s.Reporters().All(ctx)
	if err != nil {
		return api.Reporter{}, err
	}
	i := slices.IndexFunc(reporters, func(reporter api.Reporter) bool { return reporter.Name == name })
	if i < 0 {
		return api.Reporter{}, fmt.Errorf(`there is no reporter %q; "irdb reporter list" names them`, name)
	}
	return reporters[i], nil
}

func reporterListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "Show each reporter's trust and limit, and whether it is held", Args: cobra.NoArgs}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, _ []string) (answer[[]api.Reporter], error) {
		reporters, err := s.Reporters().All(ctx)
		var rows [][]string
		for _, reporter := range reporters {
			state, limit := choose(reporter.Active, "active", "deactivated"), ""
			if reporter.Held {
				state = choose(reporter.Active, "", "deactivated, ") + "held since " + words.DateTime(*reporter.HeldSince)
			}
			if reporter.MaxAddressesPerHour != nil {
				limit = words.Int(*reporter.MaxAddressesPerHour)
			}
			rows = append(rows, []string{reporter.Name, words.Float(reporter.TrustWeight), limit, relativeOr(reporter.LastSeenAt, "never"), state})
		}
		return answer[[]api.Reporter]{append([]api.Reporter{}, reporters...), table("REPORTER TRUST LIMIT SEEN STATE", rows)}, err
	})
}

// describeHold says what a held reporter's admin can do.
func describeHold(reporter api.Reporter) string {
	return fmt.Sprintf("The reporter %s has been held since %s, and counts nothing. \"irdb reporter release\" lets its events count, and \"irdb reporter retract\" voids them.",
		reporter.Name, words.DateTime(*reporter.HeldSince))
}

// withHold adds a line to a text if a reporter is held.
func withHold(text string, reporter api.Reporter) string {
	if reporter.Held {
		return text + "\n" + describeHold(reporter)
	}
	return text
}

func limitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "limit NAME N|off", Short: "Hold a reporter when it names more than N addresses in an hour", Args: cobra.ExactArgs(2),
		Example: "  irdb reporter limit web-01 1000",
	}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, args []string) (none answer[api.Reporter], err error) {
		limit, text := api.Null[int](), args[0]+" has no limit."
		if args[1] != "off" {
			most, err := strconv.Atoi(args[1])
			if err != nil {
				return none, usagef("the limit must be a whole number or off, not %q", args[1])
			}
			limit, text = api.Set(most), args[0]+" may name "+words.Count(most, "address", "addresses")+" an hour."
		}
		reporter, err := s.reporterNamed(ctx, args[0])
		if err == nil {
			reporter, err = s.Reporters().Update(ctx, reporter.ID, api.ReporterInput{MaxAddressesPerHour: limit})
		}
		return answer[api.Reporter]{reporter, withHold(text, reporter)}, err
	})
}

// recounts is the need of a command that changes which events count.
var recounts = need{existing: true, scores: true, slow: true}

// withDryRun gives a command of [adminCommand] a flag that has it only say what it would do to the events of its argument.
func withDryRun(cmd *cobra.Command, verb string, preview func(ctx context.Context, s session, arg string) (api.Impact, error)) *cobra.Command {
	dryRun, act := cmd.Flags().Bool("dry-run", false, "only say how each policy's list would change"), cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !*dryRun {
			return act(cmd, args)
		}
		return withAdmin(cmd, recounts, func(ctx context.Context, s session) error {
			impact, err := preview(ctx, s, args[0])
			if err != nil {
				return err
			}
			return answerf(impact, "This would %s %s.\n%sNothing was changed.", verb, words.Count(impact.Entries, "event", "events"), describeImpact(impact)).print(cmd)
		})
	}
	return cmd
}

func describeImpact(impact api.Impact) (text string) {
	const mostShown = 5
	examples := func(verb string, lines []string) string {
		return choose(len(lines) == 0, "", "  "+verb+" "+strings.Join(lines[:min(len(lines), mostShown)], " ")+choose(len(lines) > mostShown, " …\n", "\n"))
	}
	for _, policy := range impact.Policies {
		text += fmt.Sprintf("The list of %s would %s, and have %s.\n", policy.Policy, words.ListChange(policy.Added, policy.Removed), words.Count(policy.Count, "line", "lines"))
		text += examples("+", policy.AddedSample) + examples("-", policy.RemovedSample)
	}
	return text
}

func releaseCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "release NAME", Short: "Let a held reporter's events count", Args: cobra.ExactArgs(1)}
	adminCommand(cmd, recounts, func(ctx context.Context, s session, args []string) (none answer[api.Release], err error) {
		reporter, err := s.reporterNamed(ctx, args[0])
		if err != nil {
			return none, err
		}
		done, err := s.Release(ctx, reporter.ID)
		if !reporter.Held && done.Released == 0 {
			return answerf(done, "%s is not held.", reporter.Name), err
		}
		return answerf(done, "Released %s, with %s.", reporter.Name, words.Count(done.Released, "event", "events")), err
	})
	return withDryRun(cmd, "release", func(ctx context.Context, s session, name string) (api.Impact, error) {
		reporter, err := s.reporterNamed(ctx, name)
		if err != nil {
			return api.Impact{}, err
		}
		return s.PreviewRelease(ctx, reporter.ID)
	})
}
