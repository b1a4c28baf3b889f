package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/server"
)

func tokenCommand() *cobra.Command {
	return parentCommand("token", "Create API tokens", tokenCreateCommand())
}

func tokenCreateCommand() *cobra.Command {
	var want admin.NamedToken
	var lifetime span
	cmd := &cobra.Command{
		Use: "create", Short: "Create a token and print it, this once", Args: cobra.NoArgs,
		Long: "Creates a token, and its reporter or consumer if that is missing. A running server accepts it at once.",
		Example: "  irdb token create --kind reporter --name web-01\n" +
			"  irdb token create --kind consumer --name edge --policy moderate\n" +
			"  irdb token create --kind admin --role viewer",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, need{}, func(app *server.App) error {
				if cmd.Flags().Changed("expires-in") {
					want.ExpiresAt = new(app.Engine.Now().Add(time.Duration(lifetime)))
				}
				token, err := app.Admin.IssueNamedToken(cmd.Context(), auth.Caller{}, want)
				if err != nil {
					return asFlagError(err)
				}
				return result(cmd, "%s", token.RawToken)
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar((*string)(&want.Kind), "kind", "", "reporter, consumer or admin")
	flags.StringVar(&want.Name, "name", "", "the reporter or consumer that the token is for")
	flags.StringVar(&want.Policy, "policy", "", "the policy of a new consumer, such as strict, moderate or paranoid")
	flags.StringVar((*string)(&want.Role), "role", "", "the role of an admin token: viewer, operator or admin")
	flags.Var(&lifetime, "expires-in", "how long the token works, such as 30d or 12h (default: until revoked)")
	return cmd
}

// span is a flag that takes a duration, or whole days.
type span time.Duration

func (s *span) Type() string { return "duration" }

func (s *span) String() string { return strings.TrimPrefix(time.Duration(*s).String(), "0s") }

func (s *span) Set(text string) error {
	if count, inDays := strings.CutSuffix(text, "d"); inDays {
		if days, err := strconv.ParseUint(count, 10, 16); err == nil {
			text = fmt.Sprint(24*days, "h")
		}
	}
	length, err := time.ParseDuration(text)
	*s = span(length)
	return err
}

// asFlagError words a refusal in terms of flags, which are named like the fields.
func asFlagError(err error) error {
	refusal, refused := errors.AsType[*api.Error](err)
	if !refused || refusal.Details == nil {
		return err
	}
	flags := api.Details{}
	for field, problem := range refusal.Details {
		if field == "expires_at" {
			field = "expires-in"
		}
		flags["--"+field] = problem
	}
	return usagef("%s", flags)
}
