package listfile

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
	"strconv"
	"strings"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// parseTarget reads the whole of text as an address, a CIDR or a range.
func parseTarget(text string) (netipx.IPRange, bool) {
	if !strings.ContainsAny(text, ".:") || !strings.ContainsAny(text, "0123456789") {
		return netipx.IPRange{}, false
	}
	if first, last, found := strings.Cut(text, "-"); found {
		span := netipx.IPRangeFrom(parseAddr(first), parseAddr(last))
		return span, span.IsValid()
	}
	if base, length, found := strings.Cut(text, "/"); found {
		return parseNetwork(strings.TrimSpace(base), strings.TrimSpace(length))
	}
	addr := parseAddr(withoutPort(text))
	return netipx.IPRangeFrom(addr, addr), addr.IsValid()
}

// parseNetwork takes a prefix length or an IPv4 netmask.
func parseNetwork(base, length string) (netipx.IPRange, bool) {
	if ones, isMask := maskLength(parseAddr(length)); isMask {
		length = strconv.Itoa(ones)
	}
	if !strings.Contains(base, ":") {
		base = parseAddr(base).String()
	}
	prefix, err := ipnet.ParsePrefix(base + "/" + length)
	return netipx.RangeOfPrefix(prefix), err == nil
}

// maskLength reads a netmask of /8 or longer, which no real host address resembles.
func maskLength(mask netip.Addr) (int, bool) {
	if !mask.Is4() {
		return 0, false
	}
	value := binary.BigEndian.Uint32(mask.AsSlice())
	ones := bits.LeadingZeros32(^value)
	return ones, ones >= 8 && ones == bits.OnesCount32(value)
}

// withoutPort drops a port from IPv4 or bracketed IPv6. In bare IPv6 the last
// group is part of the address.
func withoutPort(text string) string {
	if colon := strings.LastIndexByte(text, ':'); colon > 0 && (text[colon-1] == ']' || strings.IndexByte(text, ':') == colon) {
		if _, err := strconv.ParseUint(text[colon+1:], 10, 16); err == nil {
			text = text[:colon]
		}
	}
	if inner, found := strings.CutPrefix(text, "["); found && strings.HasSuffix(inner, "]") {
		return inner[:len(inner)-1]
	}
	return text
}

// parseAddr returns the zero address for invalid text.
func parseAddr(text string) netip.Addr {
	text = strings.TrimSpace(text)
	if !strings.Contains(text, ":") {
		return parseIPv4(text)
	}
	addr, _ := ipnet.ParseAddr(text)
	return addr
}

// parseIPv4 reads zero-padded octets as decimal.
func parseIPv4(text string) netip.Addr {
	var octets [4]byte
	place, digits, value := 0, 0, 0
	for _, c := range []byte(text) {
		if c == '.' && digits > 0 && place < len(octets)-1 {
			place, digits, value = place+1, 0, 0
			continue
		}
		digits, value = digits+1, 10*value+int(c-'0')
		if c < '0' || c > '9' || digits > 3 || value > 255 {
			return netip.Addr{}
		}
		octets[place] = byte(value)
	}
	if place < len(octets)-1 || digits == 0 {
		return netip.Addr{}
	}
	return netip.AddrFrom4(octets)
}

// between returns the range from one single address to another.
func between(first, last netipx.IPRange) (netipx.IPRange, bool) {
	span := netipx.IPRangeFrom(first.From(), last.From())
	return span, span.IsValid() && first.From() == first.To() && last.From() == last.To()
}

// evidentRange reads two neighbouring addresses as a range if they could hardly
// be anything else: a network and its mask, or the two ends of whole networks.
func evidentRange(first, last netipx.IPRange) (netipx.IPRange, bool) {
	span, ordered := between(first, last)
	if !ordered {
		return span, false
	}
	if ones, isMask := maskLength(last.From()); isMask {
		return netipx.RangeOfPrefix(netip.PrefixFrom(first.From(), ones)), first.From().Is4()
	}
	from, to := span.From().As16(), span.To().As16()
	prefix, isPrefix := span.Prefix()
	return span, from[15] == 0 && to[15] == 255 || isPrefix && prefix.Addr().BitLen()-prefix.Bits() != 1
}
