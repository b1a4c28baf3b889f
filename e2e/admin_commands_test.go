package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
)

func TestAdminCommands(t *testing.T) {
	for _, place := range []string{"on the server", "elsewhere"} {
		t.Run(place, func(t *testing.T) {
			office := newHost(t)
			keys, s := office.tokens("moderate"), office.serve()
			// A reporter's token in the environment is no obstacle.
			h := office.with("IRDB_TOKEN=" + keys.reporter)
			if place == "elsewhere" {
				h = newHost(t, "IRDB_URL="+s.URL, "IRDB_TOKEN="+keys.admin)
			}
			testAdminCommands(t, h, s, keys)
		})
	}
}

func testAdminCommands(t *testing.T, h *host, s *server, keys tokens) {
	awaitList := func(want string) {
		t.Helper()
		eventually(t, "the list "+want, func() bool { return strings.Join(strings.Fields(s.as(keys.consumer).run("blocklist")), " ") == want })
	}
	s.as(keys.reporter).run("report 192.0.2.1 spam")
	requireText(t, h.run("block 192.0.2.1 --for 2h"), "192.0.2.1 is blocked until")
	requireText(t, h.exec(binary, "block", "192.0.2.1", "--reason", "a\x1b[2Jb"), "until it is unblocked")
	h.run("block 192.0.2.1/30")
	requireText(t, h.run("why 192.0.2.1"), "is blocked by strict, moderate and paranoid with no end", "its spam score is 1.00", "report spam", "web", "!\x1b")
	requireText(t, h.run("unblock 192.0.2.1"), "Removed the block", "192.0.2.0/30 is blocked by hand", "irdb unblock 192.0.2.0/30", "irdb forgive 192.0.2.1", "!irdb unblock 192.0.2.1")
	requireText(t, h.run("unblock 192.0.2.0/30"), "Removed the block")
	requireText(t, h.run("why 192.0.2.1"), "manual block removed 192.0.2.0/30", "manual block 192.0.2.1")
	awaitList("192.0.2.1")
	requireText(t, h.run("allow 192.0.2.0/24")+h.run("block 192.0.2.9")+h.run("why 192.0.2.1"), "the allowlist wins", "is never blocked")
	awaitList("")
	h.run("allow 192.0.2.0/24 --reason again")
	h.fails("allow --remove 192.0.2.1", "The allowlist has 192.0.2.0/24.")
	h.run("allow --remove 192.0.2.0/24")
	requireText(t, h.run("forgive 192.0.2.1"), "is not blocked by any policy")
	awaitList("192.0.2.9")

	h.fails("block 0.0.0.0/0", "add --force")
	h.fails("block 192.0.2.1 --for -1h", "--for must be")
	h.fails("block example.com", "no address or CIDR")
	h.fails("why 192.0.2.0/24", "the address: must be")
	h.fails("invite --policy nope", "--policy: must be one of strict")
	h.fails("invite --uses 0", "--uses: must be")
	h.with("SSH_CLIENT=203.0.113.9 1 22").fails("block 203.0.113.0/24", "where this SSH session comes from")

	for _, line := range []string{"allow ::1", "block ::2", "unblock ::2", "forgive ::2", "why ::2", "status", "invite", "invite list", "invite revoke 1", "token list"} {
		if output := h.run(line + " --json"); !json.Valid([]byte(output)) {
			t.Errorf("%s --json prints %s", line, output)
		}
	}
	requireText(t, h.run("token list"), keys.consumer[:17], "edge", "!"+keys.consumer)
	var revoked api.Token
	must(0, json.Unmarshal([]byte(h.run("token revoke --json "+keys.consumer)), &revoked))
	h.fails("token revoke 99", "no token has that id")
	eventually(t, "the token to be refused", func() bool {
		_, _, err := s.as(keys.consumer).try(binary, "blocklist")
		return err != nil && revoked.Status == "revoked"
	})
	audit := must(s.client(keys.admin).AuditLog(t.Context(), api.AuditFilter{Action: "token.revoked"}))
	if audit.Total != 1 {
		t.Errorf("the audit log: %+v", audit)
	}
}

func TestAdminCommandsWithoutAccess(t *testing.T) {
	office := newHost(t)
	s, h := office.serve(), newHost(t)
	for _, line := range []string{"allow ::1", "invite", "status", "token list"} {
		h.fails(line, "run this on the server")
	}
	if _, err := os.Stat(filepath.Join(h.dir, "data")); err == nil {
		t.Error("a command made a database")
	}
	for _, url := range []string{"https://irdb.example.com", "http://127.0.0.1:9"} {
		office.with("IRDB_URL="+url).fails("block ::2", "is not that of "+url)
	}
	office.with("IRDB_URL=" + s.URL).run("block ::2")
	h.with("IRDB_URL="+s.URL, "IRDB_TOKEN="+api.NewToken(api.TokenAdmin)).fails("token create --kind admin --role admin", "set up to call a server")

	// A database that has strayed onto a host does not answer for its server.
	member := newHost(t)
	member.run("migrate")
	member.run(office.joinLine(""))
	requireText(t, member.run("why ::2"), "is blocked by this host's policy")
	member.fails("block ::3", "is not that of")
	h.with("IRDB_URL="+s.URL, "IRDB_TOKEN="+office.run("token create --kind admin --role viewer")).fails("block ::2", "role is too low")
}
