package verdict

import (
	"iter"
	"net/netip"
	"slices"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
)

// scores lists the addresses whose score in a category meets the policy's threshold.
//
// The policy may widen an IPv6 address to a prefix. Such a prefix gets one listing
// for each category, from the address that lists it longest and is not allowlisted.
type scores struct{}

// scoreUntil returns when a cell stops listing its address.
func (f *finder) scoreUntil(cell ledger.Cell) int64 { return f.countsUntil(cell, &f.Policy.Scoring) }

// countsUntil is the one place that decides whether a score counts, and for how long.
func (f *finder) countsUntil(cell ledger.Cell, scoring *rules.Scoring) int64 {
	threshold, addr := scoring.Threshold(cell.Category()), cell.Addr()
	if threshold == 0 || !ipnet.Listable(addr) {
		return 0
	}
	witnessed := f.witnessedUntil(addr, scoring.Witnesses, score.Never)
	if witnessed <= f.Now {
		return 0
	}
	return min(witnessed, cell.Until(f.Now, threshold))
}

func scoreListing(cell ledger.Cell, prefix netip.Prefix, until int64) Listing {
	return Listing{Kind: api.ReasonScored, Prefix: prefix, Until: until, ID: cell.Category(), Cell: cell}
}

func (scores) find(f *finder, region netip.Prefix) {
	if region != ipnet.Everywhere {
		if wide := f.Policy.ScoredPrefix(region.Addr()); !wide.IsSingleIP() && ipnet.Covers(wide, region) {
			for _, cell := range f.longestScores(wide) {
				f.add(scoreListing(cell, wide, f.scoreUntil(cell)))
			}
			return
		}
	}
	// widened holds the listings of the widened prefix that the scan is in.
	var widened []Listing
	for cell := range f.View.Cells(region) {
		until := f.scoreUntil(cell)
		if until <= f.Now {
			continue
		}
		prefix := f.Policy.ScoredPrefix(cell.Addr())
		if len(widened) > 0 && widened[0].Prefix != prefix {
			f.addAll(widened)
			widened = widened[:0]
		}
		if prefix.IsSingleIP() {
			f.add(scoreListing(cell, prefix, until))
		} else if !f.View.Allows(cell.Addr()) {
			widened = keepLongest(widened, scoreListing(cell, prefix, until))
		}
		if f.stopped {
			return
		}
	}
	f.addAll(widened)
}

// keepLongest keeps one listing for each category. Of two that end together, the first stays.
func keepLongest(kept []Listing, candidate Listing) []Listing {
	for i := range kept {
		if kept[i].ID == candidate.ID {
			if candidate.Until > kept[i].Until {
				kept[i] = candidate
			}
			return kept
		}
	}
	return append(kept, candidate)
}

// longestScores gives the cells that a scan of a widened prefix would keep. The owner of a
// prefix can use a new address for every request, so the work must not grow with their number.
func (f *finder) longestScores(prefix netip.Prefix) []ledger.Cell {
	search := func(ranges ...netipx.IPRange) []ledger.Cell {
		return f.View.LongestLasting(ranges, ordered.Expiry{Rule: f.Policy.Fingerprint, Now: f.Now}, f.scoreUntil)
	}
	whole := netipx.RangeOfPrefix(prefix)
	found := search(whole)
	if !slices.ContainsFunc(found, func(cell ledger.Cell) bool { return f.View.Allows(cell.Addr()) }) {
		return found
	}
	// Search again, between the allowlist's entries.
	var between []netipx.IPRange
	from := whole.From()
	for _, allowed := range f.View.AllAllowed().Overlapping(prefix) {
		between = append(between, netipx.IPRangeFrom(from, allowed.Addr().Prev()))
		from = netipx.PrefixLastIP(allowed).Next()
	}
	between = append(between, netipx.IPRangeFrom(from, whole.To()))
	return search(slices.DeleteFunc(between, func(span netipx.IPRange) bool { return !span.IsValid() })...)
}

// changed includes forgiven addresses, since forgiving empties their cells.
func (scores) changed(before, after *List) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		earlier, later := newFinder(before), newFinder(after)
		defer earlier.release()
		defer later.release()
		var last netip.Prefix
		for addr := range after.changedScores(before) {
			region := after.Policy.ScoredPrefix(addr)
			if region == last {
				continue
			}
			last = region
			// Redoing a widened prefix that no score lists would go through all its other lines for nothing.
			matters := region.IsSingleIP() || len(later.longestScores(region)) > 0 || len(earlier.longestScores(region)) > 0
			if matters && !yield(region) {
				return
			}
		}
	}
}

// changedScores yields, perhaps repeated, each address whose scores or witnesses differ in a way that the policy may count.
func (l *List) changedScores(earlier *List) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) {
		for addr, category := range l.View.ChangedCells(&earlier.View.State) {
			if l.Policy.Threshold(category) != 0 && !yield(addr) {
				return
			}
		}
		l.changedWitnesses(earlier)(yield)
	}
}

func (scores) explain(l List, listing Listing, reason *api.Reason) {
	reason.Category = l.View.Catalog.Categories.ByID(listing.ID).Slug
	reason.Score, reason.Threshold = new(score.Shown(listing.Cell.Score(l.Now))), new(l.Policy.Thresholds[listing.ID])
	if !listing.Prefix.IsSingleIP() {
		reason.IP, reason.IPOrCIDR = listing.Cell.Addr().String(), listing.Prefix.String()
	}
}

func (scores) rank(_ List, listing Listing, at int64) float32 {
	return float32(listing.Cell.Score(at))
}
