package store

import (
	"errors"
	"slices"
	"testing"
)

func TestCopyKnowsEveryTable(t *testing.T) {
	db, err := Open(t.Context(), Options{DataDir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	var name string
	if err := db.Read(t.Context(), func(tx *Tx) error {
		return tx.query("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT IN ('head', 'goose_db_version', 'sqlite_sequence')", nil, []any{&name}, func() error {
			if !slices.Contains(tables, name) {
				t.Errorf("a backup across databases would leave out %s", name)
			}
			return nil
		})
	}); err != nil {
		t.Fatal(err)
	}
}

func TestRedactedURLHasNoPassword(t *testing.T) {
	for url, want := range map[string]string{
		"postgres://u:p@ss@a:1,b:2/d?password=x": "postgres://a:1,b:2/d", "mysql://u:pa?ss@h/d": "the database",
	} {
		if got := redacted(url); got != want {
			t.Errorf("%s shows as %s", url, got)
		}
	}
}

func TestASlashInThePasswordIsNotQuoted(t *testing.T) {
	for _, scheme := range []string{"postgres", "mysql"} {
		if _, err := Open(t.Context(), Options{URL: scheme + "://127.0.0.1:9/hunter2@127.0.0.1/irdb"}); !errors.Is(err, errBadURL) {
			t.Errorf("%s: %v", scheme, err)
		}
	}
}

func TestMySQLChecksTheCertificateOfItsHost(t *testing.T) {
	cfg, err := mysqlConfig("mysql://u:p%40ss@db.example.com/irdb?tls=true")
	if err != nil || cfg.TLS.ServerName != "db.example.com" || cfg.Addr != "db.example.com:3306" || cfg.Passwd != "p@ss" {
		t.Fatalf("%+v, %v", cfg, err)
	}
}
