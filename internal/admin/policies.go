package admin

import (
	"math"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	maxThreshold    = 1e12
	sampleSize      = 50
	maxMinReporters = 100
	maxMinAddresses = 1 << 16
)

func (s *Service) policies() *Collection[entity.Policy, api.PolicyInput, api.Policy] {
	return &Collection[entity.Policy, api.PolicyInput, api.Policy]{
		service: s, kind: "policy", table: store.Policies, notice: event.RulesChanged,
		blank: func(now time.Time) entity.Policy {
			return entity.Policy{IncludeManualBlocks: true, IncludeEscalationBlocks: true, IPv6Prefix: 128, MinReporters: 1, Thresholds: map[int64]float64{}, CreatedAt: now}
		},
		merge: func(b *engine.Batch, row *entity.Policy, in api.PolicyInput, p *validate.Problems) {
			mergePolicy(b.View, row, in, p)
		},
		show:  showPolicy,
		inUse: policyInUse,
	}
}

func mergePolicy(view *verdict.View, row *entity.Policy, in api.PolicyInput, p *validate.Problems) {
	catalog := view.Catalog
	validate.Assign(&row.IPv6Prefix, in.IPv6Prefix)
	p.Between("ipv6_prefix", float64(row.IPv6Prefix), 16, 128)
	if in.MaxEntries.Present {
		row.MaxEntries = in.MaxEntries.Value
	}
	if row.MaxEntries != nil {
		p.Between("max_entries", float64(*row.MaxEntries), 1, math.MaxInt32)
	}
	validate.Assign(&row.MinReporters, in.MinReporters)
	p.Between("min_reporters", float64(row.MinReporters), 1, maxMinReporters)
	mergeNetworkRule(&row.IPv4Network, in.IPv4Network, "ipv4_network", ipnet.IPv4Networks, p)
	mergeNetworkRule(&row.IPv6Network, in.IPv6Network, "ipv6_network", ipnet.IPv6Networks, p)
	if in.FeedIDs != nil {
		row.FeedIDs = slices.Compact(slices.Sorted(slices.Values(in.FeedIDs)))
		p.AddIf(slices.ContainsFunc(in.FeedIDs, func(id int64) bool { return view.Feed(id) == nil }), "feed_ids", "must be ids of feeds")
	}
	validate.Assign(&row.Name, in.Name)
	validate.Assign(&row.Description, in.Description)
	validate.Assign(&row.IncludeManualBlocks, in.IncludeManualBlocks)
	validate.Assign(&row.IncludeEscalationBlocks, in.IncludeEscalationBlocks)
	if in.MaxReputation.Present {
		row.MaxReputation = in.MaxReputation.Value
	}
	if row.MaxReputation != nil {
		p.Between("max_reputation", float64(*row.MaxReputation), 0, score.Spotless)
	}
	p.Name("name", row.Name)
	p.AddIf(catalog.Policies.Taken(row.Name, row.ID), "name", validate.IsTaken)
	p.Text("description", row.Description)
	if in.Thresholds == nil {
		return
	}
	row.Thresholds = map[int64]float64{}
	for slug, threshold := range in.Thresholds {
		if category := catalog.Categories.ByName(slug); category == nil {
			p.Add("thresholds."+slug, "is not a category")
		} else {
			p.Between("thresholds."+slug, threshold, 0, maxThreshold)
			row.Thresholds[category.ID] = threshold
		}
	}
}

func mergeNetworkRule(rule **api.NetworkRule, in api.Nullable[api.NetworkRule], field string, lengths ipnet.Lengths, p *validate.Problems) {
	if in.Present {
		*rule = in.Value
	}
	if in.Value == nil {
		return
	}
	p.Between(field+".prefix", float64(in.Value.Prefix), float64(lengths.Widest), float64(lengths.Host))
	// More than the network holds would never list it.
	size := float64(maxMinAddresses)
	if in.Value.Prefix <= lengths.Host {
		size = math.Exp2(float64(lengths.Host - in.Value.Prefix))
	}
	p.Between(field+".min_addresses", float64(in.Value.MinAddresses), 1, min(size, maxMinAddresses))
	if in.Value.MinScore != nil {
		p.Between(field+".min_score", *in.Value.MinScore, 0, maxThreshold)
	}
}

func showPolicy(view *verdict.View, row entity.Policy) api.Policy {
	policy := api.Policy{
		ID: row.ID, Name: row.Name, Description: row.Description, IncludeManualBlocks: row.IncludeManualBlocks,
		IncludeEscalationBlocks: row.IncludeEscalationBlocks, MaxReputation: row.MaxReputation,
		IPv6Prefix: row.IPv6Prefix, MaxEntries: row.MaxEntries,
		MinReporters: row.MinReporters, IPv4Network: row.IPv4Network, IPv6Network: row.IPv6Network,
		FeedIDs:    slices.DeleteFunc(append([]int64{}, row.FeedIDs...), func(id int64) bool { return view.Feed(id) == nil }),
		Thresholds: api.Thresholds{}, CreatedAt: present.Time(row.CreatedAt),
	}
	for _, category := range view.Catalog.Categories.All() {
		if threshold, found := row.Thresholds[category.ID]; found {
			policy.Thresholds[category.Slug] = threshold
		}
	}
	return policy
}

func policyInUse(view *verdict.View, row entity.Policy) error {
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
