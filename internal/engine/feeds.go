package engine

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/store"
)

// Feed is a feed with the entries that are in force. It is immutable, and the
// row's record of attempts may be out of date.
type Feed struct {
	store.Feed
	Entries ipnet.Set
	// Dropped counts the stored entries that are not wholly in Entries.
	Dropped int
}

// FeedDigest returns what a feed's row holds of its stored entries.
func FeedDigest(blob []byte) string { return fmt.Sprintf("%x", sha256.Sum256(blob)) }

func loadFeed(tx *store.Tx, row store.Feed) (*Feed, error) {
	feed := &Feed{Feed: row}
	blob, err := tx.Blob(store.FeedBlob(row.ID))
	if err == nil && row.Digest != "" && row.Digest != FeedDigest(blob) {
		err = &store.Fault{Kind: store.ErrDamaged, Detail: fmt.Sprintf("the entries of feed %d are not those that were stored", row.ID)}
	}
	if err == nil {
		err = feed.Entries.UnmarshalBinary(blob)
	}
	if err != nil {
		return feed, err
	} else if row.KeepSpecialUse {
		feed.Entries = ipnet.NewSet(feed.Entries)
		return feed, nil
	}
	// One very wide line would block everyone, or in an allow feed no one.
	narrow, wide := ipnet.SplitTooWide(feed.Entries)
	if feed.Entries, feed.Dropped = narrow, len(wide); row.Use == api.FeedAllow {
		return feed, nil
	}
	// A feed's private ranges would lock out the LAN.
	for _, entry := range narrow {
		if ipnet.SpecialUse.Overlaps(entry) {
			feed.Dropped++
		}
	}
	feed.Entries = slices.AppendSeq(make(ipnet.Set, 0, len(narrow)), ipnet.Subtract(slices.Values(narrow), ipnet.SpecialUse))
	return feed, nil
}

func loadFeeds(tx *store.Tx) (feeds []*Feed, err error) {
	rows, err := store.Feeds.All(tx)
	for i := 0; err == nil && i < len(rows); i++ {
		var feed *Feed
		feed, err = loadFeed(tx, rows[i])
		feeds = append(feeds, feed)
	}
	return feeds, err
}

// rereadFeed returns the feeds, in order of id, with one as the store now has it.
func rereadFeed(tx *store.Tx, feeds []*Feed, id int64) ([]*Feed, error) {
	others := slices.DeleteFunc(slices.Clone(feeds), func(feed *Feed) bool { return feed.ID == id })
	row, err := store.Feeds.Get(tx, id)
	if errors.Is(err, store.ErrNotFound) {
		return others, nil
	} else if err != nil {
		return nil, err
	}
	feed, err := loadFeed(tx, row)
	position, _ := slices.BinarySearchFunc(others, id, func(other *Feed, id int64) int { return int(other.ID - id) })
	return slices.Insert(others, position, feed), err
}

// Feed returns a feed, or nil.
func (r *rules) Feed(id int64) *Feed {
	if i := slices.IndexFunc(r.Feeds, func(feed *Feed) bool { return feed.ID == id }); i >= 0 {
		return r.Feeds[i]
	}
	return nil
}

func (f *Feed) blocksFor(policy *Policy) bool {
	return f.Use == api.FeedBlock && slices.Contains(policy.FeedIDs, f.ID)
}

// AllowingFeed returns a feed that allows addr, or nil.
func (r *rules) AllowingFeed(addr netip.Addr) *Feed {
	for _, feed := range r.Feeds {
		if feed.Use == api.FeedAllow && feed.Entries.Overlaps(ipnet.Host(addr)) {
			return feed
		}
	}
	if client, translated := ipnet.Translated(addr); translated {
		return r.AllowingFeed(client)
	}
	return nil
}

// Allows reports whether addr is on the allowlist, or in a feed that joins it.
// An IPv4 entry covers its NAT64 form too.
func (r *rules) Allows(addr netip.Addr) bool {
	if client, translated := ipnet.Translated(addr); translated && r.Allowed.Holds(client, 0) {
		return true
	}
	return r.Allowed.Holds(addr, 0) || r.AllowingFeed(addr) != nil
}

// gatherHoles must be called whenever Allowed or Feeds change. The work waits for the first list.
func (r *rules) gatherHoles() {
	allowed, feeds := r.Allowed, r.Feeds
	r.holes = sync.OnceValue(func() ipnet.Set {
		var all []netip.Prefix
		for prefix := range allowed.byPrefix.All() {
			all = append(all, prefix)
		}
		for _, feed := range feeds {
			if feed.Use == api.FeedAllow {
				all = append(all, feed.Entries...)
			}
		}
		for _, prefix := range all {
			if prefix.Addr().Is4() {
				all = append(all, ipnet.NAT64(prefix))
			}
		}
		return ipnet.NewSet(all)
	})
}
