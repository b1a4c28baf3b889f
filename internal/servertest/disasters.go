package servertest

import (
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

// StartPostgresOnOwnClock starts a server under libfaketime. setClock takes an
// offset from the true time, such as "+366d", and moves that server's clock alone.
func StartPostgresOnOwnClock(t testing.TB) (d *Database, setClock func(offset string)) {
	t.Helper()
	libraries, _ := filepath.Glob("/usr/lib/*/faketime/libfaketime.so.1")
	if libraries == nil {
		Lacks(t, "the library libfaketime")
	}
	d = newDatabase(t, Postgres)
	d.install()
	file := filepath.Join(d.dir, "clock")
	setClock = func(offset string) {
		Must(0, os.WriteFile(file+".new", []byte(offset+"\n"), 0o644))
		Must(0, os.Rename(file+".new", file))
	}
	setClock("+0")
	d.env = []string{"LD_PRELOAD=" + libraries[0], "FAKETIME_TIMESTAMP_FILE=" + file, "FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1"}
	d.Start()
	return d, setClock
}

// LaggingStandby copies a PostgreSQL server as it is now. The copy gets no later
// write, and is not running: [Database.Start] makes it a primary.
func (d *Database) LaggingStandby() *Database {
	standby := newDatabase(d.t, Postgres)
	standby.run("pg_basebackup", "-D", "data", "-h", "127.0.0.1", "-p", d.port(), "-U", "irdb", "--checkpoint=fast", "--no-sync")
	return standby
}

// Dump returns the script by which the server's own tool would put a database back as it is now.
func (d *Database) Dump(url string) string {
	cmd := d.command("mariadb-dump", "--no-defaults", "-h", "127.0.0.1", "-P", d.port(), "-u", "root", "--hex-blob", path.Base(url))
	if d.Kind == Postgres {
		cmd = d.command("pg_dump", "--clean", url)
	}
	return string(Must(cmd.Output()))
}

// Feed runs a script with the server's own client, and fails if a statement does.
func (d *Database) Feed(url, script string) {
	d.t.Helper()
	cmd := d.command("mariadb", "--no-defaults", "-h", "127.0.0.1", "-P", d.port(), "-u", "root", path.Base(url))
	if d.Kind == Postgres {
		cmd = d.command("psql", "-X", "-q", "-v", "ON_ERROR_STOP=1", url)
	}
	cmd.Stdin = strings.NewReader(script)
	if output, err := cmd.CombinedOutput(); err != nil {
		d.t.Fatalf("%v: %v\n%s", cmd.Args, err, output)
	}
}
