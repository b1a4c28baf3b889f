package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

func forgiveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "forgive IP", Short: "Clear an address's scores, threat and reputation", Args: cobra.ExactArgs(1)}
	reason := cmd.Flags().String("reason", "", "a note to keep in its history")
	return adminCommand(cmd, need{existing: true, scores: true}, func(ctx context.Context, s session, args []string) (answer[api.AddressDetail], error) {
		detail, err := s.Forgive(ctx, args[0], api.ForgiveInput{Reason: *reason})
		return answerf(detail, "Forgave %s.\n%s", detail.IP, explainWithRemedies(detail)), err
	})
}

func whyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "why IP", Short: "Say in plain words whether an address is blocked, and why", Args: cobra.ExactArgs(1),
		Long: "Says whether an address is blocked, by which policies, why and until when, and shows its latest events.\n" +
			"With only a consumer token, as on a joined host, it gives the verdict of that consumer's policy.",
	}
	adminCommand(cmd, need{existing: true, scores: true}, func(ctx context.Context, s session, args []string) (answer[api.AddressDetail], error) {
		detail, err := s.Address(ctx, args[0])
		return answerf(detail, "%s\n%s", explainWithRemedies(detail), latestEvents(detail)), err
	})
	return orAsConsumer(cmd, func(ctx context.Context, server remote, args []string) (answer[api.Lookup], error) {
		lookup, err := server.Lookup(ctx, args[0])
		text := words.ExplainLookup(lookup)
		if target, _ := parseTarget(lookup.IP); lookup.Blocked && slices.ContainsFunc(server.settings.NeverBlock, target.Overlaps) {
			text += " But irdb sync spares it on this host."
		}
		return answer[api.Lookup]{lookup, text}, err
	})
}

func latestEvents(detail api.AddressDetail) string {
	const mostShown = 10
	if len(detail.History) == 0 {
		return ""
	}
	var rows [][]string
	for _, event := range detail.History[:min(len(detail.History), mostShown)] {
		what := strings.TrimSpace(strings.ReplaceAll(string(event.Kind), "_", " ") + " " + cmp.Or(event.Category, event.Rule, event.IPOrCIDR))
		if event.Voided {
			what += " (voided)"
		} else if event.Held {
			what += " (held)"
		}
		rows = append(rows, []string{words.DateTime(*cmp.Or(event.ObservedAt, &event.At)), what, event.Reporter})
	}
	return "\n" + table("WHEN EVENT FROM", rows)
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
