package admin

import (
	"context"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// PreviewRetraction says what [Service.Retract] would do to each list.
func (s *Service) PreviewRetraction(ctx context.Context, reporterID int64, in api.RetractInput) (api.Impact, error) {
	view := s.engine.FreshView(ctx)
	row, err := planRetraction(view, s.engine.Now(), reporterID, in)
	if err != nil {
		return api.Impact{}, err
	}
	exclusions := ledger.NewExclusions(append(slices.Clip(view.Catalog.Retractions), row), view.Catalog.Reporters.All())
	return s.impact(ctx, view, exclusions, func(tx *store.Tx) (int64, error) { return tx.CountVoided(row) })
}

// PreviewRelease says what [Service.Release] would do to each list.
func (s *Service) PreviewRelease(ctx context.Context, reporterID int64) (api.Impact, error) {
	view := s.engine.FreshView(ctx)
	reporter := view.Catalog.Reporters.ByID(reporterID)
	if reporter == nil {
		return api.Impact{}, validate.ErrNotFound
	}
	others := slices.DeleteFunc(slices.Clone(view.Catalog.Reporters.All()), func(other entity.Reporter) bool { return other.ID == reporterID })
	return s.impact(ctx, view, ledger.NewExclusions(view.Catalog.Retractions, others), func(tx *store.Tx) (int64, error) { return tx.CountHeld(*reporter, view.Seq) })
}

// PreviewUndo says what [Service.UndoRetraction] would do to each list.
func (s *Service) PreviewUndo(ctx context.Context, id int64) (api.Impact, error) {
	view := s.engine.FreshView(ctx)
	retractions, reporters := slices.Clone(view.Catalog.Retractions), slices.Clone(view.Catalog.Reporters.All())
	i := slices.IndexFunc(retractions, func(r entity.Retraction) bool { return r.ID == id })
	if i < 0 {
		return api.Impact{}, validate.ErrNotFound
	}
	row := retractions[i]
	if !row.UndoneAt.IsZero() {
		return s.impact(ctx, view, view.Exclusions(), func(*store.Tx) (int64, error) { return 0, nil })
	}
	for j := range reporters {
		if reporters[j].ID == row.ReporterID && bringsBackHold(row, reporters[j].Hold) {
			reporters[j].Hold = row.Ended
		}
	}
	exclusions := ledger.NewExclusions(slices.Delete(retractions, i, i+1), reporters)
	return s.impact(ctx, view, exclusions, func(tx *store.Tx) (int64, error) { return tx.CountVoided(row) })
}

// impact lets one caller at a time have a second state in memory.
func (s *Service) impact(ctx context.Context, view *verdict.View, exclusions ledger.Exclusions, count func(*store.Tx) (int64, error)) (impact api.Impact, err error) {
	select {
	case s.supposing <- struct{}{}:
		defer func() { <-s.supposing }()
	case <-ctx.Done():
		return impact, ctx.Err()
	}
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		impact.Entries, err = count(tx)
		return err
	}); err != nil {
		return impact, err
	}
	supposed := view
	if impact.Entries > 0 {
		if supposed, err = s.engine.Suppose(ctx, view, exclusions); err != nil {
			return impact, err
		}
	}
	impact.Policies = []api.PolicyImpact{}
	now := s.engine.Now().Unix()
	for _, policy := range view.Catalog.Policies.All() {
		impact.Policies = append(impact.Policies, policyImpact(view, supposed, &policy, now))
	}
	return impact, nil
}

func policyImpact(before, after *verdict.View, policy *rules.Policy, now int64) api.PolicyImpact {
	impact := api.PolicyImpact{PolicyID: policy.ID, Policy: policy.Name, AddedSample: []string{}, RemovedSample: []string{}}
	current, _ := linesOf(before, policy, now)
	supposed, _ := linesOf(after, policy, now)
	for line, presence := range ipnet.Compare(current, supposed) {
		if presence != ipnet.OnlyBefore {
			impact.Count++
		}
		if presence == ipnet.InBoth {
			continue
		}
		count, sample := &impact.Added, &impact.AddedSample
		if presence == ipnet.OnlyBefore {
			count, sample = &impact.Removed, &impact.RemovedSample
		}
		*count++
		if len(*sample) < sampleSize {
			*sample = append(*sample, ipnet.Format(line))
		}
	}
	return impact
}
