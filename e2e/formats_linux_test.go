package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

const geoip2Module = "/usr/lib/nginx/modules/ngx_http_geoip2_module.so"

func TestGeoIP2RecipeFollowsTheList(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat(geoip2Module); err != nil {
		servertest.Lacks(t, "nginx's geoip2 module")
	}
	l := newLAN(t, "nginx")
	h := l.defender
	// On a socket for both families, nginx sees IPv4 clients in their mapped form.
	steps := h.proxySteps("geoip2", "/etc/nginx", h.dir, "nginx -s", nginxHere+" -s", "http {", nginxHTTPHere,
		"server {", `server { listen 8000; listen [::]:8001 ipv6only=off; location / { return 200; }
			add_header Why "$irdb_reason,$irdb_categories,$irdb_score" always;`)
	await := func(from, to, want string) {
		t.Helper()
		eventually(t, want+" for "+from+" at "+to, func() bool {
			got, _, _ := l.outside.try("curl", "-s", "-o", os.DevNull, "-w", "%{http_code} %header{why}", "--interface", from, "http://"+to)
			return strings.HasPrefix(got, want)
		})
	}
	const plain, mapped, overIPv6, accepted = defender4 + ":8000", defender4 + ":8001", "[" + defender6 + "]:8001", "200 ,,0"

	h.shell(steps[0])
	h.write("nginx.conf", "load_module "+geoip2Module+"; "+nginxMainHere+steps[1])
	start(t, h.command("sh", "-c", "exec "+nginxHere))
	await(visitor4, plain, accepted)
	await(visitor6, overIPv6, accepted)
	start(t, h.command("sh", "-c", steps[2]+" --pace 100ms")).awaitLine("loaded the list")

	l.report(visitor4)
	await(visitor4, plain, "403 scored,spam,1.00")
	await(visitor4, mapped, "403 scored,spam,1.00")
	await(visitor6, overIPv6, accepted)

	// IPv4 lies inside this range, in the file and on the socket.
	l.block("::/0")
	await(visitor6, overIPv6, "403 manual,,0")
	await(bystander4, plain, accepted)
	await(bystander4, mapped, accepted)

	l.block("198.51.100.0/24")
	await(bystander4, plain, "403 manual,,0")
	await(server4, plain, accepted)
	l.admin().api("POST", "/allowlist", `{"ip":"`+visitor4+`"}`)
	await(visitor4, plain, accepted)
}

func TestMMDBAndCSVThroughTheCommands(t *testing.T) {
	t.Parallel()
	mmdblookup := servertest.Program(t, "mmdblookup")
	h := newHost(t)
	keys, s := h.tokens("moderate"), h.serve()
	consumer := s.as(keys.consumer)
	requireLookup := func(file, addr string, want ...string) {
		t.Helper()
		stdout, stderr, _ := h.try(mmdblookup, "--file", file, "--ip", addr)
		for _, text := range want {
			if !strings.Contains(stdout+stderr, text) {
				t.Errorf("%s in %s lacks %s: %s%s", addr, file, text, stdout, stderr)
			}
		}
	}
	const unlisted = "Could not find an entry"
	consumer.shell(binary + " blocklist --format mmdb > empty")
	requireLookup("empty", "203.0.113.1", unlisted)

	s.as(keys.reporter).run("report 203.0.113.1 spam")
	s.as(keys.admin).api("POST", "/manual-blocks", `{"cidr":"2001:db8::/48","reason":"=1+1","expires_at":"2100-01-01T00:00:00Z"}`)
	consumer.shell(binary + " blocklist --format mmdb > pulled")
	requireLookup("pulled", "203.0.113.1", `"scored" <utf8_string>`, `"spam" <utf8_string>`, "1.000000 <double>")
	requireLookup("pulled", "2001:db8::7", `"manual" <utf8_string>`, "4102444800 <uint64>")
	requireLookup("pulled", "203.0.113.2", unlisted)

	for _, format := range []string{"mmdb", "csv"} {
		consumer.run("sync --once --to file kept --format " + format)
		consumer.shell(binary + " blocklist --format " + format + " | cmp - kept")
		consumer.shell(binary + " sync --dry-run --to file other --format " + format + " | cmp - kept")
	}
	if got := h.run("feed check kept"); got != "203.0.113.1\n2001:db8::/48" {
		t.Errorf("the CSV file is read as %q", got)
	}

	consumer.run("sync --once --to file spared --format mmdb --never-block 2001:db8::7")
	requireLookup("spared", "2001:db8::7", unlisted)
	requireLookup("spared", "2001:db8::8", "4102444800")
	consumer.fails("sync --once --to file spared --format mmdb --reload false", "stays as it was")
	requireLookup("spared", "2001:db8::7", unlisted)
}
