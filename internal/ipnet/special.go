package ipnet

import (
	"net/netip"
	"strings"

	"go4.org/netipx"
)

// SpecialUse holds the ranges that are private, reserved or otherwise not a
// source on the internet.
var SpecialUse = setOf(`
	0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 192.88.99.0/24
	192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3
	::/8 100::/64 2001:2::/48 2001:db8::/32 3fff::/20 fc00::/7 fe80::/9 ff00::/8`)

// Private holds the ranges from which a machine's own neighbours come.
var Private = setOf("10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.168.0.0/16 ::1/128 fc00::/7 fe80::/10")

func setOf(cidrs string) Set {
	var prefixes []netip.Prefix
	for text := range strings.FieldsSeq(cidrs) {
		prefixes = append(prefixes, netip.MustParsePrefix(text))
	}
	return NewSet(prefixes)
}

// WidestLength returns the prefix length below which a range is more likely a
// slip than a wish.
func WidestLength(addr netip.Addr) int {
	if addr.Is4() {
		return 8
	}
	return 16
}

// Lengths are the prefix lengths that a network of one family may have, and the usual one.
type Lengths struct{ Widest, Usual, Host int }

// The lengths of the networks that a policy may list by itself.
var (
	IPv4Networks = Lengths{16, 24, 32}
	IPv6Networks = Lengths{32, 64, 128}
)

// NetworksOf returns the lengths for an address's family.
func NetworksOf(addr netip.Addr) Lengths {
	if addr.Is4() {
		return IPv4Networks
	}
	return IPv6Networks
}

// SpansTooMuch reports whether a range has more addresses than a prefix of [WidestLength].
func SpansTooMuch(span netipx.IPRange) bool {
	from, to, free := KeyOf(span.From()), KeyOf(span.To()), span.From().BitLen()-WidestLength(span.From())
	if span.From().Is4() {
		return (to.Lo-from.Lo)>>free > 0
	}
	return (to.Hi-from.Hi)>>(free-64) > 0
}

// IsTooWide reports whether a prefix is wider than [WidestLength].
func IsTooWide(prefix netip.Prefix) bool { return prefix.Bits() < WidestLength(prefix.Addr()) }

// SplitToWidest cuts a prefix into pieces that are not too wide.
func SplitToWidest(prefix netip.Prefix) []netip.Prefix {
	if !IsTooWide(prefix) {
		return []netip.Prefix{prefix}
	}
	lower := netip.PrefixFrom(prefix.Addr(), prefix.Bits()+1)
	upper := netip.PrefixFrom(netipx.PrefixLastIP(lower).Next(), lower.Bits())
	return append(SplitToWidest(lower), SplitToWidest(upper)...)
}
