// Package abuseipdb speaks version 2 of AbuseIPDB's API, so that its clients need only another host and key.
package abuseipdb

import (
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/query"
)

// Options configure a [Handler].
type Options struct {
	Auth     *auth.Service
	Ingest   *ingest.Service
	Verdicts *query.Verdicts
	Lists    *query.Lists
	Explorer *query.Explorer
	Bodies   *httpkit.Bodies
	Limiter  *httpkit.Limiter
	Now      func() time.Time
	Logger   *slog.Logger
}

// Handler is safe for concurrent use.
type Handler struct{ Options }

// New returns the handler of the protocol's routes.
func New(opts Options) *Handler { return &Handler{Options: opts} }

// Owns reports whether a path is one of the protocol's.
func Owns(path string) bool { return strings.HasPrefix(path, "/api/v2/") }

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) { http.NotFound(w, r) }
