package cli

import (
	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/certs"
	"github.com/irdb-project/irdb/internal/server"
)

func caCommand() *cobra.Command {
	return &cobra.Command{
		Use: "ca", Short: "Print the certificate of the server's own authority, for IRDB_CA_FILE, curl or a browser", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, need{existing: true}, func(app *server.App) error {
				authority, err := certs.LoadAuthority(cmd.Context(), app.Store)
				if err == nil {
					_, err = cmd.OutOrStdout().Write(authority.PEM())
				}
				return err
			})
		},
	}
}
