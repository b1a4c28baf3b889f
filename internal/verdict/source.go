package verdict

import (
	"iter"
	"math"
	"net/netip"
	"sync"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/ordered"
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

// finder collects what the sources find. Unlike a function value, it can be
// reused, so that a lookup allocates nothing.
type finder struct {
	List
	source int
	found  []Listing
	// flush, if set, takes each full batch, and returns whether to go on.
	flush   func([]Listing) bool
	stopped bool
	walk    ledger.Walk
	// These only keep their memory.
	census    ordered.Census
	witnesses ledger.PrefixWitnesses
}

const batchSize = 256

func (f *finder) add(listing Listing) bool {
	listing.source = f.source
	f.found = append(f.found, listing)
	if f.flush != nil && len(f.found) == batchSize {
		f.stopped = f.stopped || !f.flush(f.found)
		f.found = f.found[:0]
	}
	return !f.stopped
}

func (f *finder) ask(source int, region netip.Prefix) {
	f.source = source
	sources[source].find(f, region)
}

var finders = sync.Pool{New: func() any { return new(finder) }}

// newFinder returns a finder that the caller must release.
func newFinder(l *List) *finder {
	f := finders.Get().(*finder)
	f.List = *l
	return f
}

// release clears the listings, which would keep their view in memory.
func (f *finder) release() {
	if f.flush != nil {
		f.found = f.found[:cap(f.found)]
	}
	clear(f.found)
	*f = finder{found: f.found[:0], census: f.census, witnesses: f.witnesses}
	finders.Put(f)
}
