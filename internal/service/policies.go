package service

import (
	"iter"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

const (
	maxThreshold = 1e12
	sampleSize   = 50
)

func (s *Service) policies() *Collection[store.Policy, api.PolicyInput, api.Policy] {
	return &Collection[store.Policy, api.PolicyInput, api.Policy]{
		service: s, entity: "policy", table: store.Policies, notice: store.KindRules,
		blank: func(now time.Time) store.Policy {
			return store.Policy{IncludeManualBlocks: true, IncludeEscalationBlocks: true, IPv6Prefix: 128, Thresholds: map[int64]float64{}, CreatedAt: now}
		},
		merge: func(b *engine.Batch, row *store.Policy, in api.PolicyInput, p *problems) {
			mergePolicy(b.View, row, in, p)
		},
		show:  showPolicy,
		inUse: policyInUse,
	}
}

func mergePolicy(view *engine.View, row *store.Policy, in api.PolicyInput, p *problems) {
	catalog := view.Catalog
	assign(&row.IPv6Prefix, in.IPv6Prefix)
	p.between("ipv6_prefix", float64(row.IPv6Prefix), 16, 128)
	if in.MaxEntries.Present {
		row.MaxEntries = in.MaxEntries.Value
	}
	if row.MaxEntries != nil {
		p.between("max_entries", float64(*row.MaxEntries), 1, math.MaxInt32)
	}
	if in.FeedIDs != nil {
		row.FeedIDs = slices.Compact(slices.Sorted(slices.Values(in.FeedIDs)))
		p.addIf(slices.ContainsFunc(in.FeedIDs, func(id int64) bool { return view.Feed(id) == nil }), "feed_ids", "must be ids of feeds")
	}
	assign(&row.Name, in.Name)
	assign(&row.Description, in.Description)
	assign(&row.IncludeManualBlocks, in.IncludeManualBlocks)
	assign(&row.IncludeEscalationBlocks, in.IncludeEscalationBlocks)
	if in.MaxReputation.Present {
		row.MaxReputation = in.MaxReputation.Value
	}
	if row.MaxReputation != nil {
		p.between("max_reputation", float64(*row.MaxReputation), 0, score.Spotless)
	}
	p.name("name", row.Name)
	p.addIf(catalog.Policies.Taken(row.Name, row.ID), "name", isTaken)
	p.text("description", row.Description)
	if in.Thresholds == nil {
		return
	}
	row.Thresholds = map[int64]float64{}
	for slug, threshold := range in.Thresholds {
		if category := catalog.Categories.ByName(slug); category == nil {
			p.add("thresholds."+slug, "is not a category")
		} else {
			p.between("thresholds."+slug, threshold, 0, maxThreshold)
			row.Thresholds[category.ID] = threshold
		}
	}
}

func showPolicy(view *engine.View, row store.Policy) api.Policy {
	policy := api.Policy{
		ID: row.ID, Name: row.Name, Description: row.Description, IncludeManualBlocks: row.IncludeManualBlocks,
		IncludeEscalationBlocks: row.IncludeEscalationBlocks, MaxReputation: row.MaxReputation,
		IPv6Prefix: row.IPv6Prefix, MaxEntries: row.MaxEntries,
		FeedIDs:    slices.DeleteFunc(append([]int64{}, row.FeedIDs...), func(id int64) bool { return view.Feed(id) == nil }),
		Thresholds: api.Thresholds{}, CreatedAt: shown(row.CreatedAt),
	}
	for _, category := range view.Catalog.Categories.All() {
		if threshold, found := row.Thresholds[category.ID]; found {
			policy.Thresholds[category.Slug] = threshold
		}
	}
	return policy
}

func policyInUse(view *engine.View, row store.Policy) error {
	refusal := &api.Error{Code: api.CodePolicyInUse, Message: "consumers follow this policy; give them another first"}
	for _, consumer := range view.Catalog.Consumers.All() {
		if consumer.PolicyID == row.ID {
			refusal.Consumers = append(refusal.Consumers, api.Ref{ID: consumer.ID, Name: consumer.Name})
		}
	}
	if refusal.Consumers == nil {
		return nil
	}
	return refusal
}

// Preview describes a policy's list. Given changes, it describes the list that
// saving them would make, and how that differs from the present one.
func (s *Service) Preview(caller Caller, id int64, changes *api.PolicyInput) (api.Preview, error) {
	view, now := s.engine.View(), s.engine.Now().Unix()
	preview := api.Preview{Sample: []string{}}
	policy := view.Catalog.Policies.ByID(id)
	if policy == nil {
		return preview, ErrNotFound
	}
	lines, cut := linesOf(view, policy, now)
	counted := lines
	if changes != nil {
		var p problems
		row := policy.Policy
		mergePolicy(view, &row, *changes, &p)
		if err := p.err(); err != nil {
			return preview, err
		}
		saved := lines
		policy = new(view.Catalog.Compile(row))
		lines, cut = linesOf(view, policy, now)
		preview.Added, preview.Removed = new(0), new(0)
		counted = compared(saved, lines, preview.Added, preview.Removed)
	}
	preview.Cut = cut
	for range counted {
		preview.Count++
	}
	if !caller.isAdmin() {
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

func linesOf(view *engine.View, policy *engine.Policy, now int64) (lines iter.Seq[netip.Prefix], cut int) {
	if policy.MaxEntries == nil {
		return view.List(policy, now).Lines(), 0
	}
	capped := view.Track(policy, now)
	return capped.Lines, capped.Cut
}

// compared yields after, and counts on the way how it differs from before.
func compared(before, after iter.Seq[netip.Prefix], added, removed *int) iter.Seq[netip.Prefix] {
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
