package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
)

func TestImportWithTimes(t *testing.T) {
	h := newHost(t)
	keys, s := h.tokens("moderate"), h.serve("--api-only")
	reporter, admin := s.as(keys.reporter), s.client(keys.admin)
	requireHistory := func(ip string, newestFirst ...string) {
		t.Helper()
		var got []string
		for _, event := range must(admin.Address(t.Context(), ip)).History {
			got = append(got, event.ObservedAt.UTC().Format(time.RFC3339))
		}
		if !slices.Equal(got, newestFirst) {
			t.Errorf("%s was observed at %q; want %q", ip, got, newestFirst)
		}
	}

	h.write("bans.csv", "Time,ip\n2025-03-01 12:00,192.0.2.1\n2025-01-01T10:00:00+02:00,192.0.2.1\n1735718400,192.0.2.1\n01/02/2025,192.0.2.2\n")
	reporter.fails("import bans.csv --category spam --time-column seen", `its columns are "Time", "ip"`)
	reporter.fails("import bans.csv --category spam --time-column ip", "no address with a usable time")
	reporter.fails("import bans.csv --category spam --time-zone UTC", "goes with --time-column")
	reporter.fails("import bans.csv --category spam --time-column time --time-zone Mars", "irdb import --help")
	stdout, stderr, err := reporter.try(binary, "import", "bans.csv", "--category", "spam", "--time-column", "time")
	if err != nil || stdout != "Reported 2 addresses; skipped 1 line and 1 repeat.\n" || strings.Count(stderr, "taken as UTC") != 1 ||
		!strings.Contains(stderr, "line 5: a date whose order") || !strings.Contains(stderr, "from 2025-01-01T08:00:00Z to 2025-03-01T12:00:00Z") {
		t.Errorf("import: %q, %q, %v", stdout, stderr, err)
	}
	requireHistory("192.0.2.1", "2025-03-01T12:00:00Z", "2025-01-01T08:00:00Z")

	// The newest report is alone in the second batch, which would overtake the first if it could.
	var long strings.Builder
	long.WriteString("2025-07-03 12:00,192.0.2.3\n2025-07-01 12:00,192.0.2.3\n")
	for i := range api.MaxBatchReports - 1 {
		fmt.Fprintf(&long, "2025-07-02 12:00,2001:db8::%x\n", i+1)
	}
	h.write("long.csv", long.String())
	reporter.run("import long.csv --category spam --time-column 1 --time-zone Europe/Berlin")
	requireHistory("192.0.2.3", "2025-07-03T10:00:00Z", "2025-07-01T10:00:00Z")
	if events := must(admin.Address(t.Context(), "192.0.2.3")).History; len(events) == 2 && events[0].ID-events[1].ID != api.MaxBatchReports {
		t.Errorf("the last report has the id %d, and the first %d", events[0].ID, events[1].ID)
	}
}
