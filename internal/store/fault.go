package store

import (
	"errors"
	"strings"

	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// The kinds of [Fault]. Each comes with [ErrUnavailable].
var (
	// ErrDamaged says that stored data cannot be read, or is missing.
	ErrDamaged = errors.New("the database is damaged")
	// ErrIncomplete says that the tables do not belong together.
	ErrIncomplete = errors.New("the database is incomplete, as it is while a dump is being restored")
	// ErrFileLost says that the SQLite file that we have open is no longer the one in DATA_DIR.
	ErrFileLost = errors.New("the database file is lost")
)

// DamageRemedy says what to do about [ErrDamaged].
const DamageRemedy = `run "irdb check", then restore a backup; without one, "irdb backup --salvage FILE" makes one from what can be read`

// Fault is a failure of the database whose text anyone may be shown.
type Fault struct {
	Kind   error
	Detail string
}

func (f *Fault) Error() string {
	if errors.Is(f.Kind, ErrDamaged) {
		return f.Kind.Error() + ": " + f.Detail + "; " + DamageRemedy
	}
	return f.Kind.Error() + ": " + f.Detail
}

// Unwrap returns the kind, and [ErrUnavailable].
func (f *Fault) Unwrap() []error { return []error{f.Kind, ErrUnavailable} }

// PublicText returns what anyone may be told of a failure of the database. A
// driver's own text is left out, since it may name a user or quote a stored value.
func PublicText(err error) string {
	if fault, found := errors.AsType[*Fault](err); found {
		return fault.Error()
	}
	if explained, found := errors.AsType[*explainedError](err); found {
		return explained.text
	}
	return ErrUnavailable.Error()
}

// faultOf recognizes the drivers' errors for damage and for a missing table. It returns nil for others.
func faultOf(err error) *Fault {
	damaged, tableMissing := false, false
	if refusal, found := errors.AsType[*sqlite.Error](err); found {
		code := refusal.Code() & primaryCode
		damaged = code == sqlite3.SQLITE_CORRUPT || code == sqlite3.SQLITE_NOTADB || refusal.Code() == sqlite3.SQLITE_IOERR_SHORT_READ
		tableMissing = strings.Contains(refusal.Error(), "no such table")
	}
	if refusal, found := errors.AsType[*pgconn.PgError](err); found {
		const dataCorrupted, indexCorrupted, undefinedTable = "XX001", "XX002", "42P01"
		damaged, tableMissing = refusal.Code == dataCorrupted || refusal.Code == indexCorrupted, refusal.Code == undefinedTable
	}
	if refusal, found := errors.AsType[*mysql.MySQLError](err); found {
		const badIndexFile, indexCorrupt, tableCorrupt = 1034, 1712, 1877
		damaged = refusal.Number == badIndexFile || refusal.Number == indexCorrupt || refusal.Number == tableCorrupt
		tableMissing = refusal.Number == mysqlNoSuchTable
	}
	switch {
	case damaged:
		return &Fault{ErrDamaged, "one of its pages cannot be read"}
	case tableMissing:
		return &Fault{ErrIncomplete, "a table is missing"}
	}
	return nil
}
