package store

import "strings"

type column struct {
	name string
	// field points into a record, directly or through an adapter.
	field any
}

// Table maps records of type T to rows with an id.
type Table[T any] struct {
	name    string
	id      func(*T) *int64
	columns func(*T) []column
}

// ID returns the id of record.
func (t *Table[T]) ID(record T) int64 { return *t.id(&record) }

func (t *Table[T]) bind(record *T) (names []string, fields []any) {
	for _, col := range t.columns(record) {
		names, fields = append(names, col.name), append(fields, col.field)
	}
	return append(names, "id"), append(fields, t.id(record))
}

func placeholders(n int) string { return "(?" + strings.Repeat(", ?", n-1) + ")" }

// Insert adds record and sets its id.
func (t *Table[T]) Insert(tx *Tx, record *T) (err error) {
	if *t.id(record), err = tx.nextID(t.name); err != nil {
		return err
	}
	names, fields := t.bind(record)
	return tx.exec("INSERT INTO "+t.name+" ("+strings.Join(names, ", ")+") VALUES "+placeholders(len(names)), fields...)
}

// Update overwrites the row that has record's id.
func (t *Table[T]) Update(tx *Tx, record T) error {
	names, fields := t.bind(&record)
	return tx.exec("UPDATE "+t.name+" SET "+strings.Join(names[:len(names)-1], " = ?, ")+" = ? WHERE id = ?", fields...)
}

// Delete removes a row, if it is there.
func (t *Table[T]) Delete(tx *Tx, id int64) error {
	return tx.exec("DELETE FROM "+t.name+" WHERE id = ?", id)
}

// Get returns one record, or [ErrNotFound].
func (t *Table[T]) Get(tx *Tx, id int64) (record T, err error) {
	records, err := t.list(tx, "WHERE id = ? LIMIT 1", id)
	if err != nil {
		return record, err
	}
	if len(records) == 0 {
		return record, ErrNotFound
	}
	return records[0], nil
}

// All returns every record, in order of id.
func (t *Table[T]) All(tx *Tx) ([]T, error) { return t.list(tx, "ORDER BY id") }

func (t *Table[T]) list(tx *Tx, clauses string, args ...any) (records []T, err error) {
	var record, blank T
	names, fields := t.bind(&record)
	err = tx.query("SELECT "+strings.Join(names, ", ")+" FROM "+t.name+" "+clauses, args, fields, func() error {
		records = append(records, record)
		record = blank
		return nil
	})
	return records, err
}

// Window is a part of a sorted result.
type Window struct{ Offset, Limit int }

// conditions is a WHERE clause under construction.
type conditions struct {
	clauses []string
	args    []any
}

func (c *conditions) addIf(wanted bool, clause string, arg any) {
	if wanted {
		c.clauses, c.args = append(c.clauses, clause), append(c.args, arg)
	}
}

// Page returns a window of the table, oldest first, and the size of the table.
func (t *Table[T]) Page(tx *Tx, window Window) ([]T, int, error) {
	return t.page(tx, conditions{}, "id", window)
}

func (t *Table[T]) newestFirst(tx *Tx, filter conditions, window Window) ([]T, int, error) {
	return t.page(tx, filter, "id DESC", window)
}

// page returns a window of the matching records, and how many match.
func (t *Table[T]) page(tx *Tx, filter conditions, order string, window Window) (records []T, total int, err error) {
	where := ""
	if len(filter.clauses) > 0 {
		where = "WHERE " + strings.Join(filter.clauses, " AND ")
	}
	if err := tx.queryRow("SELECT COUNT(*) FROM "+t.name+" "+where, filter.args, &total); err != nil {
		return nil, 0, err
	}
	records, err = t.list(tx, where+" ORDER BY "+order+" LIMIT ? OFFSET ?", append(filter.args, window.Limit, window.Offset)...)
	return records, total, err
}
