// Package ipnet parses, orders and subtracts IP addresses and prefixes.
//
// Everything it returns is canonical: IPv4-mapped IPv6 is IPv4, there is no
// zone, and a prefix has no host bits. Its other functions assume such input.
package ipnet

import (
	"errors"
	"net/netip"
)

// The texts of these errors read as the end of a sentence about a field.
var (
	ErrAddr   = errors.New("must be a valid IPv4 or IPv6 address")
	ErrPrefix = errors.New("must be a valid CIDR, such as 192.0.2.0/24 or 2001:db8::/48")
)

// mappedBits is the length of ::ffff:0:0/96, the IPv6 spelling of all IPv4.
const mappedBits = 96

// ParseAddr refuses zones, surrounding space and zero-padded octets.
func ParseAddr(text string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(text)
	if err != nil || addr.Zone() != "" {
		return netip.Addr{}, ErrAddr
	}
	return addr.Unmap(), nil
}

// ParsePrefix reads CIDR notation and clears the host bits.
func ParsePrefix(text string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(text)
	if err != nil {
		return netip.Prefix{}, ErrPrefix
	}
	if prefix.Addr().Is4In6() && prefix.Bits() >= mappedBits {
		prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-mappedBits)
	}
	return prefix.Masked(), nil
}

// ParseHostOrPrefix reads CIDR notation or a bare address.
func ParseHostOrPrefix(text string) (netip.Prefix, error) {
	if addr, err := ParseAddr(text); err == nil {
		return Host(addr), nil
	}
	return ParsePrefix(text)
}

// Host returns the prefix that holds addr alone.
func Host(addr netip.Addr) netip.Prefix {
	return netip.PrefixFrom(addr, addr.BitLen())
}

// Append writes prefix as a list does: a single host has no length.
func Append(buf []byte, prefix netip.Prefix) []byte {
	if prefix.IsSingleIP() {
		return prefix.Addr().AppendTo(buf)
	}
	return prefix.AppendTo(buf)
}

// Format is [Append] for a string.
func Format(prefix netip.Prefix) string {
	return string(Append(nil, prefix))
}

// Listable reports whether a score, threat or reputation may put addr on a list.
// Blocking a loopback, unspecified, multicast or broadcast address breaks the host
// that does it. A link-local address is a different neighbour on every link.
func Listable(addr netip.Addr) bool {
	broadcast := netip.AddrFrom4([4]byte{255, 255, 255, 255})
	return !addr.IsLoopback() && !addr.IsUnspecified() && !addr.IsMulticast() && !addr.IsLinkLocalUnicast() && addr != broadcast
}
