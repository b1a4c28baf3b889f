package verdict

import (
	"iter"
	"math"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
)

// List is a policy's blocklist at one time, before any cap. It is worked out as it
// is read, and is safe for concurrent use.
type List struct {
	View   *View
	Policy *rules.Policy
	Now    int64
}

// Verdict is what a policy says of an address.
type Verdict struct {
	Allowlisted bool
	// Listings is empty unless the address is blocked. The foremost comes first.
	Listings []Listing
}

// Judge gives the verdict on an address. It keeps the listings in scratch if they fit.
func (l *List) Judge(addr netip.Addr, scratch []Listing) Verdict {
	if l.View.Allows(addr) {
		return Verdict{Allowlisted: true}
	}
	return Verdict{Listings: l.Covering(ipnet.Host(addr), scratch)}
}

// Covering returns the listings that each hold the whole of a prefix. It keeps them in scratch if they fit.
func (l *List) Covering(prefix netip.Prefix, scratch []Listing) []Listing {
	f := newFinder(l)
	defer f.release()
	// Asking about one address is cheap however much the prefix holds.
	for source := range sources {
		f.ask(source, ipnet.Host(prefix.Addr()))
	}
	covering := scratch[:0]
	for i := range f.found {
		if ipnet.Covers(f.found[i].Prefix, prefix) {
			covering = append(covering, f.found[i])
		}
	}
	return covering
}

// Overlapping yields the listings that share an address with a prefix, source by source.
// Each is good until the next.
func (l *List) Overlapping(prefix netip.Prefix) iter.Seq[*Listing] {
	return func(yield func(*Listing) bool) {
		for source := range sources {
			for batch := range l.batches(source, prefix) {
				for i := range batch {
					if !yield(&batch[i]) {
						return
					}
				}
			}
		}
	}
}

// batches yields what one source finds. A batch is never empty, and is good until the next.
func (l *List) batches(source int, region netip.Prefix) iter.Seq[[]Listing] {
	return func(yield func([]Listing) bool) {
		f := newFinder(l)
		defer f.release()
		f.flush = yield
		f.ask(source, region)
		if !f.stopped && len(f.found) > 0 {
			yield(f.found)
		}
	}
}

// Explain fills reason with a listing as the API shows it.
func (l *List) Explain(listing *Listing, reason *api.Reason) {
	*reason = api.Reason{Kind: listing.Kind}
	if listing.Until != score.Never {
		reason.ExpiresAt = new(time.Unix(listing.Until, 0).UTC())
	}
	sources[listing.source].explain(*l, *listing, reason)
}

// Best returns the highest rank for a cap, as of a time, among the listings that share an address
// with a prefix, and when the last listing of that rank ends. Those inside the prefix count too,
// so that a feed's range is never cut with a local ban in it.
func (l *List) Best(prefix netip.Prefix, at int64) (rank float32, until int64) {
	rank, until = -math.MaxFloat32, score.Never
	found := -1
	for listing := range l.Overlapping(prefix) {
		if found >= 0 && listing.source != found {
			break // later sources rank lower
		}
		found = listing.source
		if own := sources[found].rank(*l, *listing, at); own > rank || own == rank && listing.Until > until {
			rank, until = own, listing.Until
		}
	}
	return rank, until
}
