package overview

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	sampleLife = 31 * day
	// sampleDelay is how late in its hour a sample is taken, at most, while the jobs run.
	sampleDelay = 6 * time.Minute
)

// Sample records the size of each policy's list and each host's dropped packets, unless
// the present hour has them. It returns the number of lists that it has counted.
func (s *Service) Sample(ctx context.Context) (counted int64, err error) {
	view, now := s.engine.View(), s.engine.Now()
	sample, done := store.Sample{Hour: now.Truncate(time.Hour), ListSizes: map[int64]int{}, Dropped: map[int64]int64{}}, false
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		done, err = tx.HasSample(sample.Hour)
		return err
	}); err != nil || done {
		return 0, err
	}
	hosts, err := s.opts.Fleet.Hosts(ctx)
	if err != nil {
		return 0, err
	}
	for _, host := range hosts {
		if host.DroppedPackets != nil {
			sample.Dropped[host.ID] = *host.DroppedPackets
		}
	}
	for _, policy := range view.Catalog.Policies.All() {
		sample.ListSizes[policy.ID] = lists.Count(verdict.List{View: view, Policy: &policy, Now: now.Unix()}, s.engine.Load.Start())
	}
	return int64(len(sample.ListSizes)), s.store.Write(ctx, func(tx *store.Tx) error { return tx.AddSample(sample, now.Add(-sampleLife)) })
}
