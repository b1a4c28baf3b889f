package query

import (
	"cmp"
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
	var network netip.Prefix
	var inNetwork offenders
	endNetwork := func() {
		if inNetwork.count > 0 {
			page.Total++
			best.Add(inNetwork)
		}
	}
	for addr := range list.Offenders {
		if network.Contains(addr) {
			inNetwork.count++
		} else if next, exists := networkOf(addr); exists {
			endNetwork()
			network, inNetwork = next, offenders{addr, 1}
		}
	}
	endNetwork()
	for _, found := range best.From(window.Offset) {
		network, _ := networkOf(found.first)
		page.Items = append(page.Items, api.NetworkRank{
			Network: network.String(), Addresses: found.count, Listed: len(list.Covering(network, nil)) > 0, Enrichment: s.geoIP.Enrich(found.first),
		})
	}
	return page, nil
}

// ASNs is [Explorer.Networks] for autonomous systems. It leaves out the addresses whose ASN is unknown.
func (s *Explorer) ASNs(options api.RankingOptions) (api.Page[api.ASNRank], error) {
	var p validate.Problems
	page, window := validate.Page[api.ASNRank](&p, options.Paging)
	list := s.rankedList(options, &p)
	if err := p.Err(); err != nil {
		return page, err
	}
	byASN, walker := map[uint32]offenders{}, s.geoIP.Walk()
	for addr := range list.Offenders {
		if asn := walker.Place(addr).ASN; asn != 0 {
			byASN[asn] = offenders{cmp.Or(byASN[asn].first, addr), byASN[asn].count + 1}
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
