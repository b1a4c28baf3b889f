package engine

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
)

// List is a policy's blocklist at one time, before any cap. It is worked out as
// it is read, and is for one goroutine.
type List struct {
	view   *View
	policy *Policy
	now    int64
	until  int64
}

// List returns the blocklist of policy at the time now.
func (v *View) List(policy *Policy, now int64) *List {
	return &List{view: v, policy: policy, now: now, until: Never}
}

// everywhere is the region that holds all addresses of both families.
var everywhere netip.Prefix

// Lines yields the list: sorted, free of overlaps, with the allowlist cut out.
func (l *List) Lines() iter.Seq[netip.Prefix] {
	return ipnet.Subtract(ipnet.Outermost(l.wanted(everywhere)), l.view.holes())
}

// Around returns the lines that share an address with region. Its cost follows
// the size of the region, and not of the list.
func (l *List) Around(region netip.Prefix) []netip.Prefix {
	var widest netip.Prefix
	var scratch [4]Cause
	for _, cause := range l.view.Causes(l.policy, region, l.now, scratch[:]) {
		if !widest.IsValid() || cause.Prefix.Bits() < widest.Bits() {
			widest = cause.Prefix
		}
	}
	holes := l.view.holes()
	if !widest.IsValid() {
		lines := slices.Collect(ipnet.Subtract(ipnet.Outermost(l.wanted(region)), holes.Overlapping(region)))
		return slices.DeleteFunc(lines, func(line netip.Prefix) bool { return !line.Overlaps(region) })
	}
	if line, whole := holes.PieceAround(widest, region); whole {
		return []netip.Prefix{line}
	}
	return slices.Collect(ipnet.Subtract(slices.Values([]netip.Prefix{region}), holes.Overlapping(region)))
}

// Until returns a time before which no line ends. It is known once all lines
// have been read.
func (l *List) Until() int64 { return l.until }

// wanted yields, in order, all that the policy would list within a region. They may overlap.
func (l *List) wanted(region netip.Prefix) iter.Seq[netip.Prefix] {
	all := ipnet.Merge(ipnet.Merge(ipnet.Merge(l.scored(region), l.escalated(region)), l.disreputable(region)), l.blocked(region))
	for _, feed := range l.view.Feeds {
		if entries := feed.Entries; feed.blocksFor(l.policy) {
			if region != everywhere {
				entries = entries.Overlapping(region)
			}
			all = ipnet.Merge(all, entries)
		}
	}
	return all
}

// within yields the entries of a map whose address is in a region.
func within[V any](entries ordered.Snapshot[V], region netip.Prefix) iter.Seq2[ordered.Key, *V] {
	// One function for both cases, which the compiler then keeps off the heap.
	return func(yield func(ordered.Key, *V) bool) {
		first, all := ordered.Key{}, region == everywhere
		if !all {
			first = keyOf(region.Addr(), 0)
		}
		for key, value := range entries.From(first) {
			if !all && !region.Contains(addrOf(key)) || !yield(key, value) {
				return
			}
		}
	}
}

// Count returns the number of lines of a policy's list, before its cap.
func (v *View) Count(policy *Policy, now int64) (count int) {
	// The end of this list is as early as it can be, so no time goes on finding it.
	for range (&List{view: v, policy: policy, now: now, until: now}).Lines() {
		count++
	}
	return count
}

// holdsUntil reports whether something that ends at until is on the list, and notes its end.
func (l *List) holdsUntil(until int64) bool {
	if until > l.now {
		l.until = min(l.until, until)
	}
	return until > l.now
}

func (l *List) scored(region netip.Prefix) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		if region != everywhere {
			// However many cells a widened prefix has, it is one line at most.
			if wide := l.policy.scoredPrefix(region.Addr()); !wide.IsSingleIP() && ipnet.Covers(wide, region) {
				if l.holdsUntil(End(l.view.appendScores(nil, l.policy, wide, l.now))) {
					yield(wide)
				}
				return
			}
		}
		for key, c := range within(l.view.cells, region) {
			s, listed := l.view.lists(l.policy, key, c, l.now)
			if !listed {
				continue
			}
			addr := addrOf(key)
			prefix := l.policy.scoredPrefix(addr)
			if !prefix.IsSingleIP() && l.view.Allows(addr) {
				continue
			}
			if l.until > l.now && (l.until == Never || !s.tally.Meets(s.curve, l.until-1, s.least)) {
				l.until = s.tally.Until(s.curve, l.now, s.least)
			}
			if !yield(prefix) {
				return
			}
		}
	}
}

func (l *List) blocked(region netip.Prefix) (prefixes []netip.Prefix) {
	if !l.policy.IncludeManualBlocks {
		return nil
	}
	blocks := l.view.Blocks.byPrefix.AllSorted()
	if region != everywhere {
		blocks = l.view.Blocks.byPrefix.Subnets(region)
	}
	for prefix, peers := range blocks {
		for _, block := range peers {
			if l.holdsUntil(endOf(block)) {
				prefixes = append(prefixes, prefix)
			}
		}
	}
	return prefixes
}

func (l *List) escalated(region netip.Prefix) (hosts []netip.Prefix) {
	for key, threat := range within(l.view.threats, region) {
		if addr := addrOf(key); l.holdsUntil(threatListsUntil(l.policy, addr, threat)) {
			hosts = append(hosts, ipnet.Host(addr))
		}
	}
	return hosts
}

func (l *List) disreputable(region netip.Prefix) []netip.Prefix {
	if l.policy.MaxReputation == nil {
		return nil
	}
	if object := l.view.ObjectOf(region.Addr()).Prefix; region != everywhere && ipnet.Covers(object, region) {
		// An exception may have cut the entry into pieces, some of them in the region.
		region = object
	}
	return slices.Collect(ipnet.Subtract(func(yield func(netip.Prefix) bool) {
		for prefix, stored := range l.view.addressEntries(region) {
			if l.holdsUntil(l.view.reputationListsUntil(l.policy, prefix, stored)) && !yield(prefix) {
				return
			}
		}
	}, l.view.exceptions))
}
