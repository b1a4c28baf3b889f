package dnsbl

import (
	"bytes"
	"log/slog"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/query"
)

var sampleNames = []string{"1.2.0.192", "2.0.0.127", "1.0.0.2", "0.192", "01.2.0.192", "256", "www.in", strings.Repeat("a.1.", 15) + "0.2"}

func addQueries(f *testing.F) {
	cookie := &dns.EDNS0_COOKIE{Code: dns.EDNS0COOKIE, Cookie: "0123456789abcdef"}
	subnet := &dns.EDNS0_SUBNET{Code: dns.EDNS0SUBNET, Family: 1, SourceNetmask: 24, Address: net.IPv4(192, 0, 2, 0)}
	add := func(message *dns.Msg) {
		packet, err := message.Pack()
		if err != nil {
			f.Fatal(err)
		}
		f.Add(packet)
		f.Add(packet[:len(packet)-1])
	}
	add(new(dns.Msg).SetIxfr("bl.test.", 1, "a.", "b."))
	add(new(dns.Msg).SetQuestion("bl.test.", dns.TypeNS))
	for _, name := range sampleNames {
		add(new(dns.Msg).SetQuestion(name+".BL.test.", dns.TypeTXT))
		for _, options := range [][]dns.EDNS0{nil, {cookie}, {subnet, cookie}} {
			message := new(dns.Msg).SetQuestion(name+".bl.test.", dns.TypeA).SetEdns0(1400, true)
			message.IsEdns0().Option = options
			add(message)
		}
	}
}

// FuzzParseRequest holds our parser to the library's, in both directions.
func FuzzParseRequest(f *testing.F) {
	addQueries(f)
	f.Fuzz(func(t *testing.T, packet []byte) {
		got, _ := parseRequest(packet)
		var want dns.Msg
		err := want.Unpack(packet)
		if got.name == nil {
			// The library forgives much, so only what it would write itself must be taken.
			if again, _ := want.Pack(); err == nil && bytes.Equal(again, packet) && isPlainQuery(&want) {
				t.Fatalf("refused %v", &want)
			}
			return
		}
		name, _, _ := dns.UnpackDomainName(got.name, 0)
		if err != nil || want.Response || got.id != want.Id || !slices.Equal(want.Question, []dns.Question{{Name: name, Qtype: got.qtype, Qclass: got.qclass}}) {
			t.Fatalf("got %+v, want %v, %v", got, &want, err)
		}
		var options edns
		if opt := want.IsEdns0(); opt != nil {
			options = edns{present: true, dnssecOK: opt.Do(), version: opt.Version(), udpSize: opt.UDPSize()}
		}
		if got.edns != options {
			t.Fatalf("got %+v, want %+v", got.edns, options)
		}
	})
}

func isPlainQuery(m *dns.Msg) bool {
	return !m.Response && len(m.Question) == 1 && (m.IsEdns0() == nil || len(m.Extra) == 1 && m.Extra[0].Header().Name == ".")
}

type oddAddresses struct{}

func (oddAddresses) PreparePolicy(string) error { return nil }

func (oddAddresses) BlockUnder(_ string, addr netip.Addr) (query.Block, error) {
	return query.Block{Kind: api.ReasonScored, Category: "spam", Until: int64(addr.As16()[15] % 2)}, nil
}

// FuzzRespond has the library read every reply.
func FuzzRespond(f *testing.F) {
	addQueries(f)
	friend, stranger := netip.IPv6Loopback(), netip.MustParseAddr("192.0.2.1")
	r := newResponder(config.DNSBL{
		Zones: []config.Zone{{Name: "bl.test"}, {Name: "deep.in.bl.test"}}, Allow: []netip.Prefix{netip.PrefixFrom(friend, 128)},
	}, slog.Default())
	r.Open(Backend{Verdicts: oddAddresses{}, OnPanic: func() { panic("a query has panicked") }})
	f.Fuzz(func(t *testing.T, packet []byte) {
		for _, client := range []netip.Addr{friend, stranger} {
			message := r.respond(nil, packet, client, true)
			if isQuery := len(packet) >= 12 && packet[2] < 0x80; isQuery != (message != nil) {
				t.Fatalf("the reply is %x", message)
			} else if !isQuery {
				return
			}
			var reply dns.Msg
			if err := reply.Unpack(message); err != nil || !reply.Response || !bytes.Equal(message[:2], packet[:2]) || len(message) > maxUDPSize {
				t.Fatalf("%v: %v", err, &reply)
			}
			if reply.Compress = true; reply.Len() < len(message) {
				t.Fatalf("%x has bytes to spare", message)
			}
			isAnswer := reply.Rcode == dns.RcodeSuccess || reply.Rcode == dns.RcodeNameError
			if client == stranger && reply.Rcode != dns.RcodeRefused || !isAnswer && len(message) > len(packet) {
				t.Fatalf("%v gets %d bytes for %d: %v", client, len(message), len(packet), &reply)
			}
			if isAnswer != reply.Authoritative || isAnswer && (len(reply.Answer)+len(reply.Ns) != 1 || !dns.IsSubDomain("bl.test.", reply.Question[0].Name)) {
				t.Fatal(&reply)
			}
		}
	})
}

// FuzzParseReversed compares with the standard library's reading of the labels, put back in order.
func FuzzParseReversed(f *testing.F) {
	for _, name := range sampleNames {
		f.Add(name)
	}
	isName, areNibbles := regexp.MustCompile(`^[!-\-/-~]{1,63}(\.[!-\-/-~]{1,63})*$`), regexp.MustCompile(`^[0-9a-f](\.[0-9a-f]){0,31}$`)
	f.Fuzz(func(t *testing.T, name string) {
		if name = strings.ToLower(name); !isName.MatchString(name) {
			return
		}
		labels := strings.Split(name, ".")
		slices.Reverse(labels)
		var want netip.Addr
		wantPartial := areNibbles.MatchString(name) && len(labels) < 32
		if v4, err := netip.ParseAddr(strings.Join(labels, ".") + strings.Repeat(".0", max(0, 4-len(labels)))); err == nil && v4.Is4() {
			if len(labels) == 4 {
				want = v4
			} else {
				wantPartial = true
			}
		} else if areNibbles.MatchString(name) && len(labels) == 32 {
			var groups []string
			for group := range slices.Chunk(labels, 4) {
				groups = append(groups, strings.Join(group, ""))
			}
			want = netip.MustParseAddr(strings.Join(groups, ":")).Unmap()
		}
		encoded := []byte(wireName(name))
		if got, partial := parseReversed(encoded[:len(encoded)-1]); got != want || partial != wantPartial {
			t.Fatalf("got %v, %v; want %v, %v", got, partial, want, wantPartial)
		}
	})
}
