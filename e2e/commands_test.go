package e2e

import (
	"database/sql"
	"encoding/json"
	"errors"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestReadmeFirstScreen(t *testing.T) {
	servertest.Program(t, "curl")
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(must(os.ReadFile("../README.md"))), 2)
	if !strings.Contains(blocks[0][1], "go run ./cmd/irdb serve") {
		t.Fatalf("the README starts with %q", blocks[0][1])
	}
	h := newHost(t)
	s := h.serve()
	s.awaitLine("token create --kind reporter")
	script := strings.NewReplacer("go run ./cmd/irdb", binary, "http://127.0.0.1:8081", s.URL).Replace(blocks[1][1])
	if output := h.exec("sh", "-ec", script); !strings.Contains(output, "}\n203.0.113.42\n") || !strings.Contains(output, `"blocked":true`) {
		t.Errorf("the README's commands print %s", output)
	}
	s.stop()
	if mode := must(os.Stat(filepath.Join(h.dir, "data"))).Mode().Perm(); mode != 0o700 {
		t.Errorf("the data directory has mode %o", mode)
	}
}

func TestImportOfARealFeed(t *testing.T) {
	path := servertest.Sample(t, "ipsum.txt")
	var want []netip.Addr
	for line := range strings.Lines(string(must(os.ReadFile(path)))) {
		if line[0] != '#' {
			want = append(want, netip.MustParseAddr(strings.Fields(line)[0]))
		}
	}
	slices.SortFunc(want, netip.Addr.Compare)
	h := newHost(t)
	keys, s := h.tokens("paranoid"), h.serve()
	s.as(keys.reporter).exec(binary, "import", path, "--category", "scanner")
	for _, restart := range []func(){func() {}, func() { s.kill(); s = h.serve() }, func() { s.stop(); s = h.serve() }} {
		restart()
		got := strings.Split(s.as(keys.consumer).run("blocklist"), "\n")
		if !slices.EqualFunc(got, want, func(line string, addr netip.Addr) bool { return line == addr.String() }) {
			t.Fatalf("the list has %d lines, and is not the file's %d addresses", len(got), len(want))
		}
	}
}

func TestClientCommands(t *testing.T) {
	h := newHost(t, "LOG_LEVEL=debug")
	keys, s := h.tokens("moderate"), h.serve("--api-only")
	reporter, consumer := s.as(keys.reporter), s.as("").with("IRDB_TOKEN_FILE="+h.write("token", keys.consumer+"\n"))
	h.write("list.txt", "# list\n192.0.2.1\n198.51.100.0/24\nnonsense\n192.0.2.1\n")
	stdout, stderr, err := reporter.try(binary, "import", "list.txt", "--category", "spam")
	if err != nil || stdout != "Reported 1 address; skipped 2 lines and 1 repeat.\n" || !strings.Contains(stderr, "line 3: a range") || !strings.Contains(stderr, "line 4: no address") {
		t.Errorf("import: %q, %q, %v", stdout, stderr, err)
	}
	reporter.run(`report 2001:DB8::1 spam --metadata {"a":1}`)
	var lookup api.Lookup
	must(0, json.Unmarshal([]byte(consumer.run("lookup 192.0.2.1")), &lookup))
	if list := consumer.run("blocklist"); list != "192.0.2.1\n2001:db8::1" || !lookup.Blocked || lookup.Scores["spam"] != 1 {
		t.Errorf("list %q, lookup %+v", list, lookup)
	}
	s.as("").run("healthcheck")

	reporter.fails("import list.txt --category nope", "0 of 1 addresses reported: category: must be")
	reporter.fails("import list.txt", "irdb import --help")
	reporter.fails("report 192.0.2 spam", "ip: must be")
	reporter.fails("blocklist", "active consumer token")
	reporter.fails("sync --to file list", "active consumer token")
	s.as("").fails("lookup ::1", "IRDB_TOKEN")
	h.fails("token create --kind consumer --name new", "--policy: must be one of strict, moderate, paranoid")
	h.fails("token create --kind consumer --name edge --policy strict", "follows moderate")
	admin := s.client(h.run("token create --kind admin --role admin --expires-in 30d"))
	if tokens := must(admin.Tokens().All(t.Context())); tokens[len(tokens)-1].ExpiresAt.Sub(tokens[len(tokens)-1].CreatedAt).Round(time.Hour) != 720*time.Hour {
		t.Errorf("%+v", tokens)
	}
	h.fails("token nope", "unknown command")
	h.with("API_LISTEN="+strings.TrimPrefix(s.URL, "http://")).fails("serve", "API_LISTEN")
	h.with("API_RATE_LIMIT_PER_SECOND=many").fails("serve", "API_RATE_LIMIT_PER_SECOND")
	s.stop()
	consumer.fails("blocklist", "is the server running")
	consumer.fails("healthcheck", "is the server running")
	if log := s.output(); !strings.Contains(log, "/api/v1/blocklist") || strings.Contains(log, keys.consumer) || strings.Contains(log, keys.reporter) {
		t.Errorf("the log: %s", log)
	}
}

func TestBackupAndRestore(t *testing.T) {
	h := newHost(t)
	h.fails("backup copy.db", "no database")
	keys, s := h.tokens("moderate"), h.serve()
	s.as(keys.reporter).run("report 192.0.2.1 spam")
	h.run("backup copy.db")
	h.fails("backup data/irdb.sqlite", "the database itself")
	fresh := h.with("DATA_DIR=fresh")
	fresh.run("migrate")
	fresh.fails("backup copy.db", "did you mean restore?")
	s.as(keys.reporter).run("report 192.0.2.2 spam")
	h.fails("restore copy.db --force", "stop it first")
	// A kill leaves a WAL, which must not be applied to the restored file.
	s.kill()
	h.fails("restore copy.db", "--force")
	whole := string(must(os.ReadFile(filepath.Join(h.dir, "copy.db"))))
	for _, broken := range []string{"", "not a database", whole[:len(whole)/2]} {
		h.write("broken.db", broken)
		h.fails("restore broken.db --force", "not a usable backup")
	}
	if s = h.serve(); s.as(keys.consumer).run("blocklist") != "192.0.2.1\n192.0.2.2" {
		t.Fatal("a refused restore changed the data")
	}
	s.kill()
	h.run("restore copy.db --force")
	elsewhere := h.with("DATA_DIR=elsewhere")
	elsewhere.run("migrate")
	elsewhere.run("restore copy.db")
	for _, restored := range []*host{h, elsewhere} {
		if got := restored.serve().as(keys.consumer).run("blocklist"); got != "192.0.2.1" {
			t.Errorf("list %q", got)
		}
	}
}

func TestRootLeavesTheDataToItsOwner(t *testing.T) {
	if os.Geteuid() != 0 {
		servertest.Lacks(t, "root")
	}
	h := newHost(t)
	data := filepath.Join(h.dir, "data")
	must(0, errors.Join(os.Mkdir(data, 0o700), os.Chown(data, 4242, 4242)))
	for _, command := range []string{"token create --kind admin --role viewer", "backup copy.db", "restore copy.db --force"} {
		h.run(command)
		for _, name := range []string{"irdb.sqlite", "use.lock", "migrate.lock"} {
			if owner := must(os.Stat(filepath.Join(data, name))).Sys().(*syscall.Stat_t).Uid; owner != 4242 {
				t.Errorf("after %s, %s belongs to %d", command, name, owner)
			}
		}
	}
}

func TestNewerDatabaseIsRefused(t *testing.T) {
	h := newHost(t)
	h.run("migrate")
	db := must(sql.Open("sqlite", filepath.Join(h.dir, "data", "irdb.sqlite")))
	must(db.ExecContext(t.Context(), "INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, 1)"))
	must(0, db.Close())
	h.fails("serve", "newer version of IRDB")
	h.with("DATA_DIR=other").fails("restore data/irdb.sqlite", "newer version of IRDB")
}
