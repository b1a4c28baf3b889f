package cli

import (
	"bufio"
	"errors"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/password"
	"github.com/irdb-project/irdb/internal/server"
)

func passwordCommand() *cobra.Command {
	var fromStdin bool
	cmd := &cobra.Command{
		Use: "password", Short: "Give the local admin a new password, and end their sessions", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			chosen := password.Generate()
			if fromStdin {
				line := bufio.NewScanner(cmd.InOrStdin())
				line.Scan()
				chosen = line.Text()
			}
			return withApp(cmd, need{}, func(app *server.App) error {
				if app.Config().LocalAdmin.PasswordHash != "" {
					return errors.New("LOCAL_ADMIN_PASSWORD_HASH decides the password; change or unset it")
				}
				if err := app.Auth.SetPassword(cmd.Context(), auth.Caller{}, chosen); err != nil || fromStdin {
					return err
				}
				return result(cmd, "password: %s", chosen)
			})
		},
	}
	cmd.Flags().BoolVar(&fromStdin, "stdin", false, "read the password from standard input, in place of making one")
	return cmd
}
