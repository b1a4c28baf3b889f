package store

import (
	"database/sql"
	"slices"
	"strings"
)

// tables lists every table, each after those that it refers to.
var tables = []string{
	"sequences", "marks", "log", "checkpoints", "checkpoint_parts", "categories", "policies", "manual_blocks", "allowlist",
	"reporters", "retractions", "consumers", "api_tokens", "users", "oidc_role_mappings", "category_mappings", "audit_log", "job_runs",
	"webhooks", "webhook_deliveries", "feeds", "blobs", "invites", "hosts", "idempotency_keys", "samples",
}

// copyAll replaces all data in one database with that in another of the same
// schema version, and leaves the skipped tables empty. file is whichever of the
// two is SQLite, and gives the columns.
func copyAll(to, from, file *Tx, skipped ...string) error {
	for _, table := range slices.Backward(tables) {
		if err := to.exec("DELETE FROM " + table); err != nil {
			return err
		}
	}
	for _, table := range tables {
		if slices.Contains(skipped, table) {
			continue
		}
		if err := copyTable(to, from, file, table); err != nil {
			return err
		}
	}
	rebuilds, err := from.Rebuilds()
	if err != nil {
		return err
	}
	return to.exec("UPDATE head SET seq = ?, stamp = ?, pruned = ?, rebuilds = ?", from.head.Seq, from.head.Stamp, from.pruned, rebuilds)
}

// copyBytes keeps a statement well below any server's packet limit.
const copyBytes = 1 << 20

func copyTable(to, from, file *Tx, table string) error {
	return copyRows(to, from, file, table, "1 = 1")
}

func copyRows(to, from, file *Tx, table, condition string, args ...any) error {
	var names []string
	var cells []cell
	var name, kind string
	if err := file.query("SELECT name, type FROM pragma_table_info(?)", []any{table}, []any{&name, &kind}, func() error {
		names, cells = append(names, name), append(cells, cell{kind: kind})
		return nil
	}); err != nil {
		return err
	}
	targets := make([]any, len(cells))
	for i := range cells {
		targets[i] = &cells[i]
	}
	insert := newInserter(table, names)
	var pending []any
	size := 0
	err := from.query("SELECT "+strings.Join(names, ", ")+" FROM "+table+" WHERE "+condition, args, targets, func() error {
		for i := range cells {
			pending, size = append(pending, cells[i].value), size+cells[i].size
		}
		if size < copyBytes && len(pending) < len(names)<<to.dialect.insertBits {
			return nil
		}
		err := insert.run(to, pending)
		pending, size = pending[:0], 0
		return err
	})
	if err != nil {
		return err
	}
	return insert.run(to, pending)
}

// cell reads a value as the type that SQLite declares. MySQL gives text as bytes.
type cell struct {
	kind  string
	value any
	size  int
}

func (c *cell) Scan(src any) (err error) {
	switch c.kind {
	case "INTEGER":
		c.value, err = scanAs[int64](src)
	case "REAL":
		c.value, err = scanAs[float64](src)
	case "TEXT":
		c.value, err = scanAs[string](src)
	default:
		c.value, err = scanAs[[]byte](src)
	}
	text, _ := c.value.(string)
	blob, _ := c.value.([]byte)
	c.size = len(text) + len(blob)
	return err
}

func scanAs[T any](src any) (any, error) {
	var value sql.Null[T]
	if err := value.Scan(src); err != nil || !value.Valid {
		return nil, err
	}
	return value.V, nil
}
