package store

import (
	"math/bits"
	"strings"
)

// inserter adds many rows with few statements, and so few round trips.
type inserter struct {
	columns int
	// start is the statement for one row, and more is what each further row adds to it.
	start, more string
}

// Up to this many rows go to a server in one statement. Other statements have a
// power of two as their size, so that few are ever prepared.
const exactRows = 64

func newInserter(table string, columns []string) *inserter {
	row := placeholders(len(columns))
	return &inserter{columns: len(columns), start: "INSERT INTO " + table + " (" + strings.Join(columns, ", ") + ") VALUES " + row, more: ", " + row}
}

// run takes the values of all rows, one row after another.
func (in *inserter) run(tx *Tx, values []any) error {
	for len(values) > 0 {
		rows := len(values) / in.columns
		if rows > exactRows || !tx.dialect.remote {
			rows = 1 << min(bits.Len(uint(rows))-1, tx.dialect.insertBits)
		}
		if err := tx.exec(in.start+strings.Repeat(in.more, rows-1), values[:rows*in.columns]...); err != nil {
			return err
		}
		values = values[rows*in.columns:]
	}
	return nil
}
