package engine

import (
	"math"
	"net/netip"
	"slices"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/ordered"
)

// longestScores returns, for each category, the cell that lists a widened prefix
// longest. Allowlisted addresses do not count. The owner of a prefix can use a
// new address for every request, so the work must not grow with their number.
func (v *View) longestScores(policy *Policy, prefix netip.Prefix, now int64) []ordered.Ending {
	expiry := &ordered.Expiry[cell]{ID: policy.leastID, Now: now, Of: func(key ordered.Key, c *cell) int64 {
		if s, listed := v.lists(policy, key, c, now); listed {
			return s.tally.Until(s.curve, now, s.least)
		}
		return 0
	}}
	search := func(span netipx.IPRange, found []ordered.Ending) []ordered.Ending {
		if !span.IsValid() {
			return found
		}
		return v.cells.Latest(keyOf(span.From(), 0), keyOf(span.To(), math.MaxUint32), expiry, found)
	}
	whole := netipx.RangeOfPrefix(prefix)
	found := search(whole, nil)
	if !slices.ContainsFunc(found, func(longest ordered.Ending) bool { return v.Allows(addrOf(longest.Key)) }) {
		return found
	}
	// Search again, in the gaps between the allowlist's entries.
	found, from := nil, whole.From()
	for _, hole := range v.holes().Overlapping(prefix) {
		found = search(netipx.IPRangeFrom(from, hole.Addr().Prev()), found)
		from = netipx.PrefixLastIP(hole).Next()
	}
	return search(netipx.IPRangeFrom(from, whole.To()), found)
}

// widens reports whether a score lists a widened prefix.
func (v *View) widens(policy *Policy, prefix netip.Prefix, now int64) bool {
	return len(v.longestScores(policy, prefix, now)) > 0
}
