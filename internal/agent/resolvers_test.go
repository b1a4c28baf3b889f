package agent

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

func TestFindResolvers(t *testing.T) {
	const no = "203.0.113.1"
	for _, c := range []struct{ path, content, want string }{
		{"etc/resolv.conf", "#nameserver " + no + "\nnameserver\t192.0.2.1 # " + no + "\r\nsortlist " + no + "\nnameserver fe80::1%eth0", "192.0.2.1 fe80::1"},
		{"run/systemd/resolve/resolv.conf", "nameserver ::ffff:192.0.2.1\n", "192.0.2.1"},
		{"run/systemd/resolve/netif/3", "SERVERS=192.0.2.1:853#dns.example [2001:db8::1]:53%3#dns.example\n", "192.0.2.1 2001:db8::1"},
		{"run/systemd/netif/links/2", "DNS=192.0.2.1 192.0.2.2\nNTP=" + no, "192.0.2.1 192.0.2.2"},
		{"etc/systemd/resolved.conf.d/a.conf", "[Resolve]\n#DNS=" + no + "\nFallbackDNS = 192.0.2.1\n", "192.0.2.1"},
		{"run/NetworkManager/no-stub-resolv.conf", "nameserver 192.0.2.1", "192.0.2.1"},
		{"etc/dnsmasq.d/a", "server=/a.example/192.0.2.1#5353@eth0\nserver=2001:db8::1\nserver=/local/\naddress=/a/" + no, "192.0.2.1 2001:db8::1"},
		{"etc/unbound/unbound.conf", "forward-zone:\n  forward-addr: 192.0.2.1@853#dns.example\n  interface: " + no, "192.0.2.1"},
		{"etc/dnsmasq.conf", "rev-server=203.0.113.0/24,192.0.2.1#53", "192.0.2.1"},
		{"etc/unbound/unbound.conf", "forward-addr:192.0.2.1\nstub-addr: 2001:db8::1", "192.0.2.1 2001:db8::1"},
		{"etc/dnsmasq.d/a-directory/a", "server=" + no, ""},
	} {
		root := t.TempDir()
		path := filepath.Join(root, c.path)
		servertest.Must(0, os.MkdirAll(filepath.Dir(path), 0o700))
		servertest.Must(0, os.WriteFile(path, []byte(c.content), 0o600))
		if found, err := findResolvers(root); err != nil || textOf(hostsOf(found)) != c.want {
			t.Errorf("%s gives %v, %v; want %s", c.path, found, err, c.want)
		}
	}
}

func TestFindResolversFollowsIncludes(t *testing.T) {
	root := t.TempDir()
	for name, content := range map[string]string{
		"etc/dnsmasq.conf":         "resolv-file=/etc/upstream\nconf-dir=/srv/dnsmasq,.bak\nconf-file=/etc/dnsmasq.conf\n",
		"etc/upstream":             "nameserver 192.0.2.1\n",
		"srv/dnsmasq/a":            "servers-file=/srv/servers\n",
		"srv/servers":              "server=192.0.2.2\n",
		"etc/unbound/unbound.conf": "include: \"more/*.conf\"\n",
		"etc/unbound/more/a.conf":  "forward-addr: 192.0.2.3\n",
	} {
		servertest.Must(0, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o700))
		servertest.Must(0, os.WriteFile(filepath.Join(root, name), []byte(content), 0o600))
	}
	if found, err := findResolvers(root); err != nil || textOf(hostsOf(found)) != "192.0.2.1 192.0.2.2 192.0.2.3" {
		t.Errorf("%v, %v", found, err)
	}
}

func FuzzParseResolvers(f *testing.F) {
	f.Add("DNS=192.0.2.1:853#name [2001:db8::1]:53%3 /a/192.0.2.2@eth0")
	f.Fuzz(func(t *testing.T, content string) {
		keys := []string{"DNS"}
		found := hostsOf(parseResolvers(content, keys))
		if again := hostsOf(parseResolvers("DNS="+textOf(found), keys)); !slices.Equal(again, found) {
			t.Errorf("%v comes back as %v", found, again)
		}
	})
}
