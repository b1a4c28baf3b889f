package overview

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	day = 24 * time.Hour
	// shownItems is the length of each ranking, and of the latest blocks.
	shownItems = 8
)

// span is a period at one instant. Its steps start at whole multiples of their length, in UTC.
type span struct {
	since time.Time
	step  time.Duration
	steps int
}

var periods = map[api.Period]span{
	api.PeriodDay:   {step: time.Hour, steps: 24},
	api.PeriodWeek:  {step: 6 * time.Hour, steps: 28},
	api.PeriodMonth: {step: day, steps: 30},
}

// stepOf returns the step that holds a time, and whether there is one.
func (s span) stepOf(at time.Time) (int, bool) {
	step := int(at.Sub(s.since) / s.step)
	return step, !at.Before(s.since) && step < s.steps
}

// Activity leaves out what needs the database while that is away, since the rest is worth showing then.
func (s *Service) Activity(ctx context.Context, options api.ActivityOptions) (api.Activity, error) {
	var p validate.Problems
	view, now, period := s.engine.View(), s.engine.Now(), cmp.Or(options.Period, api.PeriodDay)
	within, known := periods[period]
	p.AddIf(!known, "period", "must be 24h, 7d or 30d")
	policy := mostFollowed(view.Catalog)
	if options.PolicyID != nil {
		policy = view.Catalog.Policies.ByID(*options.PolicyID)
		p.AddIf(policy == nil, "policy_id", "must be the id of a policy")
	}
	if err := p.Err(); err != nil {
		return api.Activity{}, err
	}
	within.since = now.UTC().Truncate(within.step).Add(-time.Duration(within.steps-1) * within.step)
	a := api.Activity{
		Period: period, Since: within.since, StepSeconds: int64(within.step / time.Second), ListSizes: make([]*int, within.steps),
		LatestBlocks: []api.LatestBlock{}, Dropped: []api.HostDrops{}, Attribution: s.opts.GeoIP.Attribution(),
	}
	a.Categories, a.Reports = reportsByCategory(view, within)
	var list *lists.Snapshot
	if policy != nil {
		a.PolicyID, a.Policy, list = policy.ID, policy.Name, s.engine.Lists.Current(policy.ID)
	}
	s.addPlaces(&a, list)
	if list != nil {
		a.ListSize, a.ListSizes[within.steps-1] = list.Len(), new(list.Len())
		if now.Sub(now.Truncate(within.step)) < sampleDelay {
			a.ListSizes[within.steps-2] = new(list.Len()) // until its sample is taken
		}
	}
	if err := s.addStored(ctx, &a, within, list); err != nil && !errors.Is(err, store.ErrUnavailable) {
		return a, err
	}
	return a, nil
}

// mostFollowed prefers the default policy among equals. It returns nil if there is no policy at all.
func mostFollowed(catalog *rules.Catalog) *rules.Policy {
	best, followers := catalog.ReferencePolicy(), followersOf(catalog)
	for _, policy := range catalog.Policies.All() {
		if followers[policy.ID] > followers[best.ID] {
			best = &policy
		}
	}
	return best
}

// followersOf counts the active consumers, by policy id.
func followersOf(catalog *rules.Catalog) map[int64]int {
	followers := map[int64]int{}
	for _, consumer := range catalog.Consumers.All() {
		if consumer.Active {
			followers[consumer.PolicyID]++
		}
	}
	return followers
}

func reportsByCategory(view *verdict.View, within span) (all []api.CategoryActivity, total int64) {
	byID := map[int64]*api.CategoryActivity{}
	for hour := range view.HourlyReports(within.since.Unix()) {
		step, inside := within.stepOf(time.Unix(hour.Start, 0))
		if !inside {
			continue
		}
		if byID[hour.Category] == nil {
			byID[hour.Category] = &api.CategoryActivity{Category: view.Catalog.SlugOf(hour.Category), Steps: make([]int64, within.steps)}
		}
		byID[hour.Category].Steps[step] += hour.Reports
		byID[hour.Category].Reports += hour.Reports
		total += hour.Reports
	}
	all = []api.CategoryActivity{}
	for _, category := range byID {
		all = append(all, *category)
	}
	slices.SortFunc(all, func(a, b api.CategoryActivity) int {
		return cmp.Or(cmp.Compare(b.Reports, a.Reports), cmp.Compare(a.Category, b.Category))
	})
	return all, total
}

// addStored fills in what comes from the database. list may be nil.
func (s *Service) addStored(ctx context.Context, a *api.Activity, within span, list *lists.Snapshot) error {
	hosts, err := s.opts.Fleet.Hosts(ctx)
	if err != nil {
		return err
	}
	a.Hosts = new(len(hosts))
	for _, host := range hosts {
		if host.State == api.HostInStep {
			a.HostsInStep++
		}
	}
	return s.store.Read(ctx, func(tx *store.Tx) error {
		first, err := tx.FirstSample(within.since)
		if err != nil {
			return err
		}
		a.Dropped = droppedSince(first, hosts)
		if list == nil {
			return nil
		}
		samples, err := tx.ListSizes(within.since)
		if err != nil {
			return err
		}
		for _, sample := range samples {
			// A sample is from the start of its hour, and so from the end of the hour before.
			step, inside := within.stepOf(sample.Hour.Add(-time.Hour))
			if size, taken := sample.ListSizes[a.PolicyID]; taken && inside && step < within.steps-1 {
				a.ListSizes[step] = &size
			}
		}
		a.LatestBlocks, err = latestBlocks(tx, list)
		return err
	})
}

// droppedSince counts from 0 for a host that the sample lacks, which had not begun to count then.
func droppedSince(first store.Sample, hosts []api.Host) []api.HostDrops {
	all := []api.HostDrops{}
	for _, host := range hosts {
		if host.DroppedPackets == nil {
			continue
		}
		packets := *host.DroppedPackets
		// A total starts again when a host that has left joins anew.
		if before := first.Dropped[host.ID]; before <= packets {
			packets -= before
		}
		all = append(all, api.HostDrops{ConsumerID: host.ConsumerID, Name: host.Name, Packets: packets})
	}
	slices.SortStableFunc(all, func(a, b api.HostDrops) int { return cmp.Compare(b.Packets, a.Packets) })
	return all
}
