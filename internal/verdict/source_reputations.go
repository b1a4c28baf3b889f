package verdict

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/score"
)

// reputations lists the iprepd entries at or below the policy's limit, less iprepd's exceptions.
type reputations struct{}

func (reputations) find(f *finder, region netip.Prefix) {
	if f.Policy.MaxReputation == nil {
		return
	}
	scanned := region
	if region != ipnet.Everywhere {
		if object := f.View.ObjectOf(region.Addr()).Prefix; ipnet.Covers(object, region) {
			scanned = object
		}
	}
	for prefix, stored := range f.View.PrefixReputations(scanned) {
		// Entries end at a millisecond, and listings at the next whole second.
		until := (stored.Until(f.View.Recovery, *f.Policy.MaxReputation) + 999) / 1000
		until = f.prefixWitnessedUntil(prefix, until)
		if until > f.Now && f.View.isObject(prefix) && ipnet.Listable(prefix.Addr()) {
			addOutsideExceptions(f, Listing{Kind: api.ReasonReputation, Prefix: prefix, Until: until}, region)
		}
		if f.stopped {
			return
		}
	}
}

// addOutsideExceptions adds those pieces of a listing that share an address with region and none with an exception.
func addOutsideExceptions(f *finder, listing Listing, region netip.Prefix) {
	exceptions := f.View.Exceptions
	if !exceptions.Overlaps(listing.Prefix) {
		f.add(listing)
		return
	}
	for _, piece := range exceptions.PiecesOf(listing.Prefix, region) {
		listing.Prefix = piece
		f.add(listing)
	}
}

func (reputations) changed(before, after *List) iter.Seq[netip.Prefix] {
	if after.Policy.MaxReputation == nil {
		return nothingChanged
	}
	return func(yield func(netip.Prefix) bool) {
		for prefix := range after.View.ChangedReputations(&before.View.State) {
			if !yield(prefix) {
				return
			}
		}
		if after.Policy.MinReporters <= 1 {
			return
		}
		var last ledger.Object
		for addr := range concat(after.changedWitnesses(before), after.changedAllowlistStarts(before)) {
			if object := after.View.ObjectOf(addr); object != last {
				last = object
				if _, exists := after.View.Reputation(object, after.Now*1000); exists && !yield(object.Prefix) {
					return
				}
			}
		}
	}
}

func reputationAt(l List, listing Listing, at int64) int {
	current, _ := l.View.Reputation(l.View.ObjectOf(listing.Prefix.Addr()), at*1000)
	return int(current.Score)
}

func (reputations) explain(l List, listing Listing, reason *api.Reason) {
	reason.IPOrCIDR, reason.Reputation, reason.MaxReputation = ipnet.Format(listing.Prefix), new(reputationAt(l, listing, l.Now)), l.Policy.MaxReputation
}

func (reputations) rank(l List, listing Listing, at int64) float32 {
	return -1 - float32(min(reputationAt(l, listing, at), score.Spotless))
}
