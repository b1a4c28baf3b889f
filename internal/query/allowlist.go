package query

import (
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// Allowlist returns the addresses and ranges of the allowlist, in list order. It leaves out
// the allow feeds, which only an admin may list.
func (s *Verdicts) Allowlist() (prefixes []netip.Prefix) {
	for entry := range s.engine.View().Allowed.Within(ipnet.Everywhere, 0) {
		prefixes = append(prefixes, entry.Prefix)
	}
	return slices.Compact(prefixes)
}

// IsOnAllowlist reports whether that shares an address with a prefix.
func (s *Verdicts) IsOnAllowlist(prefix netip.Prefix) bool {
	return s.engine.View().Allowed.Overlaps(prefix)
}
