package store

import "errors"

// A dump can be fed to a database while IRDB runs, one table after another.
// The checks here tell such a database from a whole one.

// selectHead also selects whether a PostgreSQL restore has finished. pg_dump
// drops this key before any table, and adds it after all the data.
func (d *dialect) selectHead() string {
	if d.name == "postgres" {
		return "SELECT seq, stamp, pruned, to_regclass('webhooks_pkey') IS NOT NULL FROM head WHERE id = 1"
	}
	return "SELECT seq, stamp, pruned, 1 FROM head WHERE id = 1"
}

func (tx *Tx) readHead(suffix string) error {
	var hasKeys bool
	err := tx.queryRow(tx.dialect.selectHead()+suffix, nil, &tx.head.Seq, &tx.head.Stamp, &tx.pruned, &hasKeys)
	switch {
	case errors.Is(err, ErrNotFound):
		return &Fault{ErrIncomplete, "its table head is empty"}
	case err == nil && !hasKeys:
		return &Fault{ErrIncomplete, "it lacks the primary key webhooks_pkey"}
	}
	return err
}

// CheckComplete fails with [ErrIncomplete] if tables that are always written together disagree.
func (tx *Tx) CheckComplete() error {
	var sequences, beyondHead int64
	if err := tx.queryRow("SELECT COUNT(*) FROM sequences", nil, &sequences); err != nil {
		return err
	}
	if err := tx.CheckTablesMatch(); err != nil {
		return err
	}
	if sequences == 0 {
		return &Fault{ErrIncomplete, "its table sequences is empty"}
	}
	err := tx.queryRow("SELECT seq FROM log WHERE seq > ? LIMIT 1", []any{tx.head.Seq}, &beyondHead)
	switch {
	case err == nil:
		return &Fault{ErrIncomplete, "its log goes on past its head"}
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrDamaged):
		return nil // whoever reads the log deals with damage
	}
	return err
}

// CheckTablesMatch is [Tx.CheckRestoreEnded] for any read of the rules. It leaves
// Galera out, where a node that has just joined has its tables in any order of age.
func (tx *Tx) CheckTablesMatch() error {
	if tx.dialect.galera {
		return nil
	}
	return tx.CheckRestoreEnded()
}

// CheckRestoreEnded fails with [ErrIncomplete] while a MySQL dump is being loaded.
// That makes each table anew, in alphabetical order, so old and new ones are mixed.
// Optimizing one of the first tables looks the same, so it holds out for ten minutes at most.
func (tx *Tx) CheckRestoreEnded() error {
	if tx.dialect.name != "mysql" {
		return nil
	}
	const created = "(SELECT create_time FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ?)"
	var running bool
	query := "SELECT COALESCE(GREATEST(" + created + ", " + created + ") > GREATEST(" + created + ", NOW() - INTERVAL 10 MINUTE), 0)"
	if err := tx.queryRow(query, []any{"allowlist", "head", "webhooks"}, &running); err != nil {
		return err
	}
	if running {
		return &Fault{ErrIncomplete, "some of its tables were made anew in the last 10 minutes, and others were not"}
	}
	return nil
}
