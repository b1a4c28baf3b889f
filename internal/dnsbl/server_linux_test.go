package dnsbl_test

import (
	"net"
	"testing"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/internal/dnsbl"
	"github.com/irdb-project/irdb/internal/servertest"
)

// On Linux, loopback has all of 127.0.0.0/8.
func TestStrangersAreRefusedAndCrowdOutNobody(t *testing.T) {
	_, d := start(t, servertest.Settings{"DNSBL_ALLOW": "127.0.0.7"})
	expect(t, d, nameOf("127.0.0.2"), dns.TypeA, "REFUSED")
	once := dial(t, "tcp", d.Addr())
	if first, second := ask(once, testQuery()), ask(once, testQuery()); first != "REFUSED" || second != "closed" {
		t.Errorf("a stranger's connection gets %s, then %s", first, second)
	}
	for range dnsbl.MaxStrangers {
		dial(t, "tcp", d.Addr())
	}
	if got := ask(dial(t, "tcp", d.Addr()), testQuery()); got != "closed" {
		t.Errorf("a stranger over the limit gets %s", got)
	}
	from := net.IPv4(127, 0, 0, 7)
	for _, local := range []net.Addr{&net.UDPAddr{IP: from}, &net.TCPAddr{IP: from}} {
		conn := &dns.Conn{Conn: must((&net.Dialer{LocalAddr: local}).DialContext(t.Context(), local.Network(), d.Addr()))}
		if got := ask(conn, testQuery()); got != listed {
			t.Errorf("over %s: %s", local.Network(), got)
		}
		_ = conn.Close()
	}
}
