package servertest

import (
	"context"
	"database/sql"
	"path"
	"testing"
)

// Session is one connection of the superuser, as an operator's client would have.
type Session struct {
	t    testing.TB
	db   *sql.DB
	conn *sql.Conn
}

// Session connects to the database of a URL from [Database.Create]. It ends with the test.
func (d *Database) Session(t testing.TB, url string) *Session {
	db := d.open(path.Base(url))
	s := &Session{t: t, db: db, conn: Must(db.Conn(context.Background()))}
	t.Cleanup(s.Close)
	return s
}

// Exec runs statements that must work.
func (s *Session) Exec(statements ...string) {
	s.t.Helper()
	for _, statement := range statements {
		if _, err := s.conn.ExecContext(context.Background(), statement); err != nil {
			s.t.Fatalf("%s: %v", statement, err)
		}
	}
}

// Value returns the one value that a query selects, or "" for NULL.
func (s *Session) Value(query string) string {
	s.t.Helper()
	var value sql.NullString
	if err := s.conn.QueryRowContext(context.Background(), query).Scan(&value); err != nil {
		s.t.Fatalf("%s: %v", query, err)
	}
	return value.String
}

// Close ends the session, and with it its locks.
func (s *Session) Close() {
	_ = s.conn.Close()
	_ = s.db.Close()
}
