package verdict

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// manualBlocks lists what an operator has blocked.
type manualBlocks struct{}

func (manualBlocks) find(f *finder, region netip.Prefix) {
	if !f.Policy.IncludeManualBlocks {
		return
	}
	if region != ipnet.Everywhere {
		for block := range f.View.Blocks.Covering(region, f.Now) {
			f.add(blockListing(block))
		}
	}
	if !region.IsSingleIP() {
		findBlocksInside(f, region)
	}
}

func findBlocksInside(f *finder, region netip.Prefix) {
	for block := range f.View.Blocks.Within(region, f.Now) {
		if block.Prefix != region && !f.add(blockListing(block)) {
			return
		}
	}
}

func blockListing(block *entity.Override) Listing {
	return Listing{Kind: api.ReasonManual, Prefix: block.Prefix, Until: block.Until(), ID: block.ID}
}

func (manualBlocks) changed(before, after *List) iter.Seq[netip.Prefix] {
	return after.View.Blocks.Changed(before.View.Blocks)
}

func (manualBlocks) explain(l List, listing Listing, reason *api.Reason) {
	reason.ID, reason.IPOrCIDR, reason.Reason = listing.ID, ipnet.Format(listing.Prefix), l.View.Blocks.ByID(listing.ID).Reason
}

func (manualBlocks) rank(List, Listing, int64) float32 { return rankManualBlock }
