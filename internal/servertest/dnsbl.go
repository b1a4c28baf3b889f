package servertest

import (
	"context"
	"log/slog"
	"strings"
	"time"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/internal/dnsbl"
)

// DNSBL is a running DNS blocklist. The caller must Close it.
type DNSBL struct {
	*dnsbl.Server
	of *Server
}

// ListenDNSBL serves the zones in the server's settings. They answer SERVFAIL until [DNSBL.Attach].
func (s *Server) ListenDNSBL() *DNSBL {
	s.t.Helper()
	listener, err := dnsbl.Listen(context.Background(), s.Config().DNSBL, slog.New(slog.DiscardHandler))
	s.check(err)
	go func() { Must(0, listener.Serve()) }()
	return &DNSBL{listener, s}
}

// Attach has it answer from the server's state. Call it again after a [Server.Restart].
func (d *DNSBL) Attach() {
	d.Open(dnsbl.Backend{Verdicts: d.of.Verdicts, OnPanic: func() { panic("a DNS query has panicked") }})
}

// Ask sends a query over UDP.
func (d *DNSBL) Ask(name string, qtype uint16) *dns.Msg {
	return Must(Exchange("udp", d.Addr(), new(dns.Msg).SetQuestion(dns.Fqdn(name), qtype)))
}

// Exchange sends a query over "udp" or "tcp". Its time limit only keeps a broken test from hanging.
func Exchange(network, addr string, query *dns.Msg) (*dns.Msg, error) {
	reply, _, err := (&dns.Client{Net: network, Timeout: time.Minute}).Exchange(query, addr)
	return reply, err
}

// DNSBLName returns the name under which a zone lists an address.
func DNSBLName(ip, zone string) string {
	reversed := Must(dns.ReverseAddr(ip))
	return strings.TrimSuffix(strings.TrimSuffix(reversed, "in-addr.arpa."), "ip6.arpa.") + zone + "."
}
