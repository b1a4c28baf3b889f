package feeds

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	foresightDays = 7
	// Beyond these, a figure rests on the latest log entries, or on evenly spaced entries of a feed.
	mostCompared = 10_000
	mostSampled  = 10_000
)

// recentReports are our own reports and incidents among the log's latest entries, up to the number last.
type recentReports struct {
	entries []event.Entry
	last    int64
}

func (s *Service) readRecentReports(ctx context.Context) (*recentReports, error) {
	recent := &recentReports{}
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		recent.last = tx.Head().Seq
		recent.entries, err = tx.Entries(max(0, recent.last-mostCompared), recent.last)
		return err
	}); err != nil {
		return nil, err
	}
	exclusions := s.engine.View().Exclusions()
	recent.entries = slices.DeleteFunc(recent.entries, func(e event.Entry) bool {
		return e.Kind != event.Report && e.Kind != event.Incident || e.Weight == 0 || exclusions.Of(&e) != ledger.Counted
	})
	return recent, nil
}

func dayOf(at time.Time) int64 { return at.Unix() / (24 * 60 * 60) }

// foresight returns a feed's counts with the reports that have come while a copy was in force. A publisher
// often lists an address after we have met it, so comparing them with a later copy would flatter the feed.
func (r *recentReports) foresight(row *entity.Feed, inForce *rules.Feed, now time.Time) []entity.DayOfReports {
	oldest := dayOf(now) - foresightDays + 1
	days := slices.DeleteFunc(slices.Clone(row.Foresight), func(counts entity.DayOfReports) bool { return counts.Day < oldest })
	for i := range r.entries {
		entry := &r.entries[i]
		day := dayOf(entry.Time())
		if entry.Seq <= row.ComparedTo || day < oldest {
			continue
		}
		at := slices.IndexFunc(days, func(counts entity.DayOfReports) bool { return counts.Day == day })
		if at < 0 {
			at, days = len(days), append(days, entity.DayOfReports{Day: day})
		}
		days[at].Reports++
		if inForce.Entries.Overlaps(ipnet.Host(entry.Addr)) {
			days[at].Foreseen++
		}
	}
	return days
}

// Coverage returns a page of the feeds' figures, in the order of the feeds.
func (s *Service) Coverage(ctx context.Context, paging api.Paging) (api.Page[api.FeedCoverage], error) {
	var p validate.Problems
	page, window := validate.Page[api.FeedCoverage](&p, paging)
	if err := p.Err(); err != nil {
		return page, err
	}
	var rows []entity.Feed
	view, err := s.engine.Read(ctx, func(tx *store.Tx) (err error) {
		rows, page.Total, err = store.Feeds.Page(tx, store.Window(window))
		return err
	})
	if err != nil || len(rows) == 0 {
		return page, err
	}
	recent, err := s.readRecentReports(ctx)
	if err != nil {
		return page, err
	}
	for i := range rows {
		feed := cmp.Or(view.Feed(rows[i].ID), &rules.Feed{Feed: rows[i]})
		coverage := overlapsOf(feed, view.Feeds)
		for _, day := range recent.foresight(&rows[i], feed, s.engine.Now()) {
			coverage.Reports, coverage.Foreseen = coverage.Reports+day.Reports, coverage.Foreseen+day.Foreseen
		}
		page.Items = append(page.Items, coverage)
	}
	return page, nil
}

func overlapsOf(feed *rules.Feed, all []*rules.Feed) api.FeedCoverage {
	coverage := api.FeedCoverage{FeedID: feed.ID, Overlaps: []api.FeedOverlap{}}
	sampled, unique, shared := min(feed.Entries.Len(), mostSampled), 0, make([]int, len(all))
	for i := range sampled {
		entry, isUnique := feed.Entries.At(int(int64(i)*int64(feed.Entries.Len())/int64(sampled))), true
		for j, other := range all {
			if other != feed && other.Entries.Overlaps(entry) {
				shared[j]++
				isUnique = isUnique && other.Use != feed.Use
			}
		}
		if isUnique {
			unique++
		}
	}
	coverage.Unique = float64(unique) / float64(max(sampled, 1))
	for j, other := range all {
		if shared[j] > 0 {
			coverage.Overlaps = append(coverage.Overlaps, api.FeedOverlap{Feed: api.Ref{ID: other.ID, Name: other.Name}, Share: float64(shared[j]) / float64(sampled)})
		}
	}
	slices.SortStableFunc(coverage.Overlaps, func(a, b api.FeedOverlap) int { return cmp.Compare(b.Share, a.Share) })
	return coverage
}
