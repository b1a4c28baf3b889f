package firewall

import (
	"fmt"
	"strconv"
	"strings"
)

// Scope says which traffic of a listed address nftables drops. The zero value
// drops every packet that comes from one.
type Scope struct {
	Direction Direction
	// Ports, if there are any, limit the block to these TCP and UDP destination ports.
	Ports []PortRange
}

// Direction says whose connections are stopped.
type Direction string

// The directions besides the default, which is the empty one.
const (
	// Inbound drops only the connections that a listed address starts.
	Inbound Direction = "inbound"
	// Both drops what is sent to a listed address, as well as what comes from it.
	Both Direction = "both"
)

// PortRange includes both of its ends.
type PortRange struct{ First, Last uint16 }

// maxPortRanges keeps the kernel's answers to the rules within a default socket buffer.
const maxPortRanges = 32

// ParsePorts reads ports such as "22", and ranges such as "8000-8100".
func ParsePorts(texts []string) ([]PortRange, error) {
	if len(texts) > maxPortRanges {
		return nil, fmt.Errorf("at most %d ports or ranges fit, not %d", maxPortRanges, len(texts))
	}
	var ranges []PortRange
	for _, text := range texts {
		firstText, lastText, isRange := strings.Cut(strings.TrimSpace(text), "-")
		if !isRange {
			lastText = firstText
		}
		first, firstErr := strconv.ParseUint(firstText, 10, 16)
		last, lastErr := strconv.ParseUint(lastText, 10, 16)
		if firstErr != nil || lastErr != nil || first == 0 || last < first {
			return nil, fmt.Errorf("%q is no port from 1 to 65535, nor a range such as 8000-8100", text)
		}
		ranges = append(ranges, PortRange{uint16(first), uint16(last)})
	}
	return ranges, nil
}

func (r PortRange) String() string {
	if r.First == r.Last {
		return strconv.Itoa(int(r.First))
	}
	return fmt.Sprintf("%d-%d", r.First, r.Last)
}
