package ipnet

import "net/netip"

// nat64 is the well-known prefix under which a translator presents IPv4 clients.
var nat64 = netip.MustParsePrefix("64:ff9b::/96")

// perClient holds the IPv6 ranges in which neighbouring addresses stand for
// unrelated IPv4 clients: NAT64, its range for local use, and Teredo.
var perClient = Set{nat64, netip.MustParsePrefix("64:ff9b:1::/48"), netip.MustParsePrefix("2001::/32")}

// sixToFour gives each IPv4 address a prefix of sixToFourBits.
var sixToFour = netip.MustParsePrefix("2002::/16")

const sixToFourBits = 48

// Widen returns the prefix of the given length around an IPv6 address, or a
// narrower one if that would take in other IPv4 clients. IPv4 is never widened.
//
// For one length, any two results are equal or share no address.
func Widen(addr netip.Addr, bits int) netip.Prefix {
	if addr.Is4() || bits >= addr.BitLen() {
		return Host(addr)
	}
	wide := netip.PrefixFrom(addr, bits).Masked()
	if sixToFour.Contains(addr) {
		return netip.PrefixFrom(addr, max(bits, sixToFourBits)).Masked()
	}
	if wide.Overlaps(sixToFour) {
		wide, _ = Set{sixToFour}.PieceAround(wide, Host(addr))
	}
	if piece, found := perClient.PieceAround(wide, Host(addr)); found {
		return piece
	}
	return Host(addr)
}

// NAT64 returns an IPv4 prefix as a translator presents it.
func NAT64(prefix netip.Prefix) netip.Prefix {
	raw, embedded := nat64.Addr().As16(), prefix.Addr().As4()
	copy(raw[12:], embedded[:])
	return netip.PrefixFrom(netip.AddrFrom16(raw), nat64.Bits()+prefix.Bits())
}

// Translated returns the IPv4 client that a NAT64 address stands for. It returns
// false for any other address.
func Translated(addr netip.Addr) (netip.Addr, bool) {
	if !nat64.Contains(addr) {
		return netip.Addr{}, false
	}
	raw := addr.As16()
	return netip.AddrFrom4([4]byte(raw[12:])), true
}
