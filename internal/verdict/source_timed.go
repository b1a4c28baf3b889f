package verdict

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// timedBlocks lists the addresses that escalation has blocked for a while.
type timedBlocks struct{}

func (timedBlocks) find(f *finder, region netip.Prefix) {
	if !f.Policy.IncludeEscalationBlocks {
		return
	}
	for addr, threat := range f.View.Threats(region) {
		until := f.witnessedUntil(addr, f.Policy.MinReporters, threat.Block.Until)
		if until <= f.Now || !ipnet.Listable(addr) {
			continue
		}
		if !f.add(Listing{Kind: api.ReasonEscalation, Prefix: ipnet.Host(addr), Until: until}) {
			return
		}
	}
}

func (timedBlocks) changed(before, after *List) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		if !after.Policy.IncludeEscalationBlocks {
			return
		}
		for addr := range after.View.ChangedThreats(&before.View.State) {
			if !yield(ipnet.Host(addr)) {
				return
			}
		}
		for addr := range after.changedWitnesses(before) {
			if after.View.Threat(addr).Block.Until > after.Now && !yield(ipnet.Host(addr)) {
				return
			}
		}
	}
}

func (timedBlocks) explain(l List, listing Listing, reason *api.Reason) {
	reason.Reason = l.View.Threat(listing.Prefix.Addr()).Block.Reason()
}

func (timedBlocks) rank(List, Listing, int64) float32 { return rankTimedBlock }
