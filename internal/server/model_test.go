package server_test

import (
	"math"
	"net/netip"
	"slices"
	"time"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/api"
)

// model is the product's rules written the slow, obvious way. It keeps every
// raw event and shares no code with the engine.
type model struct {
	cutoffDays float64
	categories map[string]api.Category
	blocks     map[int64]modelOverride
	allowed    map[int64]modelOverride
	feeds      map[int64]modelFeed

	log         []modelEvent // in order of arrival
	retractions []modelRetraction
	brakes      map[int64]modelBrake
	// Those of the log that count.
	reports, incidents, violations []modelEvent
}

type modelOverride struct {
	prefix  netip.Prefix
	expires *time.Time
}

func (m *model) score(addr netip.Addr, slug string, now int64) (sum float64) {
	category := m.categories[slug]
	for _, report := range m.reports {
		days := float64(now-report.observed.Unix()) / 86400
		switch {
		case report.addr != addr || report.category != slug || days > m.cutoffDays:
		case category.DecayFunction == api.DecayLinear:
			sum += report.weight * max(0, 1-days/category.DecayParam)
		default:
			sum += report.weight * math.Pow(0.5, days/category.DecayParam)
		}
	}
	return sum
}

var (
	nat64      = netip.MustParsePrefix("64:ff9b::/96")
	teredo     = netip.MustParsePrefix("2001::/32")
	sixToFour  = netip.MustParsePrefix("2002::/16")
	zeroPrefix = netip.MustParsePrefix("::/16")
	// unlistable has the never-listed ranges that are near the universe.
	unlistable = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/32"), netip.MustParsePrefix("127.0.0.0/8"),
		netip.MustParsePrefix("::/127"), netip.MustParsePrefix("fe80::/10"),
	}
)

func neverListed(addr netip.Addr) bool { return covers(unlistable, addr) }

func host(addr netip.Addr) netip.Prefix { return netip.PrefixFrom(addr, addr.BitLen()) }

// reaches says whether addr's score in an active category reaches threshold.
func (m *model) reaches(addr netip.Addr, slug string, threshold float64, now int64) bool {
	rounded := math.Floor(m.score(addr, slug, now)*100+0.5+1e-7) / 100
	return m.categories[slug].Active && rounded > 0 && rounded >= threshold
}

// metCategories returns the categories by which policy lists addr.
func (m *model) metCategories(policy api.Policy, addr netip.Addr, now int64) (slugs []string) {
	if neverListed(addr) || m.allowlisted(addr) {
		return nil
	}
	for slug, threshold := range policy.Thresholds {
		if m.reaches(addr, slug, threshold, now) && m.corroborated(policy, host(addr), now) {
			slugs = append(slugs, slug)
		}
	}
	slices.Sort(slugs)
	return slugs
}

// widened returns what a score of addr lists.
func widened(policy api.Policy, addr netip.Addr) netip.Prefix {
	if zeroPrefix.Contains(addr) || nat64.Contains(addr) || teredo.Contains(addr) {
		return netip.PrefixFrom(addr, 128)
	}
	return netip.PrefixFrom(addr, min(addr.BitLen(), policy.IPv6Prefix)).Masked()
}

// coveringCategories returns the categories by which policy lists addr or a neighbour that it widens.
func (m *model) coveringCategories(policy api.Policy, addr netip.Addr, now int64) (slugs []string) {
	for _, other := range universe {
		if widened(policy, other).Contains(addr) {
			slugs = append(slugs, m.metCategories(policy, other, now)...)
		}
	}
	slices.Sort(slugs)
	return slices.Compact(slugs)
}

type modelFeed struct {
	use     api.FeedUse
	entries []netip.Prefix
}

func (m *model) allowedPrefixes() (prefixes []netip.Prefix) {
	for _, entry := range m.allowed {
		prefixes = append(prefixes, entry.prefix)
	}
	for _, feed := range m.feeds {
		if feed.use == api.FeedAllow {
			prefixes = append(prefixes, feed.entries...)
		}
	}
	for _, prefix := range prefixes {
		if prefix.Addr().Is4() {
			prefixes = append(prefixes, netip.PrefixFrom(netip.MustParseAddr("64:ff9b::"+prefix.Addr().String()), 96+prefix.Bits()))
		}
	}
	return prefixes
}

func covers(prefixes []netip.Prefix, addr netip.Addr) bool {
	return slices.ContainsFunc(prefixes, func(prefix netip.Prefix) bool { return prefix.Contains(addr) })
}

func (m *model) manualBlocks(policy api.Policy, now int64) (prefixes []netip.Prefix) {
	for _, block := range m.blocks {
		if policy.IncludeManualBlocks && (block.expires == nil || block.expires.Unix() > now) {
			prefixes = append(prefixes, block.prefix)
		}
	}
	return prefixes
}

func (m *model) allowlisted(addr netip.Addr) bool { return covers(m.allowedPrefixes(), addr) }

func (m *model) escalated(policy api.Policy, addr netip.Addr, now int64) bool {
	_, until := m.threat(addr, now)
	return policy.IncludeEscalationBlocks && until > now && !neverListed(addr) && m.corroborated(policy, host(addr), now)
}

func (m *model) disreputable(policy api.Policy, addr netip.Addr, now int64) bool {
	score, exists := m.reputation(addr, now)
	return policy.MaxReputation != nil && exists && score <= *policy.MaxReputation && !neverListed(objectOf(addr).Addr()) &&
		m.corroborated(policy, objectOf(addr), now)
}

// kinds returns the kind of each reason for which policy blocks addr, sorted.
func (m *model) kinds(policy api.Policy, addr netip.Addr, now int64) (kinds []api.ReasonKind) {
	if m.allowlisted(addr) {
		return nil
	}
	for _, prefix := range m.manualBlocks(policy, now) {
		if prefix.Contains(addr) {
			kinds = append(kinds, api.ReasonManual)
		}
	}
	for _, id := range policy.FeedIDs {
		if covers(m.feeds[id].entries, addr) {
			kinds = append(kinds, api.ReasonFeed)
		}
	}
	for range m.coveringCategories(policy, addr, now) {
		kinds = append(kinds, api.ReasonScored)
	}
	if m.escalated(policy, addr, now) {
		kinds = append(kinds, api.ReasonEscalation)
	}
	if m.disreputable(policy, addr, now) {
		kinds = append(kinds, api.ReasonReputation)
	}
	if m.inListedNetwork(policy, addr, now) {
		kinds = append(kinds, api.ReasonNetwork)
	}
	slices.Sort(kinds)
	return kinds
}

// wanted returns all that policy lists, with overlaps and before the allowlist is cut out.
func (m *model) wanted(policy api.Policy, now int64) []netip.Prefix {
	wanted := m.manualBlocks(policy, now)
	for _, id := range policy.FeedIDs {
		wanted = append(wanted, m.feeds[id].entries...)
	}
	for _, addr := range universe {
		if len(m.metCategories(policy, addr, now)) > 0 {
			wanted = append(wanted, widened(policy, addr))
		}
		if m.escalated(policy, addr, now) {
			wanted = append(wanted, host(addr))
		}
		if m.disreputable(policy, addr, now) {
			wanted = append(wanted, objectOf(addr))
		}
		if network, counted := m.listedNetwork(policy, addr, now); counted != nil {
			wanted = append(wanted, network)
		}
	}
	return wanted
}

func (m *model) list(policy api.Policy, now int64) []string {
	wanted := m.wanted(policy, now)
	var pieces []netip.Prefix
	for _, prefix := range wanted {
		if slices.ContainsFunc(wanted, func(other netip.Prefix) bool { return other.Bits() < prefix.Bits() && other.Overlaps(prefix) }) {
			continue
		}
		var rest netipx.IPSetBuilder
		rest.AddPrefix(prefix)
		for _, allowed := range m.allowedPrefixes() {
			rest.RemovePrefix(allowed)
		}
		set, _ := rest.IPSet()
		pieces = append(pieces, set.Prefixes()...)
	}
	slices.SortFunc(pieces, func(a, b netip.Prefix) int { return a.Addr().Compare(b.Addr()) })
	lines := []string{}
	for _, piece := range slices.Compact(pieces) {
		lines = append(lines, lineOf(piece))
	}
	return lines
}

func lineOf(prefix netip.Prefix) string {
	if prefix.IsSingleIP() {
		return prefix.Addr().String()
	}
	return prefix.String()
}
