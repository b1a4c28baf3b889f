package clientip_test

import (
	"net/http"
	"net/netip"
	"testing"

	"github.com/irdb-project/irdb/clientip"
)

var cdn = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24"), netip.MustParsePrefix("2001:db8:c::/48")}

func forwardedFor(lines ...string) *http.Request {
	return &http.Request{RemoteAddr: "10.0.0.1:1", Header: http.Header{"X-Forwarded-For": lines}}
}

func TestForwarded(t *testing.T) {
	const nobody = "invalid IP"
	for _, c := range []struct {
		lines             []string
		skipping, without string
	}{
		{nil, nobody, nobody},
		{[]string{"203.0.113.1, 203.0.113.2"}, "203.0.113.2", "203.0.113.2"},
		{[]string{"203.0.113.1, 203.0.113.2, 192.0.2.1"}, "203.0.113.2", "192.0.2.1"},
		{[]string{"203.0.113.1, 192.0.2.1, 203.0.113.2"}, "203.0.113.2", "203.0.113.2"},
		{[]string{"[2001:db8::1]", "::ffff:192.0.2.1, [2001:db8:c::1]:443"}, "2001:db8::1", "2001:db8:c::1"},
		{[]string{"192.0.2.2, 192.0.2.1"}, "192.0.2.2", "192.0.2.1"},
		{[]string{"203.0.113.1, unknown, 192.0.2.1"}, nobody, "192.0.2.1"},
	} {
		r := forwardedFor(c.lines...)
		if skipping, without := clientip.Forwarded(r, cdn).String(), clientip.Forwarded(r, nil).String(); skipping != c.skipping || without != c.without {
			t.Errorf("%q gives %s, and %s with nothing to skip", c.lines, skipping, without)
		}
	}
}

// Whatever a visitor sends, the address that the CDN appends is the one that counts.
func FuzzVisitorCannotChoose(f *testing.F) {
	for _, claim := range []string{"", "203.0.113.1", `"`, "192.0.2.9,", "[::1"} {
		f.Add(claim)
	}
	trusted := append([]netip.Prefix{netip.MustParsePrefix("10.0.0.1/32")}, cdn...)
	f.Fuzz(func(t *testing.T, claim string) {
		r, visitor := forwardedFor(claim+", 198.51.100.7, 192.0.2.1"), netip.MustParseAddr("198.51.100.7")
		if asked, client := clientip.Forwarded(r, cdn), clientip.Of(r, trusted); asked != visitor || client != visitor {
			t.Errorf("%q gives %s and %s", claim, asked, client)
		}
	})
}
