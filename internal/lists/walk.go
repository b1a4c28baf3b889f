package lists

import (
	"net/netip"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Count returns the number of lines that a list has under its cap, without keeping them.
func Count(list verdict.List, work *pace.Work) (lines int) {
	for range list.Prefixes {
		lines++
		work.Step()
	}
	if list.Policy.MaxEntries != nil {
		return min(lines, *list.Policy.MaxEntries)
	}
	return lines
}

// Walk returns a function that reports whether the list blocks an address. It is for one goroutine, whose
// addresses come in ascending order, and is far quicker for many of them than [Snapshot.Over].
func (s *Snapshot) Walk() func(netip.Addr) bool {
	const linesAtOnce = 256
	_, end := ipnet.KeyRange(ipnet.Everywhere)
	// ahead has the next lines that do not end before the last address.
	buffer, ahead, isLast := make([]netip.Prefix, 0, linesAtOnce), []netip.Prefix(nil), false
	return func(addr netip.Addr) bool {
		for len(ahead) > 0 && ahead[0].Addr().Less(addr) && !ahead[0].Contains(addr) {
			ahead = ahead[1:]
		}
		if len(ahead) == 0 && !isLast {
			from := ipnet.Host(addr)
			if line, _ := s.Over(from); line.IsValid() {
				from = line
			}
			ahead = buffer
			for line := range s.between(ipnet.PrefixKey(from), end) {
				ahead = append(ahead, line)
				if len(ahead) == linesAtOnce {
					break
				}
			}
			isLast = len(ahead) < linesAtOnce
		}
		return len(ahead) > 0 && ahead[0].Contains(addr)
	}
}
