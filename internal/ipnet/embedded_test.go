package ipnet

import (
	"net/netip"
	"testing"
)

func TestWidenNeverJoinsIPv4Clients(t *testing.T) {
	for _, c := range []struct {
		addr string
		bits int
		want string
	}{
		{"192.0.2.1", 24, "192.0.2.1/32"},
		{"2001:db8:0:1::1", 64, "2001:db8:0:1::/64"},
		{"64:ff9b::198.51.100.7", 64, "64:ff9b::c633:6407/128"},
		{"64:ff9b::198.51.100.7", 120, "64:ff9b::c633:6407/128"},
		{"64:ff9b:1:2::1", 64, "64:ff9b:1:2::1/128"},
		{"2001:0:4136:e378:8000:63bf:3fff:fdd2", 64, "2001:0:4136:e378:8000:63bf:3fff:fdd2/128"},
		// Neighbours stop short of those ranges.
		{"64:ff9b::1:0:0:1", 64, "64:ff9b:0:0:1::/80"},
		{"2001:db8::1", 16, "2001:800::/21"},
		{"2003::1", 8, "2003::/16"},
		// 6to4 has a /48 for each IPv4 address.
		{"2002:c000:201:5::1", 64, "2002:c000:201:5::/64"},
		{"2002:c000:201:5::1", 32, "2002:c000:201::/48"},
	} {
		if got := Widen(netip.MustParseAddr(c.addr), c.bits); got.String() != c.want {
			t.Errorf("%s widened to /%d is %v, want %s", c.addr, c.bits, got, c.want)
		}
	}
}

func TestLinkLocalAddressesAreNotListable(t *testing.T) {
	for addr, want := range map[string]bool{"fe80::1": false, "febf::1": false, "169.254.169.254": false, "fd00::1": true, "10.0.0.1": true} {
		if got := Listable(netip.MustParseAddr(addr)); got != want {
			t.Errorf("Listable(%s) = %t", addr, got)
		}
	}
}
