package server

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/certs"
	"github.com/irdb-project/irdb/internal/console"
	"github.com/irdb-project/irdb/internal/rules"
)

// tlsPort holds handshakes back too, since the certificate may come from the database.
type tlsPort struct {
	port
	// source is set before the gate opens.
	source *certs.Source
}

func (p *ports) listenTLS(ctx context.Context, addr string) (*tlsPort, error) {
	listener, opened, err := bind(ctx, "https", addr, "TLS_LISTEN")
	if err != nil {
		return nil, err
	}
	secure := &tlsPort{port: opened}
	server := newStandardServer(opened.gate, slog.New(quietHandshakes{p.logger.Handler()}))
	server.TLSConfig = &tls.Config{
		MinVersion: tls.VersionTLS12, NextProtos: certs.Protocols,
		GetCertificate: func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
			if !secure.await() {
				return nil, errors.New("the server is still loading")
			}
			return secure.source.Certificate(hello)
		},
	}
	p.run(server, func() error { return server.ServeTLS(listener, "", "") })
	return secure, nil
}

// quietHandshakes logs failed handshakes only for debugging, since scanners cause them all day.
type quietHandshakes struct{ slog.Handler }

func (q quietHandshakes) Handle(ctx context.Context, record slog.Record) error {
	if strings.HasPrefix(record.Message, "http: TLS handshake error") || strings.HasPrefix(record.Message, "http2: ") {
		record.Level = slog.LevelDebug
		if !q.Enabled(ctx, record.Level) {
			return nil
		}
	}
	return q.Handler.Handle(ctx, record)
}

// newCertificates returns the source of the TLS listener, which hosts reach at endpointURL.
func (a *App) newCertificates(ctx context.Context, endpointURL string) (*certs.Source, error) {
	names := []string{"localhost", hostOf(endpointURL)}
	if machine, err := os.Hostname(); err == nil && !strings.ContainsFunc(machine, func(r rune) bool { return r <= ' ' || r > '~' }) {
		names = append(names, strings.ToLower(machine))
	}
	pinned := &pinnedNames{}
	return certs.New(ctx, a.Store, certs.Options{
		Settings: a.Config().TLS, Outbound: a.Config().Outbound, Names: names, Now: time.Now, Logger: a.opts.Logger,
		Pinned:  func() []string { return pinned.of(a.Engine.View().Catalog) },
		Refresh: func() { a.Engine.FreshView(ctx) },
	})
}

func hostOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return "localhost"
	}
	return strings.ToLower(strings.TrimSuffix(parsed.Hostname(), "."))
}

// pinnedNames caches the hosts in the URLs of the invites that pin our authority.
type pinnedNames struct {
	mu      sync.Mutex
	catalog *rules.Catalog
	names   []string
}

func (p *pinnedNames) of(catalog *rules.Catalog) []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if catalog != p.catalog {
		p.catalog, p.names = catalog, nil
		for _, invite := range catalog.Invites.All() {
			// One that was revoked before any use was probably mistyped.
			if name := hostOf(invite.URL); invite.Pinned && (invite.Used > 0 || invite.RevokedAt.IsZero()) && !slices.Contains(p.names, name) {
				p.names = append(p.names, name)
			}
		}
	}
	return p.names
}

// withConsole serves the console's paths beside those of the API.
func withConsole(api, web http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if console.Owns(r.URL.Path) {
			web.ServeHTTP(w, r)
		} else {
			api.ServeHTTP(w, r)
		}
	})
}
