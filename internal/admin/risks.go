package admin

import (
	"context"
	"fmt"
	"iter"
	"math"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// BlockRisks says whom manual blocks of some addresses and ranges would lock out.
func (s *Service) BlockRisks(ctx context.Context, caller auth.Caller, in api.Targets) (api.Risks, error) {
	var p validate.Problems
	p.AddIf(len(in.Targets) > api.MaxTargets, "targets", fmt.Sprintf("must be at most %d", api.MaxTargets))
	targets := make([]netip.Prefix, len(in.Targets))
	for i, text := range in.Targets {
		var err error
		if targets[i], err = ipnet.ParseHostOrPrefix(text); err != nil {
			p.Add("targets", fmt.Sprintf("must be addresses or CIDRs, which number %d is not", i+1))
		}
	}
	if err := p.Err(); err != nil {
		return api.Risks{}, err
	}
	view := s.engine.View()
	return s.risks(ctx, caller, view, slices.Values(ipnet.Set{}), ipnet.Subtract(slices.Values(ipnet.NewSet(targets)), view.AllAllowed()))
}

// PolicyRisks says whom unsaved changes to a policy would newly lock out.
func (s *Service) PolicyRisks(ctx context.Context, caller auth.Caller, id int64, changes api.PolicyInput) (api.Risks, error) {
	view, now := s.engine.View(), s.engine.Now().Unix()
	saved := view.Catalog.Policies.ByID(id)
	if saved == nil {
		return api.Risks{}, validate.ErrNotFound
	}
	var p validate.Problems
	changed := withChanges(view, saved, changes, &p)
	if err := p.Err(); err != nil {
		return api.Risks{}, err
	}
	before, _ := s.savedLines(view, saved, now)
	after, _ := linesOf(view, changed, now)
	return s.risks(ctx, caller, view, before, after)
}

// guarded is an address or a range that a list should rarely hold.
type guarded struct {
	prefix netip.Prefix
	risk   api.Risk
}

func (s *Service) guarded(ctx context.Context, caller auth.Caller, view *verdict.View) (all []guarded, err error) {
	guard := func(prefix netip.Prefix, kind api.RiskKind, host string) {
		all = append(all, guarded{prefix, api.Risk{Kind: kind, IPOrCIDR: ipnet.Format(prefix), Host: host}})
	}
	if caller.Addr.IsValid() {
		guard(ipnet.Host(caller.Addr), api.RiskOwnAddress, "")
	}
	var hosts []entity.Host
	err = s.store.Read(ctx, func(tx *store.Tx) (err error) {
		hosts, _, err = tx.ExpectedHosts(store.Window{Limit: math.MaxInt32})
		return err
	})
	for _, host := range hosts {
		consumer := view.Catalog.Consumers.ByID(host.ConsumerID)
		for _, sync := range host.Syncs {
			if addr, unknown := ipnet.ParseAddr(sync.Address); unknown == nil && consumer != nil {
				guard(ipnet.Host(addr), api.RiskHost, consumer.Name)
			}
		}
	}
	for _, prefix := range ipnet.Private {
		guard(prefix, api.RiskPrivate, "")
	}
	return all, err
}

// risks compares two lists, each in order and free of overlaps.
func (s *Service) risks(ctx context.Context, caller auth.Caller, view *verdict.View, before, after iter.Seq[netip.Prefix]) (api.Risks, error) {
	all, err := s.guarded(ctx, caller, view)
	if err != nil {
		return api.Risks{}, err
	}
	prefixes := make([]netip.Prefix, len(all))
	for i := range all {
		prefixes[i] = all[i].prefix
	}
	watched := ipnet.NewSet(prefixes)
	touching := func(lines iter.Seq[netip.Prefix]) (kept ipnet.Set) {
		for line := range lines {
			if watched.Overlaps(line) {
				kept = append(kept, line)
			}
		}
		return kept
	}
	added := ipnet.Set(slices.Collect(ipnet.Subtract(slices.Values(touching(after)), touching(before))))
	found := api.Risks{Risks: []api.Risk{}}
	for _, one := range all {
		if added.Overlaps(one.prefix) && !slices.Contains(found.Risks, one.risk) {
			found.Risks = append(found.Risks, one.risk)
		}
	}
	return found, nil
}
