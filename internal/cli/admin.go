package cli

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/words"
)

// session is the admin API, over the network or straight on the database.
type session struct {
	*client.Client
	cmd *cobra.Command
	// app is nil over the network.
	app *server.App
}

// answer is a command's result: for a program, and for a person.
type answer[T any] struct {
	value T
	text  string
}

func answerf[T any](value T, format string, args ...any) answer[T] {
	return answer[T]{value, fmt.Sprintf(format, args...)}
}

const jsonFlag = "json"

func addJSONFlag(cmd *cobra.Command) { cmd.Flags().Bool(jsonFlag, false, "print the result as JSON") }

func (a answer[T]) print(cmd *cobra.Command) error {
	if asJSON, _ := cmd.Flags().GetBool(jsonFlag); asJSON {
		return printJSON(cmd, a.value)
	}
	return result(cmd, "%s", strings.TrimRight(a.text, "\n"))
}

// adminCommand completes a command that needs the admin API.
func adminCommand[T any](cmd *cobra.Command, needs need, run func(ctx context.Context, s session, args []string) (answer[T], error)) *cobra.Command {
	addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withAdmin(cmd, needs, func(ctx context.Context, s session) error {
			found, err := run(ctx, s, args)
			if err != nil {
				return err
			}
			return found.print(cmd)
		})
	}
	return cmd
}

// orAsConsumer lets a command of [adminCommand] do what it can on a machine that has only a consumer token.
func orAsConsumer[T any](cmd *cobra.Command, run func(ctx context.Context, server remote, args []string) (answer[T], error)) *cobra.Command {
	asAdmin := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := enterIfInside(); err != nil {
			return err
		}
		// First, since looking for the database may change the directory and the user.
		server, noToken := connect(api.TokenConsumer)
		err := asAdmin(cmd, args)
		if !errors.Is(err, errNoAdminAccess) || noToken != nil || !strings.HasPrefix(server.token, api.TokenConsumer.Mark()) {
			return err
		}
		if err := actAsSelf(); err != nil {
			return err
		}
		found, err := ask(cmd.Context(), server, func(ctx context.Context) (answer[T], error) { return run(ctx, server, args) })
		if err != nil {
			return err
		}
		return found.print(cmd)
	}
	return cmd
}

var errNoAdminAccess = errors.New(`run this on the server, or set IRDB_URL and IRDB_TOKEN to an admin token from "irdb token create --kind admin --role admin"`)

// needsSudo is [errNoAdminAccess] for a user who cannot look for an installed server.
type needsSudo struct{}

func (needsSudo) Error() string { return "run this with sudo, or set IRDB_URL and IRDB_TOKEN" }

func (needsSudo) Unwrap() error { return errNoAdminAccess }

// withAdmin uses an admin token if there is one, and else the server's database.
func withAdmin(cmd *cobra.Command, needs need, use func(context.Context, session) error) error {
	if err := enterIfInside(); err != nil {
		return err
	}
	source, err := config.Environment()
	if err != nil {
		// It is another program's, or withApp names it.
		source = os.Getenv
	}
	settings, err := config.LoadClient(source)
	if err != nil {
		return err
	}
	token := settings.TokenFor(api.TokenAdmin)
	isAdmins := token != "" && !strings.HasPrefix(token, api.TokenReporter.Mark()) && !strings.HasPrefix(token, api.TokenConsumer.Mark())
	if isAdmins {
		server := newRemote(settings, api.TokenAdmin)
		ctx, cancel := context.WithTimeout(cmd.Context(), requestTimeout)
		defer cancel()
		if needs.slow {
			ctx = cmd.Context()
		}
		return server.explain(asFlagError(use(ctx, session{Client: server.Client, cmd: cmd})))
	}
	namedURL := source("IRDB_URL")
	if err := enterInstallation(); errors.Is(err, errClosed) {
		return needsSudo{}
	} else if err != nil {
		return err
	}
	if source, err = config.Environment(); err != nil {
		return err
	}
	// Only settings that are meant for a server justify a new database.
	if !hasServerSettings(source) && !exists(store.DatabasePath("data")) {
		return fmt.Errorf("there is no admin token, and no server has been started here: %w", errNoAdminAccess)
	}
	needs.quiet = true
	return withApp(cmd, needs, func(app *server.App) error {
		if !isMeant(cmd.Context(), app, namedURL, settings) {
			return fmt.Errorf("the database here is not that of %s: %w", settings.URL, errNoAdminAccess)
		}
		before := app.Engine.View().Seq
		err := use(cmd.Context(), session{Client: app.SystemClient(), cmd: cmd, app: app})
		if app.Engine.View().Seq != before {
			// So that a running server has the change by the time of the user's next command.
			time.Sleep(2 * engine.PollInterval)
		}
		return asFlagError(err)
	})
}

// isMeant is false if the client's settings show that the user has another server in mind. namedURL may be empty.
func isMeant(ctx context.Context, app *server.App, namedURL string, settings config.Client) bool {
	token := settings.TokenFor(api.TokenConsumer)
	isOwnToken := app.Engine.View().Catalog.Tokens.ByName(auth.TokenHash(token)) != nil
	endpoint, _ := app.Endpoint(ctx)
	hasServed := endpoint.LocalURL != ""
	if namedURL == "" {
		return token == "" || isOwnToken || hasServed
	}
	isOwnPort := portOf(namedURL) == portOf(endpoint.LocalURL) || portOf(namedURL) == portOf(endpoint.URL)
	return config.SameURL(namedURL, endpoint.URL) || words.IsLoopback(namedURL) && (isOwnPort || isOwnToken || !hasServed && token == "")
}

func portOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return parsed.Port()
}
