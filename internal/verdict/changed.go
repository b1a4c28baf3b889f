package verdict

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// ChangedSince returns regions that hold every difference from an earlier list of the
// same policy, other than listings that have ended. It returns false if there are more
// than limit, or if anything may differ.
func (l *List) ChangedSince(earlier *List, limit int) (regions []netip.Prefix, few bool) {
	if l.Now < earlier.Now || l.View.Generation != earlier.View.Generation {
		return nil, false
	}
	if l.View == earlier.View {
		return nil, true
	}
	collect := func(region netip.Prefix) bool {
		regions = append(regions, region)
		return len(regions) <= limit
	}
	l.changedAllowlist(earlier)(collect)
	// Networks are slow to compare, so let the scores pass the limit first.
	for _, source := range slices.Backward(sources[:]) {
		if len(regions) <= limit {
			source.changed(earlier, l)(collect)
		}
	}
	return regions, len(regions) <= limit
}

func nothingChanged(func(netip.Prefix) bool) {}

// changedAllowlist reaches beyond the entries themselves: an IPv4 entry covers its
// NAT64 form, and an IPv6 entry can decide whether a widened prefix is listed.
func (l *List) changedAllowlist(earlier *List) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for region := range l.View.Allowed.Changed(earlier.View.Allowed) {
			if region.Addr().Is4() && !yield(ipnet.NAT64(region)) {
				return
			}
			if wide := l.Policy.ScoredPrefix(region.Addr()); ipnet.Covers(wide, region) {
				region = wide
			}
			if !yield(region) {
				return
			}
		}
	}
}

// changedAllowlistStarts yields the first address of each entry of the allowlist that has changed.
// That leads to any prefix that is wider than the entry, and whose listing may depend on it.
func (l *List) changedAllowlistStarts(earlier *List) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) {
		for region := range l.View.Allowed.Changed(earlier.View.Allowed) {
			if !yield(region.Addr()) {
				return
			}
		}
	}
}

func concat[T any](first, second iter.Seq[T]) iter.Seq[T] {
	return func(yield func(T) bool) {
		for item := range first {
			if !yield(item) {
				return
			}
		}
		second(yield)
	}
}
