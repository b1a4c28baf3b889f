package main

import (
	"context"
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
)

const (
	// hotSpan spreads the reports over nearly all of the linear decay's 14 days.
	// Reports of the same second could be kept as one, which would be too easy.
	hotSpan    = 13 * 24 * time.Hour
	hotLookups = 501
)

func measureHotAddress(ctx context.Context, l *lab) (rows []row, err error) {
	for _, decay := range []api.DecayFunction{api.DecayExponential, api.DecayLinear} {
		measured, err := l.hotAddress(ctx, decay)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", decay, err)
		}
		rows = append(rows, measured...)
	}
	return rows, nil
}

func (l *lab) hotAddress(ctx context.Context, decay api.DecayFunction) ([]row, error) {
	now := time.Now()
	other, spreadLoad, err := l.loadFresh(ctx, decay, now, func(i int) string { return dotted(l.pool.loaded[i]) })
	if err != nil {
		return nil, err
	}
	other.kill()
	pair := l.pool.freshReports(2)
	hot, quiet := pair[0], pair[1]
	s, load, err := l.loadFresh(ctx, decay, now, func(int) string { return hot.IP })
	if err != nil {
		return nil, err
	}
	defer s.kill()
	if err := s.report(ctx, quiet); err != nil {
		return nil, err
	}
	lookup := func(ip string) trial { return timing(func() error { return s.expectBlocked(ctx, ip) }) }
	took, err := medians(hotLookups, lookup(hot.IP), lookup(quiet.IP))
	if err != nil {
		return nil, err
	}
	name := fmt.Sprintf("%s reports on one address, %s: ", count(float64(l.addresses)), decay)
	return []row{
		{
			name: name + "load", unit: seconds, measured: load.Seconds(),
			yardstick: yardstick{"different addresses", spreadLoad.Seconds()}, target: target{atMost, 1.2},
		},
		{name: name + "lookup", unit: seconds, measured: took[0].Seconds(), yardstick: yardstick{"one report", took[1].Seconds()}},
	}, nil
}

// loadFresh starts a server, and times sending it reports that lead up to end.
// The caller kills the server.
func (l *lab) loadFresh(ctx context.Context, decay api.DecayFunction, end time.Time, ipAt func(i int) string) (*server, time.Duration, error) {
	gap, last := hotSpan/time.Duration(l.addresses), l.addresses-1
	batches, err := encodeBatches(l.addresses, func(i int) api.Report {
		return api.Report{IP: ipAt(i), Category: category, ObservedAt: new(end.Add(-gap * time.Duration(last-i)))}
	})
	if err != nil {
		return nil, 0, err
	}
	s, err := l.newServer(ctx, nil)
	if err != nil {
		return nil, 0, err
	}
	if err := s.setDecay(ctx, api.CategoryInput{DecayFunction: &decay}); err != nil {
		return nil, 0, err
	}
	took, err := timed(func() error { return s.sendBatches(ctx, batches) })
	if err != nil {
		return nil, 0, err
	}
	return s, took, s.expectBlocked(ctx, ipAt(last))
}
