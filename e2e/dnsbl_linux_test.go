package e2e

import (
	"net"
	"net/netip"
	"net/textproto"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/internal/servertest"
)

const (
	dnsblPage  = "how-to/dnsbl.md"
	docsZone   = "bl.example.com"
	bystander6 = "2001:db8::77"
)

// serveDNSBL starts the documented server in a namespace that has the addresses of all clients. It lists the two visitors.
func serveDNSBL(t *testing.T, env ...string) (s *server, admin *host) {
	h := newHost(t, env...).namespace("curl")
	h.shell("ip link add cable type veth peer name plug; ip link set cable up; ip link set plug up")
	h.addAddresses(visitor4+"/24", bystander4+"/24", visitor6+"/64", bystander6+"/64")
	h.write(".env", pageSnippet(t, dnsblPage, "DNSBL_ZONES="))
	keys, s := h.tokens("moderate"), h.serve()
	admin = s.as(keys.admin)
	admin.api("POST", "/manual-blocks", `{"ip":"`+visitor4+`","reason":"a private note","force":true}`)
	s.as(keys.reporter).run("report " + visitor6 + " spam")
	return s, admin
}

// dialDNS returns a connected socket, which takes replies only from the address that it asks.
func (h *host) dialDNS(network, from, to string) (*dns.Conn, error) {
	source := netip.AddrPortFrom(netip.MustParseAddr(from), 0)
	dialer := net.Dialer{LocalAddr: map[string]net.Addr{"udp": net.UDPAddrFromAddrPort(source), "tcp": net.TCPAddrFromAddrPort(source)}[network]}
	conn, err := within(h, func() (net.Conn, error) { return dialer.DialContext(h.t.Context(), network, to) })
	return &dns.Conn{Conn: conn}, err
}

func queryAbout(ip string) *dns.Msg {
	return new(dns.Msg).SetQuestion(servertest.DNSBLName(ip, docsZone), dns.TypeA)
}

// askDNSBL returns the address in the answer, or else the rcode or the error.
func (h *host) askDNSBL(network, from, to, about string) string {
	conn, err := h.dialDNS(network, from, to)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = conn.Close() }()
	reply, _, err := (&dns.Client{Timeout: time.Minute}).ExchangeWithConn(queryAbout(about), conn)
	switch {
	case err != nil:
		return err.Error()
	case len(reply.Answer) > 0:
		return reply.Answer[0].(*dns.A).A.String()
	}
	return dns.RcodeToString[reply.Rcode]
}

// startUnbound runs a resolver on port 53 that is as strict as can be, with the documented lines.
func (h *host) startUnbound() {
	config := h.write("unbound.conf", `server:
    username: ""
    chroot: ""
    directory: "`+h.dir+`"
    pidfile: ""
    use-syslog: no
    qname-minimisation: yes
    qname-minimisation-strict: yes
    harden-below-nxdomain: yes
    use-caps-for-id: yes
    private-address: 127.0.0.0/8
    # As it has for home.arpa.
    local-zone: "example.com." static
    trust-anchor: ". DS 1 8 2 `+strings.Repeat("0", 64)+`"
`+pageSnippet(h.t, dnsblPage, "stub-zone:"))
	start(h.t, h.command(servertest.Program(h.t, "unbound"), "-d", "-c", config)).awaitLine("start of service")
}

func TestUnboundWithStrictNameMinimisation(t *testing.T) {
	s, admin := serveDNSBL(t)
	s.host.startUnbound()
	// 2.0.0.1 comes first: denying its name would hide every address in 2001::/16.
	for _, c := range [][2]string{
		{"2.0.0.1", "NOERROR"}, {bystander4, "NXDOMAIN"}, {visitor4, "127.0.0.2"}, {bystander6, "NXDOMAIN"}, {visitor6, "127.0.0.2"},
		{"127.0.0.1", "NXDOMAIN"}, {"127.0.0.2", "127.0.0.2"},
	} {
		if got := s.host.askDNSBL("udp", "127.0.0.1", "127.0.0.1:53", c[0]); got != c[1] {
			t.Errorf("%s: got %s, want %s", c[0], got, c[1])
		}
	}
	if metrics := dnsblMetrics(admin); strings.Contains(metrics, `result="other",zone="bl.example.com"} 0`) {
		t.Errorf("Unbound asked for no partial name:\n%s", metrics)
	}
}

func dnsblMetrics(admin *host) string {
	return admin.shell(`curl -sSf -H "Authorization: Bearer $IRDB_TOKEN" "$IRDB_URL/metrics" | grep ^irdb_dnsbl`)
}

// startPostfix runs a mail server with the documented lines, whose resolver is on loopback.
func (h *host) startPostfix() {
	postfix := servertest.Program(h.t, "postfix")
	h.write("run/postfix/main.cf", `compatibility_level = 3.6
queue_directory = /run/postfix/queue
data_directory = /run/postfix/data
maillog_file = /dev/stdout
myhostname = mail.example.com
mydestination = example.com
mynetworks = 127.0.0.1
local_recipient_maps =
alias_maps =
smtpd_peername_lookup = no
`+pageSnippet(h.t, dnsblPage, "reject_rbl_client"))
	h.write("run/postfix/master.cf", `25 inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
rewrite unix - - n - - trivial-rewrite
anvil unix - - n - 1 anvil
proxymap unix - - n - - proxymap
postlog unix-dgram n - n - 1 postlogd
`)
	// Postfix gives up root, and must still reach its files.
	h.shell("mkdir run/postfix/queue; chmod -R a+rX run")
	master := filepath.Join(h.exec("postconf", "-c", "run/postfix", "-h", "daemon_directory"), "master")
	program, args := h.withOwnDNS("127.0.0.1", "sh -ec '"+postfix+" -c /run/postfix check; exec "+master+" -c /run/postfix -s'")
	// Postfix accepts a client when the resolver is late, so let it be patient.
	must(0, os.Chmod(h.write("resolv.conf", "nameserver 127.0.0.1\noptions timeout:30\n"), 0o644))
	start(h.t, h.command(program, args...)).awaitLine("daemon started")
}

// offerMail returns the mail server's reply to a recipient.
func (h *host) offerMail(from string) (reply string) {
	to := map[bool]string{false: "127.0.0.1", true: "::1"}[strings.Contains(from, ":")]
	conn := must(h.dial(from, to, "25"))
	defer func() { _ = conn.Close() }()
	must(0, conn.SetDeadline(time.Now().Add(time.Minute)))
	smtp := textproto.NewConn(conn)
	must(smtp.ReadLine())
	for _, command := range []string{"HELO client.example.org", "MAIL FROM:<a@example.org>", "RCPT TO:<b@example.com>"} {
		must(smtp.Cmd("%s", command))
		reply = must(smtp.ReadLine())
	}
	return reply
}

func TestPostfixRejectsAListedClient(t *testing.T) {
	s, admin := serveDNSBL(t)
	s.host.startUnbound()
	s.host.startPostfix()
	for client, want := range map[string]string{
		visitor4:   strings.TrimSpace(pageSnippet(t, dnsblPage, "554 ")),
		visitor6:   "554 5.7.1 Service unavailable; Client host [" + visitor6 + "] blocked using bl.example.com; Listed for reports of spam, until ",
		bystander4: "250 ", bystander6: "250 ",
	} {
		if got := s.host.offerMail(client); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %q, want %q", client, got, want)
		}
	}

	const uncached = "198.51.100.88"
	s.host.addAddresses(uncached + "/24")
	admin.api("POST", "/manual-blocks", `{"ip":"`+uncached+`","force":true}`)
	admin.api("PATCH", "/policies/2", `{"name":"renamed"}`)
	if got := s.host.offerMail(uncached); !strings.HasPrefix(got, "250 ") {
		t.Errorf("while the zone fails: %q", got)
	}
}

func TestDNSBLOnEveryAddress(t *testing.T) {
	s, admin := serveDNSBL(t, "DNSBL_LISTEN=:53", "DNSBL_ALLOW="+visitor4+","+visitor6+",fe80::/10")
	h := s.host
	h.addAddresses("fe80::1/64", "fe80::2/64")
	// The namespace's own number for the interface, since Go would look its name up in this process's.
	link := "%" + h.shell("cat /sys/class/net/cable/ifindex")
	for _, c := range [][3]string{
		{visitor4, bystander4, "127.0.0.2"}, {visitor6, bystander6, "127.0.0.2"}, {"fe80::1" + link, "fe80::2" + link, "127.0.0.2"},
		{bystander4, visitor4, "REFUSED"}, {bystander6, visitor6, "REFUSED"},
	} {
		for _, network := range []string{"udp", "tcp"} {
			if got := h.askDNSBL(network, c[0], net.JoinHostPort(c[1], "53"), visitor4); got != c[2] {
				t.Errorf("from %s to %s over %s: %s", c[0], c[1], network, got)
			}
		}
	}
	metrics := dnsblMetrics(admin)
	for _, want := range []string{`{result="listed",zone="bl.example.com"} 6`, `{result="refused",zone=""} 4`} {
		if !strings.Contains(metrics, "irdb_dnsbl_queries_total"+want) {
			t.Errorf("no %s in:\n%s", want, metrics)
		}
	}

	// Replies that cannot be sent hold up no others.
	h.exec(servertest.Program(t, "nft"), "add table ip t; add chain ip t out { type filter hook output priority 0; }; add rule ip t out udp sport 53 ip daddr "+bystander4+" drop")
	walled := must(h.dialDNS("udp", bystander4, visitor4+":53"))
	defer func() { _ = walled.Close() }()
	for range 20 {
		must(0, walled.WriteMsg(queryAbout(visitor4)))
		if got := h.askDNSBL("udp", visitor4, bystander4+":53", visitor4); got != "127.0.0.2" {
			t.Fatalf("beside a client behind a firewall: %s", got)
		}
	}

	idle := must(h.dialDNS("tcp", visitor4, bystander4+":53"))
	defer func() { _ = idle.Close() }()
	if s.stop(); strings.Contains(s.output(), "cutting off") {
		t.Error("an idle connection held up the shutdown")
	}
}

func TestAZoneWithoutItsPolicyIsLoggedOnce(t *testing.T) {
	s, admin := serveDNSBL(t, "DNSBL_ZONES="+docsZone+"=moderate,strict."+docsZone+"=strict")
	admin.api("PATCH", "/policies/2", `{"name":"renamed"}`)
	if line := s.awaitLine("cannot serve the zone " + docsZone); !strings.Contains(line, `DNSBL_ZONES gives it the policy \"moderate\"`) {
		t.Error(line)
	}
	if got := s.host.askDNSBL("udp", "127.0.0.1", "127.0.0.1:8053", visitor4); got != "SERVFAIL" {
		t.Error(got)
	}
	// This takes another round of checks.
	admin.api("DELETE", "/policies/1", "")
	s.awaitLine("cannot serve the zone strict.")
	if s.stop(); strings.Count(s.output(), "cannot serve the zone") != 2 {
		t.Error("a zone is logged again")
	}
}

func TestADNSBLAddressThatCannotBeUsed(t *testing.T) {
	h := newHost(t, "DNSBL_ZONES="+docsZone+"=moderate").namespace()
	h.listenPackets("udp", "127.0.0.1:53")
	h.with("DNSBL_LISTEN=127.0.0.1:53").fails("serve", "stop what uses that address, or change DNSBL_LISTEN")
	h.with("DNSBL_LISTEN=["+visitor6+"]:53").fails("serve", "this machine does not have that address, so change DNSBL_LISTEN")
}

func TestStatusNamesAZoneWithoutItsPolicy(t *testing.T) {
	h := newHost(t, "DNSBL_LISTEN=127.0.0.1:0", "DNSBL_ZONES=good.example.com=moderate,typo.example.com=Moderate")
	h.serve()
	if status := h.run("status"); !strings.Contains(status, "SERVFAIL for typo.example.com") || strings.Contains(status, "good.example.com") || strings.Contains(status, "healthy") {
		t.Error(status)
	}
}
