package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"time"

	"github.com/irdb-project/irdb/internal/event"
)

// Tx is a transaction of [Store.Read] or [Store.Write], for one goroutine.
type Tx struct {
	ctx  context.Context
	conn interface {
		ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
		QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	}
	dialect *dialect
	head    event.Position
	pruned  int64
	// unbounded lets statements take as long as the caller waits.
	unbounded bool
}

// Head returns the end of the log.
func (tx *Tx) Head() event.Position { return tx.head }

// Touch makes a change that means nothing, so that the commit is a real one: it
// reaches the disk and any synchronous standby, as does all that came before.
func (tx *Tx) Touch() error { return tx.exec("UPDATE head SET touches = touches + 1") }

// plain converts arguments, in place, to the few types that every driver treats alike.
func plain(args []any) ([]any, error) {
	for i, arg := range args {
		if _, isNumber := arg.(int64); isNumber {
			continue // most are
		}
		value, err := driver.DefaultParameterConverter.ConvertValue(arg)
		if err != nil {
			return nil, err
		}
		args[i] = value
		if value == any(true) {
			args[i] = int64(1)
		} else if value == any(false) {
			args[i] = int64(0)
		}
	}
	return args, nil
}

func (tx *Tx) exec(query string, args ...any) error {
	_, err := tx.execCounting(query, args...)
	return err
}

func (tx *Tx) execCounting(query string, args ...any) (rows int64, err error) {
	if args, err = plain(args); err != nil {
		return 0, err
	}
	err = tx.within(statementTimeout, func() error {
		result, err := tx.conn.ExecContext(tx.ctx, tx.dialect.rebind(query), args...)
		if err == nil {
			rows, err = result.RowsAffected()
		}
		return err
	})
	return rows, unavailable(err)
}

// query scans each row into targets and then calls each.
func (tx *Tx) query(query string, args, targets []any, each func() error) error {
	args, err := plain(args)
	if err != nil {
		return err
	}
	return tx.within(statementTimeout, func() error { return tx.scan(query, args, targets, each) })
}

func (tx *Tx) scan(query string, args, targets []any, each func() error) error {
	rows, err := tx.conn.QueryContext(tx.ctx, tx.dialect.rebind(query), args...)
	if err != nil {
		return unavailable(err)
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil && tx.ctx.Err() == nil && rows.Err() == nil {
			return fmt.Errorf("%w (%w)", &Fault{ErrDamaged, "a row holds a value of the wrong form"}, err)
		} else if err != nil {
			return unavailable(err)
		}
		if err := each(); err != nil {
			return err
		}
	}
	return unavailable(rows.Err())
}

func (tx *Tx) queryRow(query string, args []any, targets ...any) error {
	found := false
	err := tx.query(query, args, targets, func() error {
		found = true
		return nil
	})
	if err == nil && !found {
		return ErrNotFound
	}
	return err
}

// queryStrings is for a query with one column of text.
func (tx *Tx) queryStrings(query string, args ...any) (all []string, err error) {
	var text string
	err = tx.query(query, args, []any{&text}, func() error {
		all = append(all, text)
		return nil
	})
	return all, err
}

// nextID hands out ids that are never reused. They are ours, not the
// database's, so that they mean the same after a restore anywhere.
func (tx *Tx) nextID(table string) (int64, error) {
	var last sql.NullInt64
	// A row that was inserted by hand may be ahead of the sequence.
	var highest int64
	err := tx.queryRow("SELECT (SELECT last_id FROM sequences WHERE name = ?), (SELECT COALESCE(MAX(id), 0) FROM "+table+")", []any{table}, &last, &highest)
	if err != nil {
		return 0, err
	}
	id := max(last.Int64, highest) + 1
	if !last.Valid {
		return id, tx.exec("INSERT INTO sequences (name, last_id) VALUES (?, ?)", table, id)
	}
	return id, tx.exec("UPDATE sequences SET last_id = ? WHERE name = ?", id, table)
}

// within limits the wait for a server, unless there is a limit already. One
// connection can go silent while the watcher's works.
func (tx *Tx) within(limit time.Duration, step func() error) error {
	if _, limited := tx.ctx.Deadline(); limited || !tx.dialect.remote || tx.unbounded {
		return step()
	}
	outer := tx.ctx
	ctx, cancel := context.WithTimeout(outer, limit)
	tx.ctx = ctx
	defer func() {
		tx.ctx = outer
		cancel()
	}()
	return step()
}
