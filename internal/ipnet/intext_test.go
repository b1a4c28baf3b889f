package ipnet

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

var textsWithAddresses = map[string]string{
	"Dec 21 12:34:56 web sshd[811]: Failed password for root from 203.0.113.42 port 50122 ssh2":                                         "[203.0.113.42]",
	`198.51.100.7 - - [21/Dec/2026:12:34:56 +0000] "GET / HTTP/1.1" 200 "Mozilla/5.0 Chrome/120.0.0.0 Edg/120.0.2210.91"`:               "[198.51.100.7]",
	"MAC=52:54:00:12:34:56:52:55:0a:00:02:02:08:00 SRC=192.0.2.1 DST=2001:0db8:0000:0000:0000:0000:0000:0001 LEN=60":                    "[192.0.2.1 2001:db8::1]",
	"Received: from a.example (a.example [IPv6:2001:db8::25]) by [192.0.2.25]:25":                                                       "[2001:db8::25 192.0.2.25]",
	"source:2001:DB8::A, client ::ffff:192.0.2.3#53, [2001:db8::2]:443, fe80::1%eth0":                                                   "[2001:db8::a 192.0.2.3 2001:db8::2 fe80::1]",
	"IP 192.0.2.1.50122 > 192.0.2.2.22: Flags; IP6 2001:db8::1.50122 > 2001:db8::2.22: Flags":                                           "[192.0.2.1 192.0.2.2 2001:db8::1 2001:db8::2]",
	"peer 2001:db8::1:54321: reset. It was 192.0.2.9. Then 2001:db8::. And 2001:db8::3:failed":                                          "[2001:db8::1 192.0.2.9 2001:db8:: 2001:db8::3]",
	"tcp:192.0.2.1:80 HIER_DIRECT/192.0.2.2 http://192.0.2.3/x 192.0.2.4-192.0.2.5 192.0.2.0/24":                                        "[192.0.2.1 192.0.2.2 192.0.2.3 192.0.2.4 192.0.2.5 192.0.2.0]",
	"192[.]0[.]2[.]1,\x1b[01;31m\x1b[K192.0.2.2\x1b[m,192.0.2.1":                                                                        "[192.0.2.1 192.0.2.2 192.0.2.1]",
	`{"m":"bad\n192.0.2.1\t192.0.2.2"} http%3A%2F%2F192.0.2.3%2Fx%2C%202001%3Adb8%3A%3A1 sshd#012192.0.2.4`:                             "[192.0.2.1 192.0.2.2 192.0.2.3 2001:db8::1 192.0.2.4]",
	"5.15.167.4-microsoft v1.2.3.4 1.2.0.192.in-addr.arpa 1.3.6.1.4.1 256.1.1.1 192.0.2 192.168.001.001 std::vec2 a::b 12:34:56.789 ::": "[]",
}

func TestInText(t *testing.T) {
	for text, want := range textsWithAddresses {
		if got := fmt.Sprint(slices.Collect(InText(text))); got != want {
			t.Errorf("%q has %s, want %s", text, got, want)
		}
	}
}

// FuzzInText checks that an address between spaces is found, whatever comes before it.
func FuzzInText(f *testing.F) {
	for text := range textsWithAddresses {
		f.Add(text, []byte{192, 0, 2, 1})
		f.Add(text, netip.MustParseAddr("2001:db8::").AsSlice())
	}
	f.Fuzz(func(t *testing.T, text string, raw []byte) {
		before := slices.Collect(InText(text))
		addr, valid := netip.AddrFromSlice(raw)
		if addr = addr.Unmap(); !valid || !strings.ContainsAny(addr.String(), "0123456789") {
			return
		}
		if got := slices.Collect(InText(text + " " + addr.String() + " ")); !slices.Equal(got, append(before, addr)) {
			t.Errorf("%q with %s has %s, and alone %s", text, addr, got, before)
		}
	})
}
