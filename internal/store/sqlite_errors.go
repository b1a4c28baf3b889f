package store

import (
	"errors"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// sqliteErrors is keyed by primary result code.
var sqliteErrors = map[int]diagnosis{
	sqlite3.SQLITE_BUSY:     {lockTimeout, "another process holds the write lock of the SQLite file"},
	sqlite3.SQLITE_FULL:     {cause: "the disk is full"},
	sqlite3.SQLITE_READONLY: {cause: "the SQLite file is read-only"},
	sqlite3.SQLITE_IOERR:    {cause: "the disk gives errors, or is full"},
	sqlite3.SQLITE_CANTOPEN: {cause: "a file in DATA_DIR cannot be opened"},
}

// primaryCode masks off the upper bits of a result code, which only refine it.
const primaryCode = 0xff

func diagnoseSQLite(err error) diagnosis {
	if refusal, found := errors.AsType[*sqlite.Error](err); found && faultOf(err) == nil {
		return sqliteErrors[refusal.Code()&primaryCode]
	}
	return diagnosis{}
}

func isNotADatabase(err error) bool {
	refusal, found := errors.AsType[*sqlite.Error](err)
	return found && refusal.Code() == sqlite3.SQLITE_NOTADB
}
