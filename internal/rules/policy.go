package rules

import (
	"fmt"
	"net/netip"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// Policy is a stored or unsaved policy, made ready to judge with.
type Policy struct {
	entity.Policy
	// thresholds is indexed by category id, and 0 where the category does not count.
	thresholds   []score.Cents
	thresholdsID string
}

// Compile readies a policy for use with this catalog.
func (c *Catalog) Compile(policy entity.Policy) Policy {
	compiled := Policy{Policy: policy, thresholds: make([]score.Cents, len(c.Curves))}
	for _, category := range c.Categories.All() {
		if threshold, counts := policy.Thresholds[category.ID]; counts && category.Active {
			compiled.thresholds[category.ID] = score.Threshold(threshold)
		}
	}
	compiled.thresholdsID = fmt.Sprint(compiled.thresholds)
	return compiled
}

// Threshold returns the least score that lists an address in a category, or 0 if none does.
func (p *Policy) Threshold(category int64) score.Cents {
	if category < int64(len(p.thresholds)) {
		return p.thresholds[category]
	}
	return 0
}

// ThresholdsID is equal for two policies only if all their thresholds are.
func (p *Policy) ThresholdsID() string { return p.thresholdsID }

// ScoredPrefix returns what a score of addr lists: the address, or for IPv6 perhaps a prefix around it.
func (p *Policy) ScoredPrefix(addr netip.Addr) netip.Prefix {
	// Widening must not take in the loopback address, nor the IPv6 spelling of IPv4.
	if addr.Is4() || lowestIPv6.Contains(addr) {
		return ipnet.Host(addr)
	}
	return ipnet.Widen(addr, p.IPv6Prefix)
}

var lowestIPv6 = netip.MustParsePrefix("::/16")
