package cli

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

func retractCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "retract NAME", Short: "Void what a reporter has sent since a time, or what is held", Args: cobra.ExactArgs(1),
		Long: "Voids what IRDB has received from the reporter since a time. Without --since, it voids just what is held.\n" +
			"If its token was stolen, revoke that first: what it sends afterwards counts.",
		Example: "  irdb reporter retract web-01 --since 2h --dry-run",
	}
	var since moment
	cmd.Flags().Var(&since, "since", "from when: a time ago such as 2h, a date, or a full time")
	input := func() (in api.RetractInput) {
		if since.at != nil {
			in.Since = *since.at
		}
		return in
	}
	adminCommand(cmd, recounts, func(ctx context.Context, s session, args []string) (none answer[api.Retraction], err error) {
		reporter, err := s.reporterNamed(ctx, args[0])
		if err != nil {
			return none, err
		}
		done, err := s.Retract(ctx, reporter.ID, input())
		text := fmt.Sprintf("Voided %s of %s%s. To take that back: irdb reporter undo %d",
			words.Count(done.Voided, "event", "events"), reporter.Name, choose(done.EndedHold, ", and ended its hold", ""), done.ID)
		reporter.Held = reporter.Held && !done.EndedHold
		return answer[api.Retraction]{done, withHold(text, reporter)}, err
	})
	return withDryRun(cmd, "void", func(ctx context.Context, s session, name string) (api.Impact, error) {
		reporter, err := s.reporterNamed(ctx, name)
		if err != nil {
			return api.Impact{}, err
		}
		return s.PreviewRetraction(ctx, reporter.ID, input())
	})
}

func retractionsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "retractions", Short: "List the latest retractions", Args: cobra.NoArgs}
	return adminCommand(cmd, need{existing: true}, func(ctx context.Context, s session, _ []string) (none answer[[]api.Retraction], err error) {
		page, err := s.Retractions(ctx, api.RetractionFilter{})
		if err != nil || len(page.Items) == 0 {
			return answerf(page.Items, "Nothing has been retracted."), err
		}
		reporters, err := s.Reporters().All(ctx)
		names := map[int64]string{}
		for _, reporter := range reporters {
			names[reporter.ID] = reporter.Name
		}
		var rows [][]string
		for _, r := range page.Items {
			rows = append(rows, []string{
				strconv.FormatInt(r.ID, 10), names[r.ReporterID], words.DateTime(r.Since), words.DateTime(r.CreatedAt), words.Int(r.Voided), choose(r.UndoneAt == nil, "in force", "undone"),
			})
		}
		return answer[[]api.Retraction]{page.Items, table("ID REPORTER FROM TO EVENTS STATE", rows)}, err
	})
}

func undoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "undo ID", Short: "Undo a retraction, and bring back any hold that it ended", Args: cobra.ExactArgs(1),
		Long: "Lets the events of a retraction count again, so try --dry-run first. If the retraction ended a hold,\n" +
			"that is back, and also holds all that the reporter has sent since.",
	}
	adminCommand(cmd, recounts, func(ctx context.Context, s session, args []string) (none answer[api.Retraction], err error) {
		done, err := withRetraction(ctx, args[0], s.UndoRetraction)
		if err != nil {
			return none, err
		}
		reporter, err := s.Reporters().Get(ctx, done.ReporterID)
		text := fmt.Sprintf("The retraction of %s of %s was undone on %s.", words.Count(done.Voided, "event", "events"), reporter.Name, words.DateTime(*done.UndoneAt))
		return answer[api.Retraction]{done, withHold(text, reporter)}, err
	})
	return withDryRun(cmd, "undo the retraction of", func(ctx context.Context, s session, id string) (api.Impact, error) {
		return withRetraction(ctx, id, s.PreviewUndo)
	})
}

func withRetraction[T any](ctx context.Context, id string, call func(context.Context, int64) (T, error)) (T, error) {
	number, _ := strconv.ParseInt(id, 10, 64)
	found, err := call(ctx, number)
	if client.CodeOf(err) == api.CodeNotFound {
		err = fmt.Errorf(`there is no retraction %q; "irdb reporter retractions" lists their ids`, id)
	}
	return found, err
}
