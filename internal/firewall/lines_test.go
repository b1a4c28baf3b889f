package firewall

import (
	"net/netip"
	"strings"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/ipnet"
)

func linesOf(text string) ipnet.Set {
	var lines []netip.Prefix
	for word := range strings.FieldsSeq(text) {
		line, err := ipnet.ParseHostOrPrefix(word)
		if err != nil {
			panic(word)
		}
		lines = append(lines, line)
	}
	return ipnet.NewSet(lines)
}

// piecesOf returns count neighbouring prefixes of one length, from 10.0.0.0 on.
func piecesOf(length, count int) (lines ipnet.Set) {
	for next := netip.MustParseAddr("10.0.0.0"); len(lines) < count; {
		line := netip.PrefixFrom(next, length)
		lines, next = append(lines, line), netipx.PrefixLastIP(line).Next()
	}
	return lines
}
