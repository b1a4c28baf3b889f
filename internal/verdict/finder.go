package verdict

import (
	"net/netip"
	"sync"

	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/ordered"
)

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

func (f *finder) addAll(listings []Listing) {
	for i := range listings {
		f.add(listings[i])
	}
}
