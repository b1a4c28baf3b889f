package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/irdb-project/irdb/api"
)

func (s *server) reportedCategory(ctx context.Context) (api.Category, error) {
	all, err := s.admin.Categories().All(ctx)
	if err != nil {
		return api.Category{}, err
	}
	i := slices.IndexFunc(all, func(c api.Category) bool { return c.Slug == category })
	if i < 0 {
		return api.Category{}, fmt.Errorf("there is no category %s", category)
	}
	return all[i], nil
}

// setDecay changes the built-in category, because the policy counts it: a lookup
// then has to work out when the block ends.
func (s *server) setDecay(ctx context.Context, decay api.CategoryInput) error {
	reported, err := s.reportedCategory(ctx)
	if err != nil {
		return err
	}
	if _, err := s.admin.Categories().Update(ctx, reported.ID, decay); err != nil {
		return err
	}
	// The change rebuilds the scores in the background. This waits for a rebuild.
	_, err = s.admin.TriggerJob(ctx, "recompute-scores", api.JobInput{Full: true})
	return err
}
