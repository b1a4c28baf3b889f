package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/irdb-project/irdb/api"
)

const (
	day            = 24 * time.Hour
	historySpan    = 30 * day
	historyReports = 10
)

// A history gives each address one report at a random time in each tenth of the
// 30 days before end. It is the same each time that it is sent.
type history struct {
	addresses [][4]byte
	end       time.Time
}

func (h history) observedAt(address, round int) time.Time {
	const length = historySpan / historyReports
	within := rand.New(rand.NewPCG(uint64(address), uint64(round))).Int64N(int64(length))
	return h.end.Add(-historySpan + time.Duration(round)*length + time.Duration(within))
}

func (h history) send(ctx context.Context, s *server) error {
	for round := range historyReports {
		batches, err := encodeBatches(len(h.addresses), func(i int) api.Report {
			return api.Report{IP: dotted(h.addresses[i]), Category: category, ObservedAt: new(h.observedAt(i, round))}
		})
		if err != nil {
			return err
		}
		if err := s.sendBatches(ctx, batches); err != nil {
			return err
		}
	}
	return nil
}

// expectScores fails unless some addresses have the score that all their reports add up to.
func (h history) expectScores(ctx context.Context, s *server, halfLifeDays float64) error {
	const samples, tolerance = 100, 0.01
	for i := 0; i < len(h.addresses); i += len(h.addresses)/samples + 1 {
		var want float64
		for round := range historyReports {
			want += math.Exp2(-time.Since(h.observedAt(i, round)).Seconds() / day.Seconds() / halfLifeDays)
		}
		found, err := s.consumer.Lookup(ctx, dotted(h.addresses[i]))
		if err != nil {
			return err
		}
		if got := found.Scores[category]; math.Abs(got-want) > tolerance*want {
			return fmt.Errorf("%s has the score %.4f, and should have %.4f", found.IP, got, want)
		}
	}
	return nil
}
