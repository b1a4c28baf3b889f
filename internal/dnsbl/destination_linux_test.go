package dnsbl

import (
	"log/slog"
	"net"
	"strconv"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/internal/config"
)

// A wildcard address gives an IPv4 socket only on a machine without IPv6, so the test puts one in.
func TestAnIPv4SocketRepliesFromTheAddressThatWasAsked(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	s, err := Listen(t.Context(), config.DNSBL{Listen: "127.0.0.1:0"}, slog.Default())
	check(err)
	check(s.udp.Close())
	s.udp, err = net.ListenUDP("udp4", nil)
	check(err)
	check(noteDestinations(s.udp))
	go func() { _ = s.Serve() }()
	defer func() { check(s.Close()) }()
	port := strconv.Itoa(s.udp.LocalAddr().(*net.UDPAddr).Port)
	_, _, err = (&dns.Client{Timeout: time.Minute}).Exchange(new(dns.Msg).SetQuestion("bl.test.", dns.TypeA), "127.0.0.9:"+port)
	check(err)
}
