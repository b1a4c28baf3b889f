package verdict

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
)

// Offenders yields, in order, the addresses in a region that are listed for what was reported of them: by a score,
// timed block or reputation of their own, or as one of those that count towards a listed network.
func (l *List) Offenders(region netip.Prefix) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) { l.eachOffender(region, yield) }
}

func (l *List) eachOffender(region netip.Prefix, yield func(netip.Addr) bool) {
	f := newFinder(l)
	defer f.release()
	var last netip.Addr
	var network Listing
	inListedNetwork := func(cell ledger.Cell) bool {
		prefix, rule := l.Policy.Network(cell.Addr())
		if rule == nil || !f.counts(cell, &rule.Scoring) {
			return false
		}
		if prefix != network.Prefix {
			network = f.networkListing(prefix, rule)
		}
		return network.Until > l.Now
	}
	for cell := range l.View.Cells(region) {
		addr := cell.Addr()
		if addr == last {
			continue
		}
		scored := (f.counts(cell, &l.Policy.Scoring) || inListedNetwork(cell)) && !l.View.Allows(addr)
		if scored || cell.Category() == ledger.NoCategory && l.listsOtherEvents(addr) {
			last = addr
			if !yield(addr) {
				return
			}
		}
	}
}

// counts reports whether countsUntil is after now, without the cost of finding by how much.
func (f *finder) counts(cell ledger.Cell, scoring *rules.Scoring) bool {
	threshold := scoring.Threshold(cell.Category())
	return threshold != 0 && score.Round(cell.Score(f.Now)) >= threshold && ipnet.Listable(cell.Addr()) &&
		f.witnessedUntil(cell.Addr(), scoring.Witnesses, score.Never) > f.Now
}

// listsOtherEvents counts an IPv6 prefix's reputation for its first address, under which its events are kept.
func (l *List) listsOtherEvents(addr netip.Addr) bool {
	var scratch [4]Listing
	return slices.ContainsFunc(l.Covering(ipnet.Host(addr), scratch[:]), func(listing Listing) bool {
		isOwn := listing.Kind == api.ReasonEscalation || listing.Kind == api.ReasonReputation && listing.Prefix.Addr() == addr
		_, allAllowed := l.View.AllAllowed().Covering(listing.Prefix)
		return isOwn && !allAllowed
	})
}
