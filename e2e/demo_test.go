package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

func TestDemoAnswersItsOwnCommandsAndLeavesNothing(t *testing.T) {
	servertest.Program(t, "curl")
	temporary := t.TempDir()
	h := newHost(t, "TMPDIR="+temporary)
	s := h.await(start(t, h.command(binary, "demo")))
	for path, want := range map[string]string{"/api/v1/lookup/": `"MALICIOUS"`, "/v1/decisions": `"type":"ban"`, "/api/v2/check": `"countryCode":"NL"`} {
		if answer := h.exec("sh", "-c", s.awaitLine(path)); !strings.Contains(answer, want) {
			t.Errorf("%s answers %s", path, answer)
		}
	}
	if folders := must(os.ReadDir(temporary)); len(folders) != 1 {
		t.Fatalf("while it runs, there is %v", folders)
	}
	if err := s.signal(syscall.SIGINT); err != nil {
		t.Errorf("Ctrl-C: %v", err)
	}
	if left := must(os.ReadDir(temporary)); len(left) != 0 {
		t.Errorf("it has left %v", left)
	}
}
