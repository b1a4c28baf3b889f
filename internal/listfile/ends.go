package listfile

import (
	"encoding/binary"
	"math"
	"math/bits"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go4.org/netipx"
)

var (
	// sureStartName can only start a range, whereas "from" may be the sender in a log.
	sureStartName = regexp.MustCompile(`start|first|begin|range|(^|_)(low|min)`)
	// baseName and sizeName give a range by its first address and the number of addresses.
	baseName = regexp.MustCompile(`^((ip|range)_?)?(start|first|begin)(_?(ip|addr|address))?$`)
	sizeName = regexp.MustCompile(`^((ip|address|range)_?)?(count|size)$|^num_?(ips|addresses)$`)

	wordedRange = regexp.MustCompile(`(?i)^([\s*•"-]*)([0-9a-f.:]+) +to +([0-9a-f.:]+)`)
)

// areAligned reports whether two addresses are the ends of whole networks, or one and the same.
func areAligned(first, last netipx.IPRange) bool {
	span, evident := evidentRange(first, last)
	return evident && span.To() == last.To()
}

// holdsRanges reports whether two columns behave as the ends of ranges:
// no row runs backwards, none overlaps another, and most are aligned.
func (t *table) holdsRanges(start, end int) bool {
	var spans []netipx.IPRange
	lead := 0
	for _, r := range t.rows {
		first, hasFirst := r.at(start)
		last, hasLast := r.at(end)
		if !hasFirst || !hasLast {
			continue
		}
		span, ordered := between(first, last)
		switch {
		case !ordered:
			return false
		case !areAligned(first, last):
			lead--
		case first != last:
			lead++
		}
		spans = append(spans, span)
	}
	slices.SortFunc(spans, func(a, b netipx.IPRange) int { return a.From().Compare(b.From()) })
	for i := 1; i < len(spans); i++ {
		if spans[i].Overlaps(spans[i-1]) {
			return false
		}
	}
	return lead > 0 || len(spans) > 0 && !slices.ContainsFunc(spans, func(span netipx.IPRange) bool { return !isSingle(span) })
}

// withEnds adds the two names to the error, if they may be those of a range's ends.
func (e *AmbiguousError) withEnds(a, b string) *AmbiguousError {
	if startName.MatchString(a) && endName.MatchString(b) {
		e.start, e.end = a, b
	} else if startName.MatchString(b) && endName.MatchString(a) {
		e.start, e.end = b, a
	}
	return e
}

// withSize widens an IPv4 address to so many addresses. With IPv6, the number may be a prefix length.
func withSize(target netipx.IPRange, size string) (netipx.IPRange, bool) {
	count, err := strconv.ParseUint(size, 10, 32)
	if err != nil || count == 0 || !isSingle(target) || !target.From().Is4() {
		return target, !isSingle(target)
	}
	return rangeOfSize(target.From(), count)
}

// rangeOfSize returns count IPv4 addresses from first on, or false if there are not so many. count is at least 1.
func rangeOfSize(first netip.Addr, count uint64) (netipx.IPRange, bool) {
	last := uint64(binary.BigEndian.Uint32(first.AsSlice())) + count - 1
	var octets [4]byte
	binary.BigEndian.PutUint32(octets[:], uint32(last))
	return netipx.IPRangeFrom(first, netip.AddrFrom4(octets)), last <= math.MaxUint32
}

// withWildcard widens an IPv4 address by an inverted netmask of /8 or longer, such as 0.0.0.255.
func withWildcard(base, wildcard netipx.IPRange) (netipx.IPRange, bool) {
	if !base.From().Is4() || !wildcard.From().Is4() || !isSingle(base) || !isSingle(wildcard) {
		return base, false
	}
	value := binary.BigEndian.Uint32(wildcard.From().AsSlice())
	length := bits.LeadingZeros32(value)
	return netipx.RangeOfPrefix(netip.PrefixFrom(base.From(), length).Masked()), length >= 8 && value&(value+1) == 0
}

// joinWordedRange puts a dash into a leading "a to b". Ends that are neither aligned nor close may be a connection.
func joinWordedRange(text string) string {
	if !strings.Contains(text, " to ") && !strings.Contains(text, " TO ") {
		return text
	}
	parts := wordedRange.FindStringSubmatch(text)
	if parts == nil {
		return text
	}
	first, _ := parseTarget(parts[2])
	last, _ := parseTarget(parts[3])
	near, _ := first.From().Prefix(first.From().BitLen() - 8)
	if _, ordered := between(first, last); !ordered || !areAligned(first, last) && !near.Contains(last.From()) {
		return text
	}
	return parts[1] + parts[2] + "-" + parts[3] + text[len(parts[0]):]
}
