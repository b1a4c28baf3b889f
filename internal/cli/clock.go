package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/server"
)

func clockCommand() *cobra.Command {
	return parentCommand("clock", "Deal with a clock that has jumped", &cobra.Command{
		Use: "accept", Short: "Go by the clock as it now reads", Args: cobra.NoArgs,
		Long: "After a jump of the clock, or an outage of over 30 days, IRDB counts on from the last good time and deletes nothing.\n" +
			"Run this once you are sure that the clock is right: the database server's, or with SQLite this machine's.\n" +
			"Running servers follow at once. Events that are dated in the future move back.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, need{existing: true}, func(app *server.App) error {
				if err := app.Upkeep.AcceptClock(cmd.Context(), auth.Caller{}); err != nil {
					return err
				}
				say(cmd, "IRDB now goes by the time %s.", app.Engine.Now().UTC().Format(time.RFC3339))
				return nil
			})
		},
	})
}
