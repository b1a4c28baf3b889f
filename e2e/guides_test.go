package e2e

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

// docsLocalAPI is where the guides expect a server on the reader's own machine.
const docsLocalAPI = "http://127.0.0.1:8081"

// withoutSudo makes a guide's commands run the binary under test.
func withoutSudo(script string) string { return strings.ReplaceAll(script, "sudo irdb", binary) }

// TestDocsFrontEndGuide runs the guide's requests in order, and compares each answer with the one shown after it.
func TestDocsFrontEndGuide(t *testing.T) {
	const page = "how-to/front-end.md"
	servertest.Program(t, "curl")
	h := newHost(t)
	h = h.with("UI_SERVICE_TOKEN=" + h.shell(pageSnippet(t, page, "UI_SERVICE_TOKEN=")+`echo "$UI_SERVICE_TOKEN"`))
	h.shell(withoutSudo("echo correct horse battery | sudo irdb password --stdin"))
	setAPI := strings.ReplaceAll(pageSnippet(t, page, "API="), docsLocalAPI, h.serve("--api-only").URL)

	requests, blocks := 0, codeBlock.FindAllStringSubmatch(readPage(page), -1)
	for i, block := range blocks {
		if request := block[2]; strings.HasPrefix(request, "curl ") {
			requests++
			answer, shown := h.shell(setAPI+request), blocks[i+1][2]
			var got, want any
			must(0, json.Unmarshal([]byte(answer), &got))
			must(0, json.Unmarshal([]byte(shown), &want))
			if !servertest.Holds(got, want, 0) {
				t.Fatalf("%sanswers %s\nbut the guide shows %s", request, answer, shown)
			}
		}
	}
	if requests == 0 {
		t.Error("the guide has no requests")
	}
}

func TestDocsRegainAdminAccess(t *testing.T) {
	const page = "how-to/regain-access.md"
	servertest.Program(t, "curl")
	for name, remedy := range map[string]string{"a role mapping": "/oidc-role-mappings", "a role for one user": "/users/1"} {
		t.Run(name, func(t *testing.T) {
			p := startProvider(t)
			h := newHost(t, p.settings("LOCAL_ADMIN_ENABLED=false", "OIDC_DEFAULT_ROLE=none")...)
			s := h.serve()
			run := func(containing string) string {
				script := pageSnippet(t, page, "ADMIN=") + pageSnippet(t, page, containing)
				return h.shell(strings.ReplaceAll(withoutSudo(script), docsLocalAPI, s.URL))
			}
			signInAsAdmin := func() bool {
				ada := account{"sub": "ada", "groups": []string{"irdb-admins"}}
				user, _ := p.signIn(t, s.ConsoleURL, ada, ada)
				adminPage := user.get("/app/tokens")
				return adminPage.status == http.StatusOK && adminPage.path == "/app/tokens"
			}

			if signInAsAdmin() {
				t.Fatal("the user is an admin from the start")
			}
			if users := run("/admin/users\n"); !strings.Contains(users, `"groups":["irdb-admins"]`) {
				t.Errorf("the refused user's groups are missing from %s", users)
			}
			if run(remedy); !signInAsAdmin() {
				t.Error("the user is still no admin")
			}
		})
	}
}

// A host that joined the lost server must work with the new one, which has nothing but the backup and the same address.
func TestDocsRebuildALostServer(t *testing.T) {
	const page = "how-to/recovery.md"
	listen := "TLS_LISTEN=127.0.0.1:" + servertest.FreePort(t)
	lost, replacement, member := newHost(t, listen), newHost(t, listen), newHost(t)
	s := lost.serve()
	member.run(strings.TrimPrefix(lost.run("invite"), "irdb ") + " --no-service --name web-01")
	member.run("report 203.0.113.1 spam")
	lost.shell(withoutSudo(pageSnippet(t, "how-to/backup.md", "irdb backup")))
	s.kill()
	member.run("report 203.0.113.2 spam --queue")

	must(0, os.Rename(filepath.Join(lost.dir, "irdb.backup"), filepath.Join(replacement.dir, "irdb.backup")))
	replacement.shell(withoutSudo(pageSnippet(t, page, "irdb restore irdb.backup")))
	replacement.serve()
	status := replacement.shell(withoutSudo(pageSnippet(t, page, "irdb check")))
	if !strings.Contains(status, "The server is healthy") || !strings.Contains(status, "web-01") {
		t.Errorf("the checks print %s", status)
	}
	member.run("report 203.0.113.3 spam")
	if list := member.run("blocklist"); list != "203.0.113.1\n203.0.113.2\n203.0.113.3" {
		t.Errorf("want the reports from before, during and after the outage; got %q", list)
	}
}
