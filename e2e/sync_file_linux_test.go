package e2e

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/recipe"
)

// These keep nginx in the foreground, with all its files in the host's directory.
const (
	nginxHere     = "nginx -p . -c nginx.conf"
	nginxMainHere = "daemon off; user root; pid nginx.pid; error_log stderr notice; events {}\n"
	nginxHTTPHere = "http { access_log off; client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;"
)

// proxySteps returns a recipe's code with its paths in the host's directory, and
// with other replacements. The steps are: make the file, configure, keep in step.
func (h *host) proxySteps(name string, replacements ...string) (steps []string) {
	local := strings.NewReplacer(append(replacements, "irdb sync", "exec "+binary+" sync", "/etc/"+name, h.dir, "/run/"+name+"/", "")...)
	for _, step := range recipe.Get(name, "", "").Steps {
		steps = append(steps, local.Replace(step.Code))
	}
	return steps
}

// awaitStatus waits until the defender's proxy gives an address of the outside this answer.
func (l *lan) awaitStatus(from, want string) {
	l.t.Helper()
	eventually(l.t, "status "+want+" for "+from, func() bool {
		status, _, _ := l.outside.try("curl", "-s", "-o", os.DevNull, "-w", "%{http_code}", "--interface", from, "http://"+defender4+":8000/")
		return status == want
	})
}

// holdConnection asks the proxy for /slow, which it passes to a backend that never answers.
func (l *lan) holdConnection() (conn net.Conn) {
	backend := must(within(l.defender, func() (net.Listener, error) {
		return new(net.ListenConfig).Listen(l.t.Context(), "tcp", "127.0.0.1:9000")
	}))
	eventually(l.t, "a connection", func() bool {
		var err error
		conn, err = l.outside.dial(bystander4, defender4, "8000")
		return err == nil
	})
	must(io.WriteString(conn, "GET /slow HTTP/1.0\r\n\r\n"))
	passedOn := must(backend.Accept())
	l.t.Cleanup(func() { _, _, _ = conn.Close(), passedOn.Close(), backend.Close() })
	return conn
}

func TestNginxRecipePacesReloadsAndEndsOldWorkers(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "nginx")
	h := l.defender
	steps := h.proxySteps("nginx", "nginx -s", nginxHere+" -s", " 5m;", " 1s;",
		"server {", "server { listen 8000; location / { return 200; } location /slow { proxy_pass http://127.0.0.1:9000; proxy_read_timeout 1h; }",
		"http {", nginxHTTPHere)
	h.shell(steps[0])
	h.write("nginx.conf", nginxMainHere+steps[1])
	proxy := start(t, h.command("sh", "-c", "exec "+nginxHere))
	held := l.holdConnection()
	l.awaitStatus(visitor4, "200")
	start(t, h.command("sh", "-c", steps[2])).awaitLine("loaded the list")

	first := time.Now()
	l.report(visitor4)
	l.awaitStatus(visitor4, "403")
	for i := range 4 {
		l.report(fmt.Sprint("192.0.2.", i+1))
		time.Sleep(time.Second)
	}
	allowed := 1 + int(time.Since(first)/(30*time.Second))
	if reloads := strings.Count(proxy.output(), "SIGHUP"); reloads < 1 || reloads > allowed {
		t.Errorf("%d reloads, want up to %d", reloads, allowed)
	}
	must(0, held.SetReadDeadline(time.Now().Add(time.Minute)))
	if _, err := io.ReadAll(held); os.IsTimeout(err) {
		t.Error("the old worker still holds its connection")
	}
}

func TestHAProxyRecipeNeedsNoReload(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "haproxy")
	h := l.defender
	steps := h.proxySteps("haproxy", "stats socket /run/haproxy/", "stats socket unix@",
		"frontend web", "defaults\n mode http\n timeout client 1h\nfrontend web\n bind :8000")
	h.shell(steps[0])
	h.write("haproxy.cfg", steps[1]+"\n http-request return status 200\n")
	startProxy := func() *process { return start(t, h.command("haproxy", "-db", "-f", "haproxy.cfg")) }

	// The agent may start first.
	agent := start(t, h.command("sh", "-c", steps[2]))
	agent.awaitLine("HAProxy is not running")
	proxy := startProxy()
	l.awaitStatus(visitor4, "200")
	l.report(visitor4)
	l.awaitStatus(visitor4, "403")
	agent.awaitLine("loaded the list")

	l.block("198.51.100.64/27")
	l.awaitStatus(bystander4, "403")
	l.admin().api("POST", "/allowlist", `{"ip":"`+bystander4+`"}`)
	l.awaitStatus(bystander4, "200")

	// Many lines come, and then go.
	awaitEntries := func(holds func(count int) bool) {
		eventually(t, "the ACL's size", func() bool { return holds(strings.Count(h.askHAProxy("show acl #0"), "0x")) })
	}
	blockFile(l.admin(), h.writeMixedList(3000))
	awaitEntries(func(count int) bool { return count == 3005 })
	l.admin().api("PUT", "/feeds/1/content", "# none")
	awaitEntries(func(count int) bool { return count == 5 })
	if strings.Contains(agent.output(), "does not hold") || strings.Contains(agent.output(), "cannot apply a change") {
		t.Error("a change went wrong")
	}

	// HAProxy compares an IPv4 client with an IPv6 range in its mapped form.
	l.block("::/8")
	awaitEntries(func(count int) bool { return count > 5 })
	l.awaitStatus(bystander4, "200")

	h.askHAProxy("clear acl #0")
	l.awaitStatus(visitor4, "403")

	agent.stop()
	proxy.kill()
	startProxy()
	l.awaitStatus(visitor4, "403")
	l.awaitStatus(bystander4, "200")
	h.fails("sync --to file other.lst --haproxy-socket admin.sock --once", "HAProxy has no ACL from other.lst")
}

func (h *host) askHAProxy(command string) string {
	// A socket's path may not be as long as a test's directory.
	dir := must(os.Open(h.dir))
	defer func() { _ = dir.Close() }()
	conn := must(new(net.Dialer).DialContext(h.t.Context(), "unix", fmt.Sprintf("/proc/self/fd/%d/admin.sock", dir.Fd())))
	defer func() { _ = conn.Close() }()
	must(io.WriteString(conn, command+"\n"))
	return string(must(io.ReadAll(conn)))
}

func TestSyncToALinkOrAMount(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "unshare")
	h := l.defender
	l.report(visitor4)
	h.shell("mkdir lists; echo old > lists/real; chown 12:34 lists/real; chmod 640 lists/real; ln -s lists/real link")
	h.run("sync --to file link --once")
	if got := h.shell("readlink link; stat -c '%u:%g %a' lists/real; cat lists/real"); got != "lists/real\n12:34 640\n"+visitor4 {
		t.Errorf("the link, and its target's owner, mode and content: %q", got)
	}

	mounted := h.write("mounted", "")
	_, messages, err := h.try("unshare", "--mount", "sh", "-ec", "mount --bind "+h.write("outer", "old\n")+" mounted; exec "+binary+" sync --to file mounted --once")
	if err == nil || !strings.Contains(messages, "mount the directory") {
		t.Errorf("a bind mount gives %v: %s", err, messages)
	}
	if left := must(filepath.Glob(filepath.Join(filepath.Dir(mounted), ".mounted*"))); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestSyncRefusesFlagsThatDoNotGoTogether(t *testing.T) {
	h := newHost(t)
	for flags, says := range map[string]string{
		"--to ipset --direction inbound":                     "go with --to nftables",
		"--to file list --ports 22":                          "go with --to nftables",
		"--to nftables --direction out":                      "inbound or both",
		"--to nftables --ports ssh":                          `"ssh" is no port`,
		"--to nftables --ports=":                             "names no port",
		"--to nftables --haproxy-socket s":                   "go with --to file",
		"--to file list --haproxy-socket s --format nginx":   "--format haproxy",
		"--to file list --haproxy-socket s --format mmdb":    "--format haproxy",
		"--to file list --format json":                       "csv or mmdb",
		"--to file list --haproxy-socket s --reload restart": "haproxy-socket reload",
		"--to file list --max-stale=-1h":                     "negative",
	} {
		h.fails("sync "+flags, says)
	}
}

func TestSyncMakesUpForAReloadThatWasCutShort(t *testing.T) {
	t.Parallel()
	h := newHost(t)
	keys, s := h.tokens("moderate"), h.serve()
	s.as(keys.reporter).run("report 203.0.113.1 spam")
	sync := func(reload string) {
		_, _, _ = s.as(keys.consumer).try(binary, "sync", "--to", "file", "list", "--once", "--reload", reload)
	}
	sync("kill -9 $PPID")
	sync("cat list >> loaded")
	sync("cat list >> loaded")
	if got := h.shell("cat loaded"); got != "203.0.113.1" {
		t.Errorf("the reloads saw %q, want the list once", got)
	}
}
