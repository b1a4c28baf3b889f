package e2e

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
)

const damagedReports = 3000

// fillAndStop leaves a database with many reports and a checkpoint of them, and returns its list.
func fillAndStop(t *testing.T) (*host, tokens, string) {
	h := newHost(t)
	keys, s := h.tokens("moderate"), h.serve()
	var file strings.Builder
	for i := range damagedReports {
		fmt.Fprintf(&file, "45.0.%d.%d\n", i>>8, i&255)
	}
	s.as(keys.reporter).run("import --category spam " + h.write("list.txt", file.String()))
	list := s.listed(keys.consumer)
	s.stop()
	h.run("scores rebuild")
	return h, keys, list
}

// zeroPage wipes the middle one of a table's pages of a type: leaf, internal or overflow.
func zeroPage(h *host, table, pageType string) {
	const pageSize = 4096
	path := filepath.Join(h.dir, "data", "irdb.sqlite")
	db := must(sql.Open("sqlite", path))
	var page int64
	must(0, db.QueryRowContext(h.t.Context(), `WITH pages AS (SELECT pageno FROM dbstat WHERE name = ? AND pagetype = ?)
		SELECT pageno FROM pages LIMIT 1 OFFSET (SELECT COUNT(*) / 2 FROM pages)`, table, pageType).Scan(&page))
	must(0, db.Close())
	file := must(os.OpenFile(path, os.O_WRONLY, 0))
	must(file.WriteAt(make([]byte, pageSize), (page-1)*pageSize))
	must(0, file.Close())
}

func TestDamagedCheckpointIsIgnoredAndReplaced(t *testing.T) {
	for _, page := range [][2]string{{"checkpoint_parts", "leaf"}, {"checkpoint_parts", "overflow"}, {"checkpoints", "leaf"}} {
		t.Run(page[0]+" "+page[1], func(t *testing.T) {
			h, keys, list := fillAndStop(t)
			zeroPage(h, page[0], page[1])
			s := h.with("SCHEDULER_ENABLED=false").serve()
			s.requireListed(keys.consumer, list)
			h.fails("check", `loses no data; "irdb scores rebuild" replaces it`)
			h.run("scores rebuild")
			s.as(keys.reporter).run("report 192.0.2.1 spam")
			s.awaitHealthy()
			s.stop()
			h.run("check")
			h.run("backup new.backup")
			h.serve().requireListed(keys.consumer, list+" 192.0.2.1")
		})
	}
}

func TestDamagedLogEndsTheRebuildAndTheServerStarts(t *testing.T) {
	h, keys, list := fillAndStop(t)
	zeroPage(h, "log", "leaf")
	h.fails("scores rebuild", "restore a backup")
	h.fails("check", "log entries between")
	h.fails("backup new.backup", "--salvage")

	s := h.serve()
	s.awaitProblem(api.ProblemScoresOutdated)
	s.as(keys.reporter).run("report 192.0.2.1 spam")
	s.requireListed(keys.consumer, list+" 192.0.2.1")
	if _, err := s.client(keys.admin).Categories().Update(t.Context(), 2, api.CategoryInput{DecayParam: new(20.0)}); !strings.Contains(fmt.Sprint(err), "restore a backup") {
		t.Errorf("a change of decay gets %v", err)
	}
	s.stop()

	_, messages, err := h.try(binary, "backup", "--salvage", "salvaged")
	var first, last int
	if _, scanErr := fmt.Sscanf(messages, "Left out: log entries %d to %d", &first, &last); err != nil || scanErr != nil || last-first > 200 {
		t.Fatalf("%v: %s", err, messages)
	}
	h.run("restore --force salvaged")
	h.run("check")
	s = h.serve()
	s.awaitHealthy()
	if got, want := len(strings.Fields(s.listed(keys.consumer))), damagedReports+1-(last-first+1); got != want {
		t.Errorf("%d lines after the salvage, want %d", got, want)
	}
}

func TestDamagedLogWithoutACheckpointStartsAndSaysSo(t *testing.T) {
	h, keys, _ := fillAndStop(t)
	zeroPage(h, "log", "leaf")
	zeroPage(h, "checkpoint_parts", "overflow")
	// The second start is from the checkpoint of the first, which must remember the gap.
	for range 2 {
		s := h.serve()
		var missing int
		must(fmt.Sscanf(s.awaitProblem(api.ProblemDatabaseDamaged), "the database is damaged: %d log entries", &missing))
		if got := len(strings.Fields(s.listed(keys.consumer))); got != damagedReports-missing || missing > 200 {
			t.Errorf("%d lines with %d entries missing", got, missing)
		}
		s.stop()
	}
}

func TestSalvageKeepsASoundCheckpoint(t *testing.T) {
	h, keys, list := fillAndStop(t)
	zeroPage(h, "log", "internal")
	if _, messages, err := h.try(binary, "backup", "--salvage", "salvaged"); err != nil || !strings.Contains(messages, "until the next rebuild") {
		t.Fatalf("%v: %s", err, messages)
	}
	h.run("restore --force salvaged")
	s := h.serve()
	s.awaitHealthy()
	s.requireListed(keys.consumer, list)
}

func TestDamagedRulesAreNeverServedWithout(t *testing.T) {
	for _, table := range []string{"allowlist", "head"} {
		h, _, _ := fillAndStop(t)
		zeroPage(h, table, "leaf")
		h.fails("serve", "restore a backup")
		h.fails("check", "the table "+table+" cannot be read")
		h.fails("backup --salvage salvaged", "only an earlier backup helps")
	}
}
