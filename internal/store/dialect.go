package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pressly/goose/v3"
)

// dialect holds all that differs between the databases.
type dialect struct {
	// name is the folder of its migrations.
	name  string
	goose goose.Dialect
	// remote says that the database is a server, which can hang and has a clock of its own.
	remote bool

	snapshot                      sql.IsolationLevel
	writerSetup, begin, forUpdate string
	// clock selects the time in Unix milliseconds.
	clock string
	// lockMigrations waits until no other session migrates, and selects 1. The lock ends with the session.
	lockMigrations string
	// An INSERT takes up to 2^insertBits rows.
	insertBits int

	isDeadlock func(error) bool
	// refusedCommit reports whether a failed commit certainly had no effect.
	refusedCommit func(error) bool

	// numbered says that placeholders are $1, $2 and so on. rebound caches them by query.
	numbered bool
	rebound  sync.Map
}

// rebind adapts the placeholders of a query, which must hold no other question mark.
func (d *dialect) rebind(query string) string {
	if !d.numbered {
		return query
	}
	if cached, found := d.rebound.Load(query); found {
		return cached.(string)
	}
	parts := strings.Split(query, "?")
	for i := 1; i < len(parts); i++ {
		parts[i] = "$" + strconv.Itoa(i) + parts[i]
	}
	rebound := strings.Join(parts, "")
	d.rebound.Store(query, rebound)
	return rebound
}

const (
	connectTimeout = 2 * time.Second
	// connectionLife lets connections drift to a new primary in time.
	connectionLife = 5 * time.Minute
)

// errBadURL quotes nothing, since the URL holds a password.
var errBadURL = errors.New("DB_URL cannot be read; write special characters in the password as %XX, and check the parameters")

func openServer(ctx context.Context, rawURL string) (*Store, error) {
	d, connect := postgres, connectPostgres
	if strings.HasPrefix(rawURL, "mysql://") {
		d, connect = mysqlDialect, connectMySQL
	}
	// After a slash in the password, its end would pass for the database's name, which errors quote.
	if parsed, err := url.Parse(rawURL); err == nil && parsed.User == nil && strings.Contains(parsed.EscapedPath(), "@") {
		return nil, errBadURL
	}
	connector, err := connect(rawURL)
	if err != nil {
		return nil, err
	}
	s := newStore(d, sql.OpenDB(connector), sql.OpenDB(connector))
	s.readers.SetConnMaxLifetime(connectionLife)
	s.own.SetConnMaxLifetime(connectionLife)
	if err := s.migrateAlone(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("opening %s: %w", redacted(rawURL), err), s.Close())
	}
	return s, nil
}

// migrateAlone lets processes start together on an empty database.
func (s *Store) migrateAlone(ctx context.Context) error {
	conn, err := s.own.Conn(ctx)
	if err != nil {
		return err
	}
	defer (&session{conn: conn}).discard()
	var locked int
	if err := conn.QueryRowContext(ctx, s.dialect.lockMigrations).Scan(&locked); err != nil {
		return err
	} else if locked != 1 {
		return errors.New("another process has been migrating it for too long")
	}
	return migrate(ctx, s.dialect, s.own)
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
