package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/api"
)

// Ingest is paced, so that both runs carry the same: 5,000 new addresses a second.
const (
	ingestBatch    = 100
	ingestInterval = 20 * time.Millisecond
	pullInterval   = time.Second
)

func measureMixed(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	pull := func() error {
		_, err := s.listRequest().send(ctx, s.url)
		return err
	}
	// A checkpoint is saved only once the log has grown by a share of the state.
	if err := s.report(ctx, l.pool.freshReports(l.addresses/8+1)...); err != nil {
		return nil, err
	}
	// The first pull after a start builds the list, which is a row of its own.
	if err := pull(); err != nil {
		return nil, err
	}
	ingest := func(done <-chan struct{}) error {
		return every(ingestInterval, done, func() error { return s.report(ctx, l.pool.freshReports(ingestBatch)...) })
	}
	pulls := func(done <-chan struct{}) error { return every(pullInterval, done, pull) }
	checkpoint := func(<-chan struct{}) error {
		pause(ctx, l.duration/5)
		return s.checkpoint(ctx)
	}

	calm, err := l.lookupsBeside(ctx, s, ingest)
	if err != nil {
		return nil, err
	}
	busy, err := l.lookupsBeside(ctx, s, ingest, pulls, checkpoint)
	return []row{{
		name: "Lookup p99 under ingest, pulls and a checkpoint", unit: seconds, measured: busy.p99.Seconds(),
		yardstick: yardstick{"ingest alone", calm.p99.Seconds()}, target: target{under, 2},
	}}, err
}

// lookupsBeside runs wrk beside some work, whose channel closes when wrk ends.
func (l *lab) lookupsBeside(ctx context.Context, s *server, work ...func(done <-chan struct{}) error) (wrkResult, error) {
	var group errgroup.Group
	done := make(chan struct{})
	for _, do := range work {
		group.Go(func() error { return do(done) })
	}
	result, err := l.wrk(ctx, s.url, s.lookupRequest(), connections, l.duration)
	close(done)
	return result, errors.Join(err, group.Wait())
}

// checkpoint fails unless one was due and has been saved.
func (s *server) checkpoint(ctx context.Context) error {
	job, err := s.admin.TriggerJob(ctx, "recompute-scores", api.JobInput{})
	if err == nil && (job.Error != "" || job.ItemsProcessed == 0) {
		return fmt.Errorf("no checkpoint was saved: the job ended with %s %s", job.Status, job.Error)
	}
	return err
}
