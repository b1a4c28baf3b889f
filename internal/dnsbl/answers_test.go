package dnsbl_test

import (
	"fmt"
	"maps"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

const (
	zone = "bl.example.com"
	soa  = "bl.example.com. 60 IN SOA bl.example.com. hostmaster.bl.example.com. 1 3600 600 86400 60"

	listed   = "NOERROR aa 60 A 127.0.0.2"
	noData   = "NOERROR aa / " + soa
	nxDomain = "NXDOMAIN aa / " + soa
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func nameOf(ip string) string { return servertest.DNSBLName(ip, zone) }

// listen returns a blocklist that is still loading.
func listen(t *testing.T, more servertest.Settings) (*servertest.Server, *servertest.DNSBL) {
	settings := servertest.Settings{"DNSBL_LISTEN": "127.0.0.1:0", "DNSBL_ZONES": zone + "=moderate"}
	maps.Copy(settings, more)
	s := servertest.Start(t, settings)
	d := s.ListenDNSBL()
	t.Cleanup(func() { must(0, d.Close()) })
	return s, d
}

func start(t *testing.T, more servertest.Settings) (*servertest.Server, *servertest.DNSBL) {
	s, d := listen(t, more)
	d.Attach()
	return s, d
}

// summary gives the rcode, the flags, the answers without their name, and after a slash the authority.
func summary(reply *dns.Msg) string {
	parts := []string{dns.RcodeToString[reply.Rcode]}
	for i, isSet := range []bool{reply.Authoritative, reply.Truncated, reply.RecursionAvailable} {
		if isSet {
			parts = append(parts, []string{"aa", "tc", "ra"}[i])
		}
	}
	for _, record := range reply.Answer {
		parts = append(parts, strings.TrimPrefix(strings.Replace(record.String(), "\tIN\t", " ", 1), reply.Question[0].Name))
	}
	for _, record := range reply.Ns {
		parts = append(parts, "/", record.String())
	}
	return strings.Join(strings.Fields(strings.Join(parts, " ")), " ")
}

// expect asks over both transports.
func expect(t *testing.T, d *servertest.DNSBL, name string, qtype uint16, want string) {
	t.Helper()
	expectReply(t, d, new(dns.Msg).SetQuestion(dns.Fqdn(name), qtype), want)
}

func expectReply(t *testing.T, d *servertest.DNSBL, query *dns.Msg, want string) {
	t.Helper()
	for _, network := range []string{"udp", "tcp"} {
		if got := summary(must(servertest.Exchange(network, d.Addr(), query))); got != want {
			t.Errorf("%v over %s:\n got %s\nwant %s", query.Question, network, got, want)
		}
	}
}

func TestNames(t *testing.T) {
	s, d := start(t, nil)
	for _, ip := range []string{"192.0.2.1", "2001:db8::abc", "2.0.0.2"} {
		s.Report(ip, "spam")
	}
	mapped := strings.Repeat("0.", 20) + zone
	for name, want := range map[string]string{
		nameOf("192.0.2.1"): listed, nameOf("192.0.2.2"): nxDomain,
		nameOf("2001:db8::abc"): listed, nameOf("2001:db8::abd"): nxDomain,
		"1.0.2.0.0.0.0.c.f.f.f.f." + mapped: listed,
		// The test entries.
		nameOf("127.0.0.2"): listed, "2.0.0.0.0.0.f.7.f.f.f.f." + mapped: listed,
		nameOf("127.0.0.1"): nxDomain, "1.0.0.0.0.0.f.7.f.f.f.f." + mapped: nxDomain,
		// Parts of an address.
		"192." + zone: noData, "2.0.192." + zone: noData, "8.b.d.0.1.0.0.2." + zone: noData, nameOf("2001:db8::abc")[2:]: noData,
		// An address that is also a part of one.
		nameOf("2.0.0.1"): noData, nameOf("2.0.0.2"): listed, nameOf("2.0.0.10"): nxDomain,
		// No address.
		"01.2.0.192." + zone: nxDomain, "256." + zone: nxDomain, "257.2.0.192." + zone: nxDomain, "1.1.2.0.192." + zone: nxDomain, "a.192." + zone: nxDomain,
		"0." + nameOf("2001:db8::abc"): nxDomain, "www." + zone: nxDomain, "*." + zone: nxDomain, `1\.2.0.192.` + zone: nxDomain,
		// No zone of ours.
		"1.2.0.192.xbl.example.com": "REFUSED", `1.2.0.192.x\002bl.example.com`: "REFUSED", "example.com": "REFUSED", ".": "REFUSED",
	} {
		expect(t, d, name, dns.TypeA, want)
	}
}

func TestTypes(t *testing.T) {
	s, d := start(t, nil)
	s.Report("192.0.2.1", "spam")
	expect(t, d, nameOf("192.0.2.1"), dns.TypeANY, listed)
	expect(t, d, nameOf("192.0.2.1"), dns.TypeAAAA, noData)
	expect(t, d, nameOf("192.0.2.1"), dns.TypeSOA, noData)
	expect(t, d, nameOf("192.0.2.2"), dns.TypeTXT, nxDomain)
	expect(t, d, nameOf("127.0.0.2"), dns.TypeTXT, `NOERROR aa 60 TXT "Listed for testing, with no end"`)
	expect(t, d, zone, dns.TypeSOA, "NOERROR aa 60 SOA bl.example.com. hostmaster.bl.example.com. 1 3600 600 86400 60")
	expect(t, d, zone, dns.TypeNS, "NOERROR aa 60 NS bl.example.com.")
	expect(t, d, zone, dns.TypeA, noData)
	expectReply(t, d, new(dns.Msg).SetAxfr(zone+"."), "REFUSED")
	expectReply(t, d, new(dns.Msg).SetIxfr(zone+".", 0, zone+".", zone+"."), "REFUSED")
	expectReply(t, d, new(dns.Msg).SetUpdate(zone+"."), "NOTIMP")
	expectReply(t, d, new(dns.Msg), "FORMERR")
	chaos := new(dns.Msg).SetQuestion(nameOf("192.0.2.1"), dns.TypeA)
	chaos.Question[0].Qclass = dns.ClassCHAOS
	expectReply(t, d, chaos, "REFUSED")
}

func TestCaseIsIgnoredAndEchoed(t *testing.T) {
	s, d := start(t, nil)
	s.Report("2001:db8::abc", "spam")
	name := strings.Replace(strings.ToUpper(nameOf("2001:db8::abc")), "EXAMPLE", "eXamPle", 1)
	if reply := d.Ask(name, dns.TypeA); summary(reply) != listed || reply.Question[0].Name != name {
		t.Error(reply)
	}
}

func TestNoPolicyHasASayInTheTestEntries(t *testing.T) {
	s, d := start(t, nil)
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("127.0.0.1")}))
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("127.0.0.2")}))
	expect(t, d, nameOf("127.0.0.1"), dns.TypeA, nxDomain)
	expect(t, d, nameOf("127.0.0.2"), dns.TypeA, listed)
}

func TestTextGivesTheReasonAndNothingPrivate(t *testing.T) {
	s, d := start(t, nil)
	until := func(ip string) string {
		return must(s.Consumer.Lookup(t.Context(), ip)).ExpiresAt.Format(", until 2 Jan 2006, 15:04 UTC")
	}
	s.AddFeed("45.0.0.3\n")
	s.EditPolicy(api.PolicyInput{MaxReputation: api.Set(50), IPv4Network: api.Set(api.NetworkRule{Prefix: 24, MinAddresses: 2})})
	s.Report("203.0.113.1", "spam")
	s.Report("198.51.100.1", "spam")
	s.Report("198.51.100.2", "spam")
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.2"), Reason: new("a private note")}))
	// This one outranks the score, but ends first.
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("203.0.113.1"), ExpiresAt: api.Set(s.Now().Add(time.Hour))}))
	must(s.Admin.SetReputation(t.Context(), api.ObjectIP, "192.0.2.4", api.ReputationInput{Reputation: new(10)}))
	must(s.Admin.SetThreat(t.Context(), "192.0.2.5", 100))
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: "192.0.2.5", Severity: api.SeverityCritical, Rule: "a private rule"}))
	for ip, want := range map[string]string{
		"203.0.113.1":  "Listed for reports of spam" + until("203.0.113.1"),
		"198.51.100.9": "Listed for reports of several addresses in its network" + until("198.51.100.9"),
		"192.0.2.2":    "Listed by an operator, with no end",
		"45.0.0.3":     "Listed by an imported list, with no end",
		"192.0.2.4":    "Listed for a low reputation" + until("192.0.2.4"),
		"192.0.2.5":    "Listed after an incident" + until("192.0.2.5"),
	} {
		expect(t, d, nameOf(ip), dns.TypeTXT, fmt.Sprintf("NOERROR aa 60 TXT %q", want))
	}
}

func TestATTLNeverOutlastsItsListing(t *testing.T) {
	s, d := start(t, nil)
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.1"), ExpiresAt: api.Set(s.Now().Add(90 * time.Second))}))
	expect(t, d, nameOf("192.0.2.1"), dns.TypeA, listed)
	s.Advance(79500 * time.Millisecond)
	expect(t, d, nameOf("192.0.2.1"), dns.TypeA, "NOERROR aa 10 A 127.0.0.2")
	s.Advance(10 * time.Second)
	expect(t, d, nameOf("192.0.2.1"), dns.TypeTXT, `NOERROR aa 0 TXT "Listed by an operator, until 1 Jun 2030, 10:01 UTC"`)
	s.Advance(500 * time.Millisecond)
	expect(t, d, nameOf("192.0.2.1"), dns.TypeA, nxDomain)
}

func TestNestedZones(t *testing.T) {
	const inner = "hand.made." + zone
	s, d := start(t, servertest.Settings{"DNSBL_ZONES": zone + "=moderate," + inner + "=by hand"})
	must(s.Admin.Policies().Create(t.Context(), api.PolicyInput{Name: new("by hand")}))
	s.Report("192.0.2.1", "spam")
	expect(t, d, nameOf("192.0.2.1"), dns.TypeA, listed)
	expect(t, d, servertest.DNSBLName("192.0.2.1", inner), dns.TypeA, strings.ReplaceAll(nxDomain, zone, inner))
	expect(t, d, inner, dns.TypeNS, "NOERROR aa 60 NS "+inner+".")
	expect(t, d, "made."+zone, dns.TypeA, noData)
	expect(t, d, "ready.made."+zone, dns.TypeA, nxDomain)
}

func TestAZoneFailsWhileLoadingAndWithoutItsPolicy(t *testing.T) {
	s, d := listen(t, servertest.Settings{"DNSBL_ZONES": zone + "=moderate,other.example=strict"})
	s.Report("192.0.2.1", "spam")
	expectFailures := func() {
		t.Helper()
		for _, name := range []string{nameOf("192.0.2.1"), nameOf("192.0.2.2"), nameOf("127.0.0.2"), "192." + zone, zone} {
			expect(t, d, name, dns.TypeA, "SERVFAIL")
		}
	}
	expectFailures()
	d.Attach()
	expect(t, d, nameOf("192.0.2.1"), dns.TypeA, listed)
	s.EditPolicy(api.PolicyInput{Name: new("renamed")})
	expectFailures()
	expect(t, d, "2.0.0.127.other.example", dns.TypeA, listed)
	s.EditPolicy(api.PolicyInput{Name: new("moderate")})
	expect(t, d, nameOf("192.0.2.1"), dns.TypeA, listed)
	must(0, s.Admin.Policies().Delete(t.Context(), s.Engine.View().Catalog.Policies.ByName("strict").ID))
	expect(t, d, "2.0.0.127.other.example", dns.TypeA, "SERVFAIL")
}

func TestEDNS(t *testing.T) {
	_, d := start(t, nil)
	query := new(dns.Msg).SetQuestion(nameOf("127.0.0.2"), dns.TypeA)
	if reply := must(servertest.Exchange("udp", d.Addr(), query)); reply.IsEdns0() != nil {
		t.Errorf("EDNS unasked: %v", reply)
	}
	sent := query.SetEdns0(4096, true).IsEdns0()
	sent.Option = []dns.EDNS0{&dns.EDNS0_PADDING{Padding: make([]byte, 100)}}
	for version, rcode := range []int{dns.RcodeSuccess, dns.RcodeBadVers} {
		sent.SetVersion(uint8(version))
		reply := must(servertest.Exchange("udp", d.Addr(), query))
		if got := reply.IsEdns0(); reply.Rcode != rcode || got == nil || got.Version() != 0 || got.UDPSize() != 1232 || !got.Do() || len(got.Option) > 0 {
			t.Errorf("version %d: %v", version, reply)
		}
	}
	expectReply(t, d, query.SetEdns0(512, false), "FORMERR")
}

func TestTheUsualQueryAllocatesNothing(t *testing.T) {
	s, d := start(t, nil)
	s.Report("192.0.2.1", "spam")
	s.Report("2001:db8::1", "spam")
	buffer := make([]byte, 1232)
	for name, want := range map[string]string{
		nameOf("192.0.2.1"): listed, nameOf("2001:db8::1"): listed,
		nameOf("192.0.2.2"): nxDomain, "192." + zone + ".": noData,
	} {
		packet := must(new(dns.Msg).SetQuestion(name, dns.TypeA).SetEdns0(1232, true).Pack())
		var message []byte
		// The best run counts, since the race detector empties pools at random.
		least := 1.0
		for range 50 {
			least = min(least, testing.AllocsPerRun(1, func() { message = d.Respond(buffer, packet, netip.IPv6Loopback()) }))
		}
		var reply dns.Msg
		if must(0, reply.Unpack(message)); least > 0 || summary(&reply) != want {
			t.Errorf("%s allocates, or gives %s", name, summary(&reply))
		}
	}
}
