package admin

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Preview describes a policy's list. Given changes, it describes the list that
// saving them would make, and how that differs from the present one.
func (s *Service) Preview(caller auth.Caller, id int64, changes *api.PolicyInput) (api.Preview, error) {
	view, now := s.engine.View(), s.engine.Now().Unix()
	preview := api.Preview{Sample: []string{}}
	policy := view.Catalog.Policies.ByID(id)
	if policy == nil {
		return preview, validate.ErrNotFound
	}
	lines, cut := s.savedLines(view, policy, now)
	counted := lines
	if changes != nil {
		var p validate.Problems
		saved := lines
		policy = withChanges(view, policy, *changes, &p)
		if err := p.Err(); err != nil {
			return preview, err
		}
		lines, cut = linesOf(view, policy, now)
		preview.Added, preview.Removed = new(0), new(0)
		counted = countDifferences(saved, lines, preview.Added, preview.Removed)
	}
	preview.Cut = cut
	for range counted {
		preview.Count++
	}
	if !caller.IsAdmin() {
		lines = linesWithoutFeeds(view, policy, lines, now)
	}
	for line := range lines {
		if len(preview.Sample) == sampleSize {
			break
		}
		preview.Sample = append(preview.Sample, ipnet.Format(line))
	}
	return preview, nil
}

// withChanges returns a policy as saving some changes would leave it, and adds what is wrong with them to p.
func withChanges(view *verdict.View, saved *rules.Policy, changes api.PolicyInput, p *validate.Problems) *rules.Policy {
	row := saved.Policy
	mergePolicy(view, &row, changes, p)
	return new(view.Catalog.Compile(row))
}

// savedLines is linesOf for a saved policy. It takes the list in memory, if there is one of that view.
func (s *Service) savedLines(view *verdict.View, policy *rules.Policy, now int64) (lines iter.Seq[netip.Prefix], cut int) {
	if _, inUse := s.engine.Lists.Sizes()[policy.ID]; inUse {
		if list := s.engine.Lists.Current(policy.ID); list != nil && list.View == view {
			return list.Lines, list.Cut()
		}
	}
	return linesOf(view, policy, now)
}

func linesOf(view *verdict.View, policy *rules.Policy, now int64) (lines iter.Seq[netip.Prefix], cut int) {
	list := verdict.List{View: view, Policy: policy, Now: now}
	if policy.MaxEntries == nil {
		return list.Prefixes, 0
	}
	capped := lists.Take(list)
	return capped.Lines, capped.Cut()
}

// countDifferences yields the lines of after. As they are read, it counts those added and removed since before.
func countDifferences(before, after iter.Seq[netip.Prefix], added, removed *int) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for line, presence := range ipnet.Compare(before, after) {
			switch presence {
			case ipnet.OnlyBefore:
				*removed++
				continue
			case ipnet.OnlyAfter:
				*added++
			}
			if !yield(line) {
				return
			}
		}
	}
}

// linesWithoutFeeds yields those of a policy's lines that reveal no entry of a feed.
func linesWithoutFeeds(view *verdict.View, policy *rules.Policy, lines iter.Seq[netip.Prefix], now int64) iter.Seq[netip.Prefix] {
	row := policy.Policy
	row.FeedIDs, row.MaxEntries = nil, nil
	own := verdict.List{View: view, Policy: new(view.Catalog.Compile(row)), Now: now}
	return func(yield func(netip.Prefix) bool) {
		for line, presence := range ipnet.Compare(own.Prefixes, lines) {
			if presence == ipnet.InBoth && !bordersAllowFeed(view, line) && !yield(line) {
				return
			}
		}
	}
}

// bordersAllowFeed reports whether an allow feed has an entry in the prefix that is one
// bit wider than a line. The line may be left from cutting that entry out, and so reveal it.
func bordersAllowFeed(view *verdict.View, line netip.Prefix) bool {
	wider := netip.PrefixFrom(line.Addr(), max(line.Bits()-1, 0)).Masked()
	return slices.ContainsFunc(view.Feeds, func(feed *rules.Feed) bool {
		return feed.Use == api.FeedAllow && feed.Entries.Overlaps(wider)
	})
}
