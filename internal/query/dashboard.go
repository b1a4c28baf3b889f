package query

import (
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
)

const topCountsLength = 10

// Dashboard returns the headline figures, all but the jobs.
func (s *Explorer) Dashboard() api.Dashboard {
	view := s.engine.View()
	catalog, activity := view.Catalog, view.Activity(s.engine.Now().Unix())
	dashboard := api.Dashboard{
		ManualBlocks:     view.Blocks.Len(),
		AllowlistEntries: view.Allowed.Len(),
		TopReporters:     topCounts(activity.ByReporter, func(id int64) string { return reporterName(catalog, id) }),
		TopCategories:    topCounts(activity.ByCategory, func(id int64) string { return catalog.Categories.ByID(id).Slug }),
	}
	for i, count := range activity.PerHour {
		hour := time.Unix(activity.Start, 0).UTC().Add(time.Duration(i) * time.Hour)
		dashboard.ReportsPerHour = append(dashboard.ReportsPerHour, api.HourCount{Hour: hour, Count: count})
		dashboard.Reports24h += count
	}
	reference := catalog.ReferencePolicy()
	if reference == nil {
		return dashboard
	}
	dashboard.ReferencePolicy = reference.Name
	if list := s.engine.Lists.Current(reference.ID); list != nil {
		dashboard.ActiveBlocks = list.Len()
	}
	return dashboard
}

func topCounts(counts map[int64]int64, name func(id int64) string) []api.NameCount {
	all := make([]api.NameCount, 0, len(counts))
	for id, count := range counts {
		all = append(all, api.NameCount{Name: name(id), Count: count})
	}
	return present.MostFirst(all)[:min(len(all), topCountsLength)]
}

func reporterName(catalog *rules.Catalog, id int64) string {
	if id == 0 {
		return "(operator)"
	}
	if reporter := catalog.Reporters.ByID(id); reporter != nil {
		return reporter.Name
	}
	return "(unknown)"
}
