package verdict

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/rules"
)

// networks lists each network in which enough addresses have a score.
type networks struct{}

// countsTowards returns until when a cell makes its address count towards a network.
func (f *finder) countsTowards(rule *rules.NetworkRule, cell ledger.Cell) int64 {
	if until := f.countsUntil(cell, &rule.Scoring); until > f.Now && !f.View.Allows(cell.Addr()) {
		return until
	}
	return 0
}

// networkListing is the one place that decides whether a network is listed. If it is not, Until is 0.
// Whoever owns a network can use a new address for every request, so the work must not grow with their number.
func (f *finder) networkListing(network netip.Prefix, rule *rules.NetworkRule) Listing {
	expiry := ordered.Expiry{Rule: rule.Fingerprint, Version: f.View.AllowedVersion, Keep: rule.MinAddresses, Now: f.Now}
	f.View.CountAddresses(network, expiry, func(cell ledger.Cell) int64 { return f.countsTowards(rule, cell) }, &f.census)
	listing := Listing{Kind: api.ReasonNetwork, Prefix: network, Until: f.census.Until(), ID: int64(f.census.Count)}
	if network.Addr().Is6() {
		listing.Until = f.prefixWitnessedUntil(network, listing.Until)
	}
	return listing
}

func (f *finder) addNetwork(network netip.Prefix, rule *rules.NetworkRule) {
	if listing := f.networkListing(network, rule); listing.Until > f.Now {
		f.add(listing)
	}
}

func (networks) find(f *finder, region netip.Prefix) {
	if !f.Policy.HasNetworks() {
		return
	}
	if region != ipnet.Everywhere {
		if network, rule := f.Policy.Network(region.Addr()); rule != nil && ipnet.Covers(network, region) {
			f.addNetwork(network, rule)
			return
		}
	}
	if !region.IsSingleIP() {
		findNetworksInside(f, region)
	}
}

// findNetworksInside judges only the networks that have enough cells, which few have.
func findNetworksInside(f *finder, region netip.Prefix) {
	var network netip.Prefix
	var rule *rules.NetworkRule
	cells := 0
	for cell := range f.View.Cells(region) {
		if addr := cell.Addr(); !network.Contains(addr) {
			network, rule = f.Policy.Network(addr)
			cells = 0
		}
		cells++
		if rule != nil && cells == rule.MinAddresses {
			f.addNetwork(network, rule)
		}
		if f.stopped {
			return
		}
	}
}

// changed leaves out the networks whose end is as it was, since redoing one that is not listed goes through all its lines.
func (networks) changed(before, after *List) iter.Seq[netip.Prefix] {
	if !after.Policy.HasNetworks() {
		return nothingChanged
	}
	return func(yield func(netip.Prefix) bool) {
		earlier, later := newFinder(before), newFinder(after)
		defer earlier.release()
		defer later.release()
		var last netip.Prefix
		for addr := range concat(after.changedScores(before), after.changedAllowlistStarts(before)) {
			network, rule := after.Policy.Network(addr)
			if rule == nil || network == last {
				continue
			}
			last = network
			if earlier.networkListing(network, rule).Until != later.networkListing(network, rule).Until && !yield(network) {
				return
			}
		}
	}
}

func (networks) explain(l List, listing Listing, reason *api.Reason) {
	_, rule := l.Policy.Network(listing.Prefix.Addr())
	reason.IPOrCIDR, reason.Count, reason.MinAddresses = ipnet.Format(listing.Prefix), int(listing.ID), rule.MinAddresses
}

// rank puts a network above any score, since its one line stands for several offenders.
func (networks) rank(List, Listing, int64) float32 { return rankNetwork }
