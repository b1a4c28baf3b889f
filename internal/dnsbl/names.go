package dnsbl

import (
	"net/netip"
	"strings"
)

// wireName returns a domain name without a final dot in wire format.
func wireName(name string) string {
	var encoded []byte
	for label := range strings.SplitSeq(name, ".") {
		encoded = append(append(encoded, byte(len(label))), label...)
	}
	return string(append(encoded, 0))
}

// appendLower folds only ASCII, as DNS does. A label's length is below any letter, so it stays as it is.
func appendLower(to, name []byte) []byte {
	for _, c := range name {
		if 'A' <= c && c <= 'Z' {
			c += 'a' - 'A'
		}
		to = append(to, c)
	}
	return to
}

// isWithin reports whether a name is a domain or below it. Both are in wire format and lower case.
func isWithin[Name, Domain string | []byte](name Name, domain Domain) bool {
	for len(name) > len(domain) {
		name = name[1+name[0]:]
	}
	return string(name) == string(domain)
}

// parseReversed reads the labels before a zone's name, in wire format and lower case. addr is valid
// if they are a whole address, and isPartial is set if more labels could make them one.
// Four single digits are both: 1.0.0.2 is 2.0.0.1, and the start of 2001::/16.
func parseReversed(labels []byte) (addr netip.Addr, isPartial bool) {
	var v4 [4]byte
	var v6 [16]byte
	areOctets, areNibbles := true, true
	count := 0
	for ; len(labels) > 0; count++ {
		label := labels[1 : 1+labels[0]]
		labels = labels[1+len(label):]
		areOctets = areOctets && count < len(v4)
		if areOctets {
			v4[len(v4)-1-count], areOctets = parseOctet(label)
		}
		areNibbles = areNibbles && count < 2*len(v6)
		if areNibbles {
			var nibble byte
			nibble, areNibbles = parseNibble(label)
			v6[len(v6)-1-count/2] |= nibble << (count % 2 * 4)
		}
	}
	switch {
	case areOctets && count == len(v4):
		return netip.AddrFrom4(v4), areNibbles
	case areNibbles && count == 2*len(v6):
		return netip.AddrFrom16(v6).Unmap(), false
	}
	return netip.Addr{}, areOctets || areNibbles
}

// parseOctet takes no leading zero, so that an address has one name.
func parseOctet(label []byte) (byte, bool) {
	if len(label) > 3 || len(label) > 1 && label[0] == '0' {
		return 0, false
	}
	value := 0
	for _, c := range label {
		if c < '0' || c > '9' {
			return 0, false
		}
		value = value*10 + int(c-'0')
	}
	return byte(value), value <= 255
}

func parseNibble(label []byte) (byte, bool) {
	value := strings.IndexByte("0123456789abcdef", label[0])
	return byte(value), len(label) == 1 && value >= 0
}
