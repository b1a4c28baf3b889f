package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/irdb-project/irdb/api"
)

const checkpointChanges = 1000

// measureCheckpoint has a server of its own, since the shared one may have saved a checkpoint.
func measureCheckpoint(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.newServer(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer s.kill()
	if _, err := l.importAll(ctx, s); err != nil {
		return nil, err
	}
	whole, err := s.checkpoint(ctx)
	if err != nil {
		return nil, err
	}
	random, reports := rand.New(rand.NewPCG(1, 1)), make([]api.Report, checkpointChanges)
	for i := range reports {
		reports[i] = api.Report{IP: dotted(l.pool.loaded[random.IntN(l.addresses)]), Category: category}
	}
	if err := s.report(ctx, reports...); err != nil {
		return nil, err
	}
	next, err := s.checkpoint(ctx)
	if err != nil {
		return nil, err
	}
	name, first := "Checkpoint after "+count(checkpointChanges)+" changes: ", "the first"
	return []row{
		{name: name + "items", unit: count, measured: next.items, yardstick: yardstick{first, whole.items}, target: l.atAMillion(0.01)},
		{name: name + "time", unit: seconds, measured: next.took.Seconds(), yardstick: yardstick{first, whole.took.Seconds()}},
	}, nil
}

type checkpointCost struct {
	items float64
	took  time.Duration
}

// checkpoint fails unless one has been saved.
func (s *server) checkpoint(ctx context.Context) (checkpointCost, error) {
	start := time.Now()
	job, err := s.admin.TriggerJob(ctx, "recompute-scores", api.JobInput{})
	if err == nil && (job.Status != api.JobSuccess || job.ItemsProcessed == 0) {
		err = fmt.Errorf("no checkpoint was saved: the job ended with %s %s", job.Status, job.Error)
	}
	return checkpointCost{float64(job.ItemsProcessed), time.Since(start)}, err
}
