package verdict

import (
	"iter"
	"math"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ledger"
)

// A source is one way of getting on a list. To add one, write its type and name it in sources.
type source interface {
	// find passes to f.add each listing in force that shares an address with region,
	// and stops when that returns false. For [ipnet.Everywhere] it does so in list order.
	find(f *finder, region netip.Prefix)
	// changed yields regions that hold every listing that differs between two lists
	// of one policy and generation, unless it has only ended.
	changed(before, after *List) iter.Seq[netip.Prefix]
	// explain fills in the fields that only this source's reasons have.
	explain(l List, listing Listing, reason *api.Reason)
	// rank orders listings for a cap as of a time, highest first.
	rank(l List, listing Listing, at int64) float32
}

// sources is in the order of rank, in which a verdict also gives its reasons.
var sources = [...]source{manualBlocks{}, timedBlocks{}, networks{}, scores{}, reputations{}, feeds{}}

// Ranks for a cap. A score ranks as itself, and a reputation from -101 to -1.
const (
	rankManualBlock = math.MaxFloat32
	rankTimedBlock  = math.MaxFloat32 / 2
	rankNetwork     = math.MaxFloat32 / 4
	rankFeed        = -1000
)

// Listing is one reason for which a policy lists a prefix. The allowlist is not yet cut out of it.
type Listing struct {
	Kind   api.ReasonKind
	Prefix netip.Prefix
	// Until is the first second at which it no longer holds, or [score.Never].
	Until int64
	// ID is that of the manual block, the feed, or a score's category. For a network it is the count of its addresses.
	ID int64
	// Cell is set for a score.
	Cell ledger.Cell

	// source is a position in sources.
	source int
}

// End returns when the last of some listings ends, or 0 if there is none.
func End(listings []Listing) (end int64) {
	for i := range listings {
		end = max(end, listings[i].Until)
	}
	return end
}
