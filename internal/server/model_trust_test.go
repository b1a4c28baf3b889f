package server_test

import (
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
)

// The part of the model that concerns witnesses and networks.

const witnessSeconds = 30 * 86400

// witnesses counts the reporters that have accused any of addrs.
func (m *model) witnesses(now int64, addrs ...netip.Addr) int {
	reporters := map[int64]bool{}
	add := func(events []modelEvent, maxAge int64) {
		for i := range events {
			if e := &events[i]; e.reporter != 0 && slices.Contains(addrs, e.addr) && now-e.observed.Unix() <= maxAge {
				reporters[e.reporter] = true
			}
		}
	}
	add(m.reports, min(witnessSeconds-1, int64(m.cutoffDays)*86400))
	add(m.incidents, witnessSeconds-1)
	add(m.violations, witnessSeconds-1)
	return len(reporters)
}

// corroborated says whether the addresses of prefix that are not allowlisted have enough witnesses together.
func (m *model) corroborated(policy api.Policy, prefix netip.Prefix, now int64) bool {
	if policy.MinReporters == 1 {
		return true
	}
	addrs := slices.DeleteFunc(slices.Clone(universe), func(addr netip.Addr) bool { return !prefix.Contains(addr) || m.allowlisted(addr) })
	return m.witnesses(now, addrs...) >= policy.MinReporters
}

// needsReporters returns the field of that name in a lookup. An address that is blocked anyway needs none.
func (m *model) needsReporters(policy api.Policy, addr netip.Addr, now int64) int {
	credulous := policy
	credulous.MinReporters, credulous.IPv4Network, credulous.IPv6Network = 1, nil, nil
	if m.kinds(policy, addr, now) == nil && m.kinds(credulous, addr, now) != nil {
		return policy.MinReporters
	}
	return 0
}

// networkAround returns the network of a length that has addr, if it is in any.
func networkAround(addr netip.Addr, bits int) (netip.Prefix, bool) {
	if sixToFour.Contains(addr) {
		bits = max(bits, 48)
	}
	return netip.PrefixFrom(addr, bits).Masked(), !nat64.Contains(addr) && !teredo.Contains(addr) && !zeroPrefix.Contains(addr)
}

func networkRule(policy api.Policy, addr netip.Addr) *api.NetworkRule {
	if addr.Is4() {
		return policy.IPv4Network
	}
	return policy.IPv6Network
}

// countsForNetwork needs a policy with a rule for addr's family.
func (m *model) countsForNetwork(policy api.Policy, addr netip.Addr, now int64) bool {
	for slug, threshold := range policy.Thresholds {
		if least := networkRule(policy, addr).MinScore; least != nil {
			threshold = *least
		}
		if m.reaches(addr, slug, threshold, now) {
			return !m.allowlisted(addr) && (addr.Is6() || m.corroborated(policy, host(addr), now))
		}
	}
	return false
}

// listedNetwork returns addr's network and the addresses that count for it, or none if policy does not list it.
func (m *model) listedNetwork(policy api.Policy, addr netip.Addr, now int64) (network netip.Prefix, counted []netip.Addr) {
	rule := networkRule(policy, addr)
	if rule == nil {
		return network, nil
	}
	network, exists := networkAround(addr, rule.Prefix)
	if !exists || slices.ContainsFunc(unlistable, network.Overlaps) {
		return network, nil
	}
	for _, other := range universe {
		if network.Contains(other) && m.countsForNetwork(policy, other, now) {
			counted = append(counted, other)
		}
	}
	if len(counted) < rule.MinAddresses || addr.Is6() && !m.corroborated(policy, network, now) {
		return network, nil
	}
	return network, counted
}

func (m *model) inListedNetwork(policy api.Policy, addr netip.Addr, now int64) bool {
	_, counted := m.listedNetwork(policy, addr, now)
	return counted != nil
}

// ranking returns the ranked networks of two lengths, by name.
func (m *model) ranking(policy api.Policy, ipv4Bits, ipv6Bits int, now int64) map[string]api.NetworkRank {
	listed := map[netip.Addr]bool{}
	for _, addr := range universe {
		_, counted := m.listedNetwork(policy, addr, now)
		if m.allowlisted(addr) {
			continue
		}
		if m.metCategories(policy, addr, now) != nil || m.escalated(policy, addr, now) || slices.Contains(counted, addr) {
			listed[addr] = true
		}
		if m.disreputable(policy, addr, now) {
			listed[objectOf(addr).Addr()] = true // an IPv6 prefix counts as one address
		}
	}
	ranks, wanted := map[string]api.NetworkRank{}, m.wanted(policy, now)
	for addr := range listed {
		bits := ipv6Bits
		if addr.Is4() {
			bits = ipv4Bits
		}
		if network, exists := networkAround(addr, bits); exists {
			name := lineOf(network)
			ranks[name] = api.NetworkRank{
				Network: name, Addresses: ranks[name].Addresses + 1,
				Listed: slices.ContainsFunc(wanted, func(p netip.Prefix) bool { return p.Bits() <= network.Bits() && p.Overlaps(network) }),
			}
		}
	}
	return ranks
}
