package rules

import (
	"crypto/sha256"
	"fmt"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// Feed is a feed with the entries that are in force. Its record of attempts may be out of date.
type Feed struct {
	entity.Feed
	Entries ipnet.Set
	// Dropped counts the stored entries that are not wholly in Entries.
	Dropped int
}

// FeedDigest returns [entity.Feed.Digest] for a feed's stored entries.
func FeedDigest(stored []byte) string { return fmt.Sprintf("%x", sha256.Sum256(stored)) }

// NewFeed drops the entries that are unsafe, unless the feed keeps them. It takes over the memory of entries.
func NewFeed(row entity.Feed, entries []netip.Prefix) *Feed {
	if row.KeepSpecialUse {
		return &Feed{Feed: row, Entries: ipnet.NewSet(entries)}
	}
	// One very wide line would block everyone, or in an allow feed no one.
	narrow, wide := ipnet.SplitTooWide(entries)
	feed := &Feed{Feed: row, Entries: narrow, Dropped: len(wide)}
	if row.Use == api.FeedAllow {
		return feed
	}
	// A feed's private ranges would lock out the LAN.
	for _, entry := range narrow {
		if ipnet.SpecialUse.Overlaps(entry) {
			feed.Dropped++
		}
	}
	feed.Entries = slices.AppendSeq(make(ipnet.Set, 0, len(narrow)), ipnet.Subtract(slices.Values(narrow), ipnet.SpecialUse))
	return feed
}

// BlocksFor reports whether a policy lists the feed's entries.
func (f *Feed) BlocksFor(policy *Policy) bool {
	return f.Use == api.FeedBlock && slices.Contains(policy.FeedIDs, f.ID)
}
