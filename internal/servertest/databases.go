package servertest

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// The database servers that IRDB supports, by their URL scheme.
const (
	Postgres = "postgres"
	MariaDB  = "mysql"
)

// Database is a throwaway database server. It stops when the test ends.
type Database struct {
	Kind string
	// Addr is its host and port.
	Addr string

	t       testing.TB
	dir     string
	owner   *syscall.Credential
	process *exec.Cmd
	created int
	// flags are added to the server's command line.
	flags []string
	// env is added to the environment of its programs.
	env []string
}

// OnEachServer runs test once with each kind of server. During it, [Start] uses
// a new database on that server in place of SQLite.
func OnEachServer(t *testing.T, test func(*testing.T, *Database)) {
	for _, kind := range []string{Postgres, MariaDB} {
		t.Run(kind, func(t *testing.T) {
			inUse = StartDatabase(t, kind)
			defer func() { inUse = nil }()
			test(t, inUse)
		})
	}
}

var inUse *Database

// StartDatabase starts a server from the programs of Debian's packages, with any more flags.
func StartDatabase(t testing.TB, kind string, flags ...string) *Database {
	t.Helper()
	d := newDatabase(t, kind)
	d.flags = flags
	d.install()
	d.Start()
	return d
}

func (d *Database) install() {
	d.t.Helper()
	if d.Kind == Postgres {
		d.run("initdb", "-D", "data", "-U", "irdb", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
	} else {
		d.run("mariadb-install-db", "--no-defaults", "--datadir="+filepath.Join(d.dir, "data"), "--auth-root-authentication-method=normal",
			"--skip-test-db", "--innodb-log-file-size=32M")
	}
}

func newDatabase(t testing.TB, kind string) *Database {
	// Not t.TempDir, which another user cannot enter: neither server runs as root.
	d := &Database{Kind: kind, Addr: "127.0.0.1:" + FreePort(t), t: t, dir: Must(os.MkdirTemp("", "irdb-"+kind))}
	t.Cleanup(func() {
		d.Kill()
		_ = os.RemoveAll(d.dir)
	})
	if os.Geteuid() == 0 {
		nobody := Must(user.Lookup("nobody"))
		uid, gid := Must(strconv.Atoi(nobody.Uid)), Must(strconv.Atoi(nobody.Gid))
		d.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		Must(0, os.Chown(d.dir, uid, gid))
	}
	return d
}

func (d *Database) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), Program(d.t, program), args...)
	cmd.Dir, cmd.SysProcAttr = d.dir, &syscall.SysProcAttr{Credential: d.owner, Setpgid: true}
	// A MariaDB that starts deletes the temporary tables that it finds there, even another's.
	cmd.Env = append(append(os.Environ(), "TMPDIR="+d.dir), d.env...)
	return cmd
}

func (d *Database) run(program string, args ...string) {
	d.t.Helper()
	if output, err := d.command(program, args...).CombinedOutput(); err != nil {
		d.t.Fatalf("%s: %v\n%s", program, err, output)
	}
}

func (d *Database) port() string { return d.Addr[len("127.0.0.1:"):] }

// Start starts the server again, and waits until it answers.
func (d *Database) Start() {
	d.t.Helper()
	if d.Kind == Postgres {
		d.process = d.command("postgres", "-D", "data", "-h", "127.0.0.1", "-p", d.port(), "-k", "", "-c", "timezone=Asia/Kolkata")
	} else {
		// Defaults as unhelpful as an old server's.
		d.process = d.command("mariadbd", "--no-defaults", "--datadir="+filepath.Join(d.dir, "data"), "--bind-address=127.0.0.1", "--port="+d.port(),
			"--socket="+filepath.Join(d.dir, "socket"), "--innodb-log-file-size=32M", "--max-allowed-packet=4M", "--sql-mode=", "--default-time-zone=+05:30")
	}
	d.process.Args = append(d.process.Args, d.flags...)
	d.launch()
}

// launch starts the process and waits until it answers.
func (d *Database) launch() {
	d.t.Helper()
	var output bytes.Buffer
	d.process.Stderr = &output
	Must(0, d.process.Start())
	for deadline := time.Now().Add(2 * time.Minute); d.try("SELECT 1") != nil; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.Kill()
			d.t.Fatalf("%s did not start:\n%s", d.Kind, &output)
		}
	}
}

// Signal sends a signal to the server and the processes that it started.
func (d *Database) Signal(signal syscall.Signal) {
	pid := d.process.Process.Pid
	// It stands still first, so that it starts no other meanwhile.
	_ = syscall.Kill(pid, syscall.SIGSTOP)
	// PostgreSQL's children leave its process group.
	stats, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range stats {
		stat, _ := os.ReadFile(path)
		if fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:]); len(fields) > 1 && string(fields[1]) == strconv.Itoa(pid) {
			_ = syscall.Kill(Must(strconv.Atoi(filepath.Base(filepath.Dir(path)))), signal)
		}
	}
	_ = syscall.Kill(pid, signal)
}

// Kill ends the server as a power cut would.
func (d *Database) Kill() {
	if d.process != nil {
		d.Signal(syscall.SIGKILL)
		_ = d.process.Wait()
		d.process = nil
	}
}

func (d *Database) open(name string) *sql.DB {
	if d.Kind == MariaDB {
		return Must(sql.Open("mysql", "root@tcp("+d.Addr+")/"+name))
	}
	return Must(sql.Open("pgx", "postgres://irdb@"+d.Addr+"/"+name+"?default_query_exec_mode=simple_protocol"))
}

func (d *Database) try(statement string) error {
	name := "postgres"
	if d.Kind == MariaDB {
		name = ""
	}
	db := d.open(name)
	defer func() { _ = db.Close() }()
	_, err := db.ExecContext(context.Background(), statement)
	return err
}

// Exec runs a statement as the superuser.
func (d *Database) Exec(statement string) {
	d.t.Helper()
	if err := d.try(statement); err != nil {
		d.t.Fatalf("%s: %v", statement, err)
	}
}

// Create makes an empty database and returns its URL.
func (d *Database) Create() string {
	d.created++
	name := fmt.Sprint("irdb", d.created)
	d.Exec("CREATE DATABASE " + name)
	if d.Kind == Postgres {
		return "postgres://irdb@" + d.Addr + "/" + name
	}
	return "mysql://root@" + d.Addr + "/" + name
}

// SynchronousStandby starts a copy of a PostgreSQL server, for which each commit then waits.
func (d *Database) SynchronousStandby() *Database {
	standby := newDatabase(d.t, Postgres)
	standby.run("pg_basebackup", "-D", "data", "-h", "127.0.0.1", "-p", d.port(), "-U", "irdb", "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
	standby.Start()
	d.Exec("ALTER SYSTEM SET synchronous_standby_names = '*'")
	d.Exec("SELECT pg_reload_conf()")
	d.Exec(`DO $$ BEGIN WHILE NOT EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync') LOOP
		PERFORM pg_sleep(0.05), pg_stat_clear_snapshot(); END LOOP; END $$`)
	return standby
}
