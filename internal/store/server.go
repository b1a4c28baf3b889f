package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"github.com/pressly/goose/v3"
)

const (
	connectTimeout = 2 * time.Second
	// firstAnswerTimeout bounds the wait at start for a server that takes a connection and then says nothing.
	firstAnswerTimeout = 30 * time.Second
	// connectionLife lets connections drift to a new primary in time.
	connectionLife = 5 * time.Minute
)

// server is the PostgreSQL or MySQL server that a URL names.
type server interface {
	driver.Connector
	dialect() *dialect
	// greet makes the first connection. It comes before any other use.
	greet(ctx context.Context) error
	// tryMigrate brings the schema up to date, or returns a [*waitError] if a lock is in the way.
	tryMigrate(ctx context.Context, logger *slog.Logger) error
	// risks describes the settings that put the data or the password at risk.
	risks(ctx context.Context, db *sql.DB) ([]string, error)
}

func openServer(ctx context.Context, rawURL string, logger *slog.Logger) (*Store, error) {
	srv, err := parseServer(rawURL)
	if err != nil {
		return nil, err
	}
	if err := makeReady(ctx, srv, logger); err != nil {
		return nil, fmt.Errorf("opening %s: %w", redacted(rawURL), srv.dialect().explainInFull(err))
	}
	s := newStore(srv.dialect(), sql.OpenDB(srv), sql.OpenDB(srv))
	s.readers.SetConnMaxLifetime(connectionLife)
	s.own.SetConnMaxLifetime(connectionLife)
	warnOfRisks(ctx, srv, s.own, logger)
	return s, nil
}

func parseServer(rawURL string) (server, error) {
	// After a slash in the password, its end would pass for the database's name, which errors quote.
	if parsed, err := url.Parse(rawURL); err == nil && parsed.User == nil && strings.Contains(parsed.EscapedPath(), "@") {
		return nil, errBadURL
	}
	if strings.HasPrefix(rawURL, "mysql://") {
		return newMySQLServer(rawURL)
	}
	return newPostgresServer(rawURL)
}

func makeReady(ctx context.Context, srv server, logger *slog.Logger) error {
	greeting, cancel := context.WithTimeout(ctx, firstAnswerTimeout)
	defer cancel()
	if err := srv.greet(greeting); err != nil {
		return err
	}
	return keepTrying(ctx, logger, func() error { return srv.tryMigrate(ctx, logger) })
}

func warnOfRisks(ctx context.Context, srv server, db *sql.DB, logger *slog.Logger) {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	risks, err := srv.risks(ctx, db)
	for _, risk := range risks {
		logger.Warn(risk)
	}
	if err != nil {
		logger.Warn("cannot check the database server's settings", "error", err)
	}
}

// redacted returns the hosts and the name in a database's URL.
func redacted(rawURL string) string {
	scheme, rest, _ := strings.Cut(rawURL, "://")
	rest, _, _ = strings.Cut(rest, "?")
	if _, err := url.PathUnescape(rest); err != nil || strings.Count(rawURL, "@") != strings.Count(rest, "@") {
		return "the database"
	}
	return scheme + "://" + rest[strings.LastIndexByte(rest, '@')+1:]
}

// allTables names the tables whose loss would harm. The schema may hold other programs' too.
func allTables() []string { return append([]string{"head", goose.DefaultTablename}, tables...) }
