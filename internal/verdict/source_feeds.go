package verdict

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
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
		for _, entry := range feed.Entries.Overlapping(region) {
			if !f.add(feedListing(feed.ID, entry)) {
				return
			}
		}
	}
}

// findAllFeedEntries merges the feeds into list order.
func findAllFeedEntries(f *finder) {
	type unread struct {
		feed    int64
		entries ipnet.Set
	}
	var rest []unread
	for _, feed := range f.View.Feeds {
		if feed.BlocksFor(f.Policy) && len(feed.Entries) > 0 {
			rest = append(rest, unread{feed.ID, feed.Entries})
		}
	}
	for len(rest) > 0 {
		first := 0
		for i := 1; i < len(rest); i++ {
			if rest[i].entries[0].Compare(rest[first].entries[0]) < 0 {
				first = i
			}
		}
		if !f.add(feedListing(rest[first].feed, rest[first].entries[0])) {
			return
		}
		rest[first].entries = rest[first].entries[1:]
		if len(rest[first].entries) == 0 {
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
