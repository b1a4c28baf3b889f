package cli

import (
	"context"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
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
	settings config.Client
}

func connect(kind api.TokenKind) (remote, error) {
	source, err := config.Environment()
	if err != nil {
		return remote{}, err
	}
	cfg, err := config.LoadClient(source)
	if err == nil && kind != "" && cfg.Token == "" {
		err = fmt.Errorf("set IRDB_TOKEN or IRDB_TOKEN_FILE to a %s token; make one on the server with: irdb token create --kind %[1]s", kind)
	}
	return remote{client.New(cfg.URL, cfg.Token), kind, cfg}, err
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
		return fmt.Errorf("%w; to trust your own authority, set SSL_CERT_FILE to its certificate", err)
	}
	if _, unanswered := errors.AsType[*url.Error](err); unanswered && !errors.Is(err, context.Canceled) {
		return fmt.Errorf("%w; is the server running, and is IRDB_URL right?", err)
	}
	switch status := client.StatusOf(err); {
	case status == http.StatusUnauthorized:
		return fmt.Errorf("%w; IRDB_TOKEN, or the one in IRDB_TOKEN_FILE, must be an active %s token", err, r.kind)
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
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(answer)
	}
	return cmd
}
