package engine

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
)

// changedRegions returns the places where the inputs of two lists differ. It
// returns false if there are more than limit, or if the whole list must be redone.
func changedRegions(previous, next *Tracked, limit int) (regions []netip.Prefix, few bool) {
	if previous == nil || next.Now < previous.Now {
		return nil, false
	}
	if next.Policy.MaxEntries != nil && next.Now >= horizonAfter(previous.Now) {
		return nil, false
	}
	before, after := previous.View, next.View
	if before.wholesaleSeq != after.wholesaleSeq || before.epoch != after.epoch || before.exceptionsVersion != after.exceptionsVersion {
		return nil, false
	}
	for _, changes := range []iter.Seq[netip.Prefix]{
		changedScores(previous, next), changedThreats(previous, next), changedReputations(previous, next),
		changedOverrides(before.Blocks, after.Blocks), changedAllowlist(previous, next),
	} {
		for region := range changes {
			if len(regions) == limit {
				return nil, false
			}
			regions = append(regions, region)
		}
	}
	return regions, true
}

// changedScores includes forgiven addresses, since forgiving empties their cells.
func changedScores(previous, next *Tracked) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		var last netip.Prefix
		for key := range ordered.Changed(previous.View.cells, next.View.cells) {
			region := next.Policy.scoredPrefix(addrOf(key))
			if getAt(next.Policy.least, int64(key.Slot)) == 0 || region == last {
				continue
			}
			last = region
			// Redoing a widened prefix that no score lists would go through all its other lines.
			matters := region.IsSingleIP() || next.View.widens(next.Policy, region, next.Now) ||
				previous.View.widens(previous.Policy, region, previous.Now)
			if matters && !yield(region) {
				return
			}
		}
	}
}

func changedThreats(previous, next *Tracked) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		if !next.Policy.IncludeEscalationBlocks {
			return
		}
		for key := range ordered.Changed(previous.View.threats, next.View.threats) {
			if !yield(ipnet.Host(addrOf(key))) {
				return
			}
		}
	}
}

func changedReputations(previous, next *Tracked) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		if next.Policy.MaxReputation == nil {
			return
		}
		for key := range ordered.Changed(previous.View.reputations, next.View.reputations) {
			if !yield(prefixOf(key)) {
				return
			}
		}
	}
}

func changedOverrides(before, after *Overrides) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for key := range ordered.Changed(before.byID.Snapshot, after.byID.Snapshot) {
			for _, side := range []*Overrides{before, after} {
				if override, found := side.byID.Get(key); found && !yield(override.Prefix) {
					return
				}
			}
		}
	}
}

// changedAllowlist reaches beyond the entries themselves: an IPv4 entry covers its
// NAT64 form, and an IPv6 entry can decide whether a widened prefix is listed.
func changedAllowlist(previous, next *Tracked) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for region := range changedOverrides(previous.View.Allowed, next.View.Allowed) {
			if region.Addr().Is4() && !yield(ipnet.NAT64(region)) {
				return
			}
			if wide := next.Policy.scoredPrefix(region.Addr()); ipnet.Covers(wide, region) {
				region = wide
			}
			if !yield(region) {
				return
			}
		}
	}
}
