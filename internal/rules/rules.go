// Package rules holds what admins have decided: policies, overrides, feeds, and
// who has access. Its values are immutable, and it uses no database and no clock.
package rules

import (
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// Rules is all of it at one instant. Make one with [New].
type Rules struct {
	Catalog *Catalog
	Blocks  *Overrides
	// Allowed and Feeds change only through [Rules.WithAllowlist] and [Rules.WithFeed].
	Allowed *Overrides
	// Feeds is in order of id.
	Feeds []*Feed
	// Exceptions are iprepd's: addresses whose reputation is hidden.
	Exceptions ipnet.Set

	// AllowedVersion is equal for two rules only if they allow the same addresses. It is never 0.
	AllowedVersion uint64

	allAllowed func() ipnet.Set
}

var allowedVersions atomic.Uint64

// New puts rules together.
func New(catalog *Catalog, blocks, allowed *Overrides, feeds []*Feed) Rules {
	r := Rules{Catalog: catalog, Blocks: blocks, Allowed: allowed, Feeds: feeds, AllowedVersion: allowedVersions.Add(1)}
	// Only the allow feeds, so that a block feed that has been replaced is not kept in memory.
	allowing := slices.DeleteFunc(slices.Clone(feeds), func(feed *Feed) bool { return feed.Use != api.FeedAllow })
	r.allAllowed = sync.OnceValue(func() ipnet.Set { return gatherAllowed(allowed, allowing) })
	return r
}

// WithAllowlist returns the rules with another allowlist.
func (r *Rules) WithAllowlist(allowed *Overrides) Rules {
	changed := New(r.Catalog, r.Blocks, allowed, r.Feeds)
	changed.Exceptions = r.Exceptions
	return changed
}

// WithFeed returns the rules with the feed of an id replaced, or removed if feed is nil.
func (r *Rules) WithFeed(id int64, feed *Feed) Rules {
	changed := *r
	changed.Feeds = slices.DeleteFunc(slices.Clone(r.Feeds), func(other *Feed) bool { return other.ID == id })
	if feed != nil {
		changed.Feeds = append(changed.Feeds, feed)
		slices.SortFunc(changed.Feeds, func(a, b *Feed) int { return int(a.ID - b.ID) })
	}
	allows := func(feed *Feed) bool { return feed != nil && feed.Use == api.FeedAllow }
	if !allows(feed) && !allows(r.Feed(id)) {
		return changed
	}
	return changed.WithAllowlist(r.Allowed)
}

// Feed returns a feed, or nil.
func (r *Rules) Feed(id int64) *Feed {
	if i := slices.IndexFunc(r.Feeds, func(feed *Feed) bool { return feed.ID == id }); i >= 0 {
		return r.Feeds[i]
	}
	return nil
}

// AllowingFeed returns a feed that allows addr, or nil.
func (r *Rules) AllowingFeed(addr netip.Addr) *Feed {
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

// Allows reports whether addr is on the allowlist or in an allow feed.
// An IPv4 entry covers its NAT64 form too.
func (r *Rules) Allows(addr netip.Addr) bool {
	if client, translated := ipnet.Translated(addr); translated && r.Allowed.Holds(client, 0) {
		return true
	}
	return r.Allowed.Holds(addr, 0) || r.AllowingFeed(addr) != nil
}

// AllAllowed returns every address that [Rules.Allows]. It is worked out on first use.
func (r *Rules) AllAllowed() ipnet.Set { return r.allAllowed() }

func gatherAllowed(allowed *Overrides, feeds []*Feed) ipnet.Set {
	var all []netip.Prefix
	for prefix := range allowed.byPrefix.All() {
		all = append(all, prefix)
	}
	for _, feed := range feeds {
		all = slices.AppendSeq(all, feed.Entries.All)
	}
	for _, prefix := range all {
		if prefix.Addr().Is4() {
			all = append(all, ipnet.NAT64(prefix))
		}
	}
	return ipnet.NewSet(all)
}

// Excepted reports whether iprepd's exceptions hide an address's reputation.
func (r *Rules) Excepted(addr netip.Addr) bool { return r.Exceptions.Overlaps(ipnet.Host(addr)) }
