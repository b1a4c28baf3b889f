package cli

import (
	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/store"
)

func migrateCommand() *cobra.Command {
	return &cobra.Command{
		Use: "migrate", Short: "Create the database or bring it up to date, as serve does", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, need{here: true}, func(app *server.App) error {
				return app.Store.Read(cmd.Context(), func(tx *store.Tx) error {
					schema, err := tx.SchemaVersion()
					if err == nil {
						say(cmd, "The database is up to date (schema %d).", schema)
					}
					return err
				})
			})
		},
	}
}

func scoresCommand() *cobra.Command {
	return parentCommand("scores", "Maintain the scores", &cobra.Command{
		Use: "rebuild", Short: "Work out every score afresh from the log", Args: cobra.NoArgs,
		Long: "Works out every score afresh from the log and saves a checkpoint. Running servers rebuild theirs too.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, need{existing: true, scores: true}, func(app *server.App) error {
				if err := app.Upkeep.RebuildScores(cmd.Context(), auth.Caller{}); err != nil {
					return err
				}
				saved, err := app.Engine.ReplaceCheckpoint(cmd.Context())
				if err == nil {
					say(cmd, "Rebuilt %d scores from %d log entries.", saved, app.Engine.View().Seq)
				}
				return err
			})
		},
	})
}
