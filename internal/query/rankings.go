package query

import (
	"cmp"
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

func (s *Explorer) rankedList(options api.RankingOptions, p *validate.Problems) verdict.List {
	view := s.engine.View()
	list := verdict.List{View: view, Policy: view.Catalog.ReferencePolicy(), Now: s.engine.Now().Unix()}
	if options.PolicyID != nil {
		list.Policy = view.Catalog.Policies.ByID(*options.PolicyID)
	}
	if list.Policy == nil {
		p.Add("policy_id", "must be the id of a policy")
		list.Policy = &rules.Policy{}
	}
	return list
}

// offenders counts some, of which first is the lowest.
type offenders struct {
	first netip.Addr
	count int
}

func mostOffenders(a, b offenders) int { return cmp.Or(b.count-a.count, a.first.Compare(b.first)) }

func networkLength(field string, given *int, rule *api.NetworkRule, lengths ipnet.Lengths, p *validate.Problems) int {
	length := lengths.Usual
	if rule != nil {
		length = rule.Prefix
	}
	validate.Assign(&length, given)
	p.Between(field, float64(length), float64(lengths.Widest), float64(lengths.Host))
	return length
}

// Networks ranks networks by the addresses that a policy lists in them for what was reported.
func (s *Explorer) Networks(options api.NetworkOptions) (api.Page[api.NetworkRank], error) {
	var p validate.Problems
	page, window := validate.Page[api.NetworkRank](&p, options.Paging)
	list := s.rankedList(options.RankingOptions, &p)
	ipv4 := networkLength("ipv4_prefix", options.IPv4Prefix, list.Policy.IPv4Network, ipnet.IPv4Networks, &p)
	ipv6 := networkLength("ipv6_prefix", options.IPv6Prefix, list.Policy.IPv6Network, ipnet.IPv6Networks, &p)
	if err := p.Err(); err != nil {
		return page, err
	}
	networkOf := func(addr netip.Addr) (netip.Prefix, bool) {
		if addr.Is4() {
			return rules.NetworkOf(addr, ipv4)
		}
		return rules.NetworkOf(addr, ipv6)
	}
	best := ordered.NewTop(window.Offset+window.Limit, mostOffenders)
	for _, part := range verdict.ScanInParts(ipnet.Everywhere, func(region netip.Prefix) networkRanking {
		return rankNetworks(list.Offenders(region), networkOf, window.Offset+window.Limit)
	}) {
		page.Total += part.networks
		for _, found := range part.best {
			best.Add(found)
		}
	}
	for _, found := range best.From(window.Offset) {
		network, _ := networkOf(found.first)
		page.Items = append(page.Items, api.NetworkRank{
			Network: network.String(), Addresses: found.count, Listed: len(list.Covering(network, nil)) > 0, Enrichment: s.geoIP.Enrich(found.first),
		})
	}
	return page, nil
}

// networkRanking holds the worst of some networks, and the number of all.
type networkRanking struct {
	best     []offenders
	networks int
}

func rankNetworks(addrs iter.Seq[netip.Addr], networkOf func(netip.Addr) (netip.Prefix, bool), length int) (ranking networkRanking) {
	best := ordered.NewTop(length, mostOffenders)
	var network netip.Prefix
	var inNetwork offenders
	endNetwork := func() {
		if inNetwork.count > 0 {
			ranking.networks++
			best.Add(inNetwork)
		}
	}
	for addr := range addrs {
		if network.Contains(addr) {
			inNetwork.count++
		} else if next, exists := networkOf(addr); exists {
			endNetwork()
			network, inNetwork = next, offenders{addr, 1}
		}
	}
	endNetwork()
	ranking.best = best.From(0)
	return ranking
}

// offendersByASN is a map that is filled in order of address.
type offendersByASN map[uint32]offenders

func (m offendersByASN) add(asn uint32, more offenders) {
	m[asn] = offenders{cmp.Or(m[asn].first, more.first), m[asn].count + more.count}
}

// ASNs is [Explorer.Networks] for autonomous systems. It leaves out the addresses whose ASN is unknown.
func (s *Explorer) ASNs(options api.RankingOptions) (api.Page[api.ASNRank], error) {
	var p validate.Problems
	page, window := validate.Page[api.ASNRank](&p, options.Paging)
	list := s.rankedList(options, &p)
	if err := p.Err(); err != nil {
		return page, err
	}
	byASN := offendersByASN{}
	for _, part := range verdict.ScanInParts(ipnet.Everywhere, func(region netip.Prefix) offendersByASN {
		part, walker := offendersByASN{}, s.geoIP.Walk()
		for addr := range list.Offenders(region) {
			if asn := walker.Place(addr).ASN; asn != 0 {
				part.add(asn, offenders{addr, 1})
			}
		}
		return part
	}) {
		for asn, found := range part {
			byASN.add(asn, found)
		}
	}
	best := ordered.NewTop(window.Offset+window.Limit, mostOffenders)
	for _, found := range byASN {
		best.Add(found)
	}
	page.Total = len(byASN)
	for _, found := range best.From(window.Offset) {
		if place := s.geoIP.Enrich(found.first); place != nil {
			page.Items = append(page.Items, api.ASNRank{ASN: place.ASN, ASOrg: place.ASOrg, Addresses: found.count})
		}
	}
	return page, nil
}
