package cli

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/queue"
)

const (
	requestTimeout = 2 * time.Minute
	// rateLimitTries bounds the waiting for a token that others use up.
	rateLimitTries = 30
)

// remote is the server that a client command calls.
type remote struct {
	*client.Client
	// kind is the kind of token that the command needs, if any.
	kind     api.TokenKind
	token    string
	settings config.Client
}

func newRemote(settings config.Client, kind api.TokenKind) remote {
	token := settings.TokenFor(kind)
	return remote{client.New(settings.URL, token, client.WithAuthorities(settings.Authorities)), kind, token, settings}
}

func connect(kind api.TokenKind) (remote, error) {
	source, err := config.Environment()
	if err != nil {
		return remote{}, err
	}
	settings, err := config.LoadClient(source)
	server := newRemote(settings, kind)
	switch {
	case err != nil || kind == "" || server.token != "":
	case errors.Is(settings.HostFileError, fs.ErrPermission):
		err = fmt.Errorf("%w; run this with sudo, or set IRDB_URL and IRDB_TOKEN", settings.HostFileError)
	case settings.HostFileError != nil:
		err = settings.HostFileError
	default:
		err = fmt.Errorf(`run "irdb join" here, or set IRDB_TOKEN or IRDB_TOKEN_FILE to a %s token; make one on the server with: irdb token create --kind %[1]s`, kind)
	}
	return server, err
}

// queue returns the reports that wait for this server.
func (r remote) queue(logger *slog.Logger) (*queue.Queue, error) {
	dir, err := r.settings.StateDir()
	waiting := &queue.Queue{StateDir: dir, URL: strings.TrimRight(r.settings.URL, "/"), Client: r.Client, Logger: logger}
	if token := r.settings.TokenFor(api.TokenReporter); r.kind == api.TokenReporter || strings.HasPrefix(token, api.TokenReporter.Mark()) {
		waiting.Token = token
	}
	return waiting, err
}

func clientLogger(cmd *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
}

// ask makes one request. It repeats it only after a 429, which changed nothing.
func ask[T any](ctx context.Context, server remote, request func(context.Context) (T, error)) (answer T, err error) {
	for try := 1; ; try++ {
		bounded, cancel := context.WithTimeout(ctx, requestTimeout)
		answer, err = request(bounded)
		cancel()
		if client.StatusOf(err) != http.StatusTooManyRequests || try == rateLimitTries {
			return answer, server.explain(err)
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return answer, ctx.Err()
		}
	}
}

// explain adds the remedy to the failures that have one.
func (r remote) explain(err error) error {
	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		return fmt.Errorf("%w; set IRDB_CA_FILE to the authority's certificate, which for IRDB's own is the output of \"irdb ca\" on the server. On a joined host, join again", err)
	}
	if _, unanswered := errors.AsType[*url.Error](err); unanswered && !errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w; is the server running, and is IRDB_URL right?", err)
	}
	switch status := client.StatusOf(err); {
	case status == http.StatusUnauthorized:
		return fmt.Errorf("%w; IRDB_TOKEN, or the one in IRDB_TOKEN_FILE, must be an active %s token. On a joined host, join again", err, r.kind)
	case client.CodeOf(err) == api.CodeForbidden:
		return fmt.Errorf("%w; the token's role is too low: changing blocks and the allowlist needs operator, and tokens, invites, hosts, feeds, policies and reporters need admin", err)
	case status == http.StatusBadRequest && client.CodeOf(err) == "" && strings.HasPrefix(r.settings.URL, "http://"):
		return fmt.Errorf("%w; if that port speaks TLS, IRDB_URL must start with https://", err)
	case status/100 == 3:
		return fmt.Errorf("%w; redirects are not followed, so IRDB_URL must be the final address of the API, not of the console", err)
	case status == http.StatusNotFound || status == http.StatusForbidden:
		return fmt.Errorf("%w; IRDB_URL must be the address of the API, not of the console, and have no path", err)
	}
	return err
}

// remoteCommand completes a command that makes one request and prints the answer as JSON.
func remoteCommand[T any](cmd *cobra.Command, kind api.TokenKind, request func(context.Context, remote, []string) (T, error)) *cobra.Command {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		server, err := connect(kind)
		if err != nil {
			return err
		}
		answer, err := ask(cmd.Context(), server, func(ctx context.Context) (T, error) { return request(ctx, server, args) })
		if err != nil {
			return err
		}
		return printJSON(cmd, answer)
	}
	return cmd
}
