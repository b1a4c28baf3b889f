package server_test

import (
	"math"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// replayed returns the events that a backtest replays, in its order.
func (m *model) replayed() (events []modelEvent) {
	for _, e := range m.log {
		if !e.deleted && m.counts(e) {
			e.received = e.observed
			events = append(events, e)
		}
	}
	slices.SortStableFunc(events, func(a, b modelEvent) int { return a.observed.Compare(b.observed) })
	return events
}

// backtest builds a new model for each report and each day, from the events before it.
func (m *model) backtest(policy api.Policy, since, until time.Time) api.Backtest {
	policy.IncludeManualBlocks, policy.FeedIDs = false, nil
	events := m.replayed()
	before := func(at time.Time) *model {
		past := *m
		past.use(slices.DeleteFunc(slices.Clone(events), func(e modelEvent) bool { return !e.observed.Before(at) }))
		return &past
	}
	result := api.Backtest{Since: since, Until: until}
	for start := since.Truncate(day); start.Before(until); start = start.Add(day) {
		today, end := api.BacktestDay{Day: start.Format(time.DateOnly)}, start.Add(day)
		if end.After(until) {
			end = until
		}
		for _, e := range events {
			if e.kind == reportEvent && !e.observed.Before(since) && !e.observed.Before(start) && e.observed.Before(end) {
				today.Reports++
				if before(e.observed).kinds(policy, e.addr, e.observed.Unix()) != nil {
					today.Stopped++
				}
			}
		}
		for _, text := range before(end).list(policy, end.Add(-time.Millisecond).Unix()) {
			line := must(ipnet.ParseHostOrPrefix(text))
			size := math.Exp2(float64(line.Addr().BitLen() - line.Bits()))
			today.Lines++
			today.Addresses += size
			if line.Addr().Is4() {
				today.IPv4Addresses += int64(size)
			}
		}
		result.Reports += today.Reports
		result.Stopped += today.Stopped
		result.Days = append(result.Days, today)
	}
	return result
}
