package query

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/present"
)

// Allowed is an entry of the allowlist, without its note.
type Allowed struct {
	Prefix netip.Prefix
	Since  time.Time
}

// Allowlist is in list order. It leaves out the allow feeds, which only an admin may list.
func (s *Verdicts) Allowlist() (all []Allowed) {
	for entry := range s.engine.View().Allowed.Within(ipnet.Everywhere, 0) {
		all = append(all, Allowed{entry.Prefix, present.Time(entry.CreatedAt)})
	}
	return all
}

// IsOnAllowlist reports whether that shares an address with a prefix.
func (s *Verdicts) IsOnAllowlist(prefix netip.Prefix) bool {
	return s.engine.View().Allowed.Overlaps(prefix)
}
