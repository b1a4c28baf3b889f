package e2e

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// startWithReports leaves "old.backup" and the plain copy "old.sqlite", which lack the second report.
func startWithReports(t *testing.T) (*host, tokens, *server) {
	h := newHost(t)
	keys, s := h.tokens("moderate"), h.serve()
	s.as(keys.reporter).run("report 192.0.2.1 spam")
	s.stop()
	h.run("backup old.backup")
	h.shell("cp data/irdb.sqlite old.sqlite")
	s = h.serve()
	s.as(keys.reporter).run("report 192.0.2.2 spam")
	return h, keys, s
}

const bothReports = "192.0.2.1 192.0.2.2"

func requireWritesRefused(t *testing.T, s *server, keys tokens, cause string) {
	t.Helper()
	_, err := s.client(keys.reporter).Report(t.Context(), api.Report{IP: "127.0.0.9", Category: "spam"})
	if client.StatusOf(err) != http.StatusServiceUnavailable || !strings.Contains(err.Error(), cause) {
		t.Fatalf("a report gets %v, want 503 with %q", err, cause)
	}
	if message := s.awaitProblem(api.ProblemDatabaseFile); !strings.Contains(message, cause) {
		t.Errorf("the health says %q, want %q", message, cause)
	}
	s.requireListed(keys.consumer, bothReports)
}

func TestLostDatabaseFileIsRefusedAndRescued(t *testing.T) {
	for script, cause := range map[string]string{"rm data/irdb.sqlite*": "deleted", "mv old.backup data/irdb.sqlite": "replaced"} {
		t.Run(cause, func(t *testing.T) {
			h, keys, s := startWithReports(t)
			h.shell(script)
			requireWritesRefused(t, s, keys, cause)
			var rescued struct{ File string }
			must(0, json.Unmarshal([]byte(s.awaitLine("saved the data")), &rescued))
			s.kill()
			if cause == "replaced" {
				// The old WAL must not be replayed into the new file.
				h.run("check")
				s = h.serve()
				s.requireListed(keys.consumer, "192.0.2.1")
				s.stop()
			}
			h.run("restore --force " + rescued.File)
			h.serve().requireListed(keys.consumer, bothReports)
		})
	}
}

func TestOverwrittenDatabaseFileIsRefused(t *testing.T) {
	for name, script := range map[string]string{
		"by a backup": "cp old.backup data/irdb.sqlite", "by an old copy": "cp old.sqlite data/irdb.sqlite",
		"by nothing": ": > data/irdb.sqlite", "by text": "seq 9999 > data/irdb.sqlite",
		"in part": "truncate -s 64K data/irdb.sqlite", "its WAL": ": > data/irdb.sqlite-wal",
	} {
		t.Run(name, func(t *testing.T) {
			h, keys, s := startWithReports(t)
			if name == "by an old copy" {
				// The copy differs only once newer writes have reached the main file.
				s.stop()
				s = h.serve()
			}
			h.shell(script)
			requireWritesRefused(t, s, keys, "overwritten")
			s.stop()
			if strings.HasPrefix(script, "cp") {
				h.run("check")
				h.serve().requireListed(keys.consumer, "192.0.2.1")
			}
		})
	}
}

func TestDeletedWALLosesNothing(t *testing.T) {
	h, keys, s := startWithReports(t)
	h.shell("rm data/irdb.sqlite-wal")
	requireWritesRefused(t, s, keys, "irdb.sqlite-wal was deleted")
	s.awaitLine("all data is now in the main database file")
	s.kill()
	h.serve().requireListed(keys.consumer, bothReports)
}

func TestDatabaseFileThatIsPutBackIsUsedAgain(t *testing.T) {
	h, keys, s := startWithReports(t)
	h.shell("mv data/irdb.sqlite elsewhere")
	requireWritesRefused(t, s, keys, "deleted or moved")
	s.awaitLine("saved the data")
	h.shell("mv elsewhere data/irdb.sqlite")
	s.awaitHealthy()
	if files := h.shell("ls data"); strings.Contains(files, "rescued") {
		t.Errorf("an outdated copy is left among %s", files)
	}
	s.as(keys.reporter).run("report 192.0.2.3 spam")
	s.kill()
	h.serve().requireListed(keys.consumer, bothReports+" 192.0.2.3")
}

func TestWALOfAMissingFileIsNeverDeleted(t *testing.T) {
	h, keys, s := startWithReports(t)
	h.run("backup copy")
	s.kill()
	h.shell("mv data/irdb.sqlite elsewhere")
	for _, command := range []string{"serve", "check", "migrate", "backup other", "restore copy"} {
		h.fails(command, "Move the file back")
	}
	h.run("restore --force copy")
	if files := h.shell("ls data"); !strings.Contains(files, "orphaned-wal") {
		t.Errorf("the WAL is not among %s", files)
	}
	h.serve().requireListed(keys.consumer, bothReports)
}

func TestBackupNeverReplacesALiveFile(t *testing.T) {
	h, _, _ := startWithReports(t)
	for _, suffix := range []string{"", "-wal", "-shm"} {
		h.fails("backup data/irdb.sqlite"+suffix, "is the database itself")
	}
}

func TestEmptyDatabaseFileIsRefusedOnlyAfterUse(t *testing.T) {
	h := newHost(t)
	path := h.write(filepath.Join("data", "irdb.sqlite"), "")
	keys := h.tokens("moderate")
	h.run("backup old.backup")
	must(0, os.Truncate(path, 0))
	for _, command := range []string{"migrate", "token create --kind admin --role admin", "backup old.backup"} {
		h.fails(command, "is empty, but IRDB has run in this directory")
	}
	h.run("restore old.backup")
	h.serve().requireListed(keys.consumer, "")
}
