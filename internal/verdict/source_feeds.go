package verdict

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
)

// feeds lists the entries of the policy's block feeds.
type feeds struct{}

func feedListing(feed int64, entry netip.Prefix) Listing {
	return Listing{Kind: api.ReasonFeed, Prefix: entry, Until: score.Never, ID: feed}
}

func (feeds) find(f *finder, region netip.Prefix) {
	if region == ipnet.Everywhere {
		findAllFeedEntries(f)
		return
	}
	for _, feed := range f.View.Feeds {
		if !feed.BlocksFor(f.Policy) {
			continue
		}
		entries := feed.Entries.Overlapping(region)
		for i := range entries.Len() {
			if !f.add(feedListing(feed.ID, entries.At(i))) {
				return
			}
		}
	}
}

// findAllFeedEntries merges the feeds into list order.
func findAllFeedEntries(f *finder) {
	// unread is a feed from its entry at on, which is next.
	type unread struct {
		*rules.Feed
		at   int
		next netip.Prefix
	}
	var rest []unread
	for _, feed := range f.View.Feeds {
		if feed.BlocksFor(f.Policy) && feed.Entries.Len() > 0 {
			rest = append(rest, unread{feed, 0, feed.Entries.At(0)})
		}
	}
	for len(rest) > 0 {
		first := 0
		for i := 1; i < len(rest); i++ {
			if rest[i].next.Compare(rest[first].next) < 0 {
				first = i
			}
		}
		feed := &rest[first]
		if !f.add(feedListing(feed.ID, feed.next)) {
			return
		}
		feed.at++
		if feed.at < feed.Entries.Len() {
			feed.next = feed.Entries.At(feed.at)
		} else {
			rest = slices.Delete(rest, first, first+1)
		}
	}
}

// changed has nothing to say, since a change of a feed starts a new generation.
func (feeds) changed(_, _ *List) iter.Seq[netip.Prefix] { return nothingChanged }

func (feeds) explain(l List, listing Listing, reason *api.Reason) {
	reason.ID, reason.Feed, reason.IPOrCIDR = listing.ID, l.View.Feed(listing.ID).Name, ipnet.Format(listing.Prefix)
}

func (feeds) rank(List, Listing, int64) float32 { return rankFeed }
