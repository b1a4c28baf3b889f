package listfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go4.org/netipx"
)

var (
	registryFields = []string{"registry", "cc", "type", "start", "value", "date", "status", "opaque-id"}
	registryLine   = regexp.MustCompile(`(?i)^"?[a-z-]+ *\| *([a-z]{2}|\*)? *\| *(asn|ipv4|ipv6) *\|[^|]+\| *\d+ *\|`)
)

// isRegistry looks past the version line, and a title above it.
func isRegistry(sample []line) bool {
	return slices.ContainsFunc(sample[:min(len(sample), 5)], func(l line) bool { return registryLine.MatchString(l.text) })
}

// readRegistry reads the statistics files of the regional internet registries.
func (p *pass) readRegistry(lines *lineReader) error {
	for l := range lines.content() {
		cells := strings.Split(strings.ToLower(l.text), "|")
		for i, cell := range cells {
			cells[i] = unquote(cell)
		}
		if len(cells) < 7 || cells[2] != "ipv4" && cells[2] != "ipv6" {
			p.passOver(l, "not a delegation")
			continue
		}
		if !p.filter.keeps(registryFields, cells...) {
			continue
		}
		target, valid := delegatedRange(cells[3], cells[4])
		switch status := cells[6]; {
		case !valid:
			p.skipLine(l, "no start and size of a range")
		case (status == "available" || status == "reserved") && p.filter.on("status") == nil:
			p.skipLine(l, "not delegated, which the where option status="+status+" would take")
		default:
			p.entry(l.number, target)
		}
	}
	return nil
}

// delegatedRange reads a size, which is a prefix length for IPv6 but a count of addresses for IPv4.
func delegatedRange(start, size string) (netipx.IPRange, bool) {
	first := parseIPv4(start)
	if !first.IsValid() {
		return parseNetwork(start, size)
	}
	count, err := strconv.ParseUint(size, 10, 33)
	if err != nil || count == 0 {
		return netipx.IPRange{}, false
	}
	return rangeOfSize(first, count)
}
