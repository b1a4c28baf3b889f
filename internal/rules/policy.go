package rules

import (
	"cmp"
	"fmt"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// Policy is a stored or unsaved policy, made ready to judge with.
type Policy struct {
	entity.Policy
	// Scoring says which scores list an address.
	Scoring
	// ipv4 and ipv6 are nil without a rule for networks.
	ipv4, ipv6 *NetworkRule
	// lenient is nil unless the policy needs witnesses.
	lenient *Policy
}

// Scoring says which scores of an address count.
type Scoring struct {
	// thresholds is indexed by category id, and 0 where the category does not count.
	thresholds []score.Cents
	// Witnesses is how many the address needs, unless that is 1 or less.
	Witnesses int
	// Fingerprint is equal for two only if they count the same scores.
	Fingerprint string
}

// NetworkRule is an [api.NetworkRule] with the scores that make an address count towards it.
type NetworkRule struct {
	api.NetworkRule
	Scoring
}

// AsPolicy returns a policy that lists just the addresses that have such a score.
func (s *Scoring) AsPolicy() *Policy {
	return &Policy{Policy: entity.Policy{IPv6Prefix: 128, MinReporters: s.Witnesses}, Scoring: *s}
}

// Compile readies a policy for use with this catalog.
func (c *Catalog) Compile(policy entity.Policy) Policy {
	compiled := Policy{Policy: policy, Scoring: c.scoring(policy, nil, policy.MinReporters)}
	if rule := policy.IPv4Network; rule != nil {
		compiled.ipv4 = &NetworkRule{*rule, c.scoring(policy, rule.MinScore, policy.MinReporters)}
	}
	if rule := policy.IPv6Network; rule != nil {
		// An IPv6 client can use each address only once, so it is the network that needs the witnesses.
		compiled.ipv6 = &NetworkRule{*rule, c.scoring(policy, rule.MinScore, 1)}
	}
	if policy.MinReporters > 1 {
		policy.MinReporters, policy.IPv4Network, policy.IPv6Network, policy.IncludeManualBlocks, policy.FeedIDs = 1, nil, nil, false, nil
		compiled.lenient = new(c.Compile(policy))
	}
	return compiled
}

// scoring takes least, unless it is nil, in place of each of the policy's thresholds.
func (c *Catalog) scoring(policy entity.Policy, least *float64, witnesses int) Scoring {
	s := Scoring{thresholds: make([]score.Cents, len(c.Curves)), Witnesses: witnesses}
	for _, category := range c.Categories.All() {
		if threshold, counts := policy.Thresholds[category.ID]; counts && category.Active {
			s.thresholds[category.ID] = score.Threshold(*cmp.Or(least, &threshold))
		}
	}
	s.Fingerprint = fmt.Sprint(s.thresholds, witnesses)
	return s
}

// Threshold returns the least score that counts in a category, or 0 if none does.
func (s *Scoring) Threshold(category int64) score.Cents {
	if category < int64(len(s.thresholds)) {
		return s.thresholds[category]
	}
	return 0
}

// Lenient returns a policy with only the scores, timed blocks and reputations of this one,
// and no need of witnesses. It is nil if this one needs none either.
func (p *Policy) Lenient() *Policy { return p.lenient }

// HasNetworks reports whether the policy has a rule for the networks of either family.
func (p *Policy) HasNetworks() bool { return p.ipv4 != nil || p.ipv6 != nil }

// Network returns the network of an address, and the rule that may list it. That is nil if there is none.
func (p *Policy) Network(addr netip.Addr) (netip.Prefix, *NetworkRule) {
	rule := p.ipv6
	if addr.Is4() {
		rule = p.ipv4
	}
	if rule != nil {
		if network, exists := NetworkOf(addr, rule.Prefix); exists {
			return network, rule
		}
	}
	return netip.Prefix{}, nil
}

// NetworkOf returns the network of a length around an address. There is none where
// that would join unrelated clients, or hold an address that is never listed.
func NetworkOf(addr netip.Addr, bits int) (network netip.Prefix, exists bool) {
	if addr.Is4() {
		network = netip.PrefixFrom(addr, bits).Masked()
		return network, !network.Addr().IsUnspecified() && !network.Contains(broadcast)
	}
	network = ipnet.Widen(addr, bits)
	return network, !lowestIPv6.Contains(addr) && (!network.IsSingleIP() || bits == addr.BitLen())
}

// ScoredPrefix returns what a score of addr lists: the address, or for IPv6 perhaps a prefix around it.
func (p *Policy) ScoredPrefix(addr netip.Addr) netip.Prefix {
	// Widening must not take in the loopback address, nor the IPv6 spelling of IPv4.
	if addr.Is4() || lowestIPv6.Contains(addr) {
		return ipnet.Host(addr)
	}
	return ipnet.Widen(addr, p.IPv6Prefix)
}

var (
	lowestIPv6 = netip.MustParsePrefix("::/16")
	broadcast  = netip.MustParseAddr("255.255.255.255")
)
