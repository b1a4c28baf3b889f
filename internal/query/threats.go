package query

import (
	"cmp"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
)

// rankedThreat is an address with what the monitoring views sort by.
type rankedThreat struct {
	addr         netip.Addr
	score        int
	status       api.ThreatStatus
	quietSeconds int64
}

var threatViews = map[api.ThreatView]struct {
	selects func(rankedThreat) bool
	order   func(a, b rankedThreat) int
}{
	api.ViewTopMalicious: {
		func(t rankedThreat) bool { return t.status == api.ThreatMalicious },
		func(a, b rankedThreat) int {
			return cmp.Or(b.score-a.score, cmp.Compare(a.quietSeconds, b.quietSeconds))
		},
	},
	api.ViewRecentlySuspicious: {
		func(t rankedThreat) bool { return t.status == api.ThreatSuspicious && t.quietSeconds < score.Day },
		func(a, b rankedThreat) int { return cmp.Compare(a.quietSeconds, b.quietSeconds) },
	},
	api.ViewDecayCandidates: {
		func(t rankedThreat) bool { return t.status != api.ThreatNormal && t.quietSeconds >= score.Day },
		func(a, b rankedThreat) int { return cmp.Compare(b.quietSeconds, a.quietSeconds) },
	},
}

// Threats returns a page of a monitoring view, which must be one of the constants.
func (s *Explorer) Threats(name api.ThreatView, paging api.Paging) (api.Page[api.AddressThreat], error) {
	var p validate.Problems
	page, window := validate.Page[api.AddressThreat](&p, paging)
	if err := p.Err(); err != nil {
		return page, err
	}
	view, now, query := s.engine.View(), s.engine.Now().Unix(), threatViews[name]
	best := ordered.NewTop(window.Offset+window.Limit, func(a, b rankedThreat) int { return cmp.Or(query.order(a, b), a.addr.Compare(b.addr)) })
	for addr, threat := range view.Threats(ipnet.Everywhere) {
		ranked := rankedThreat{addr: addr, score: threat.At(now), quietSeconds: now - cmp.Or(threat.LastIncident, threat.Since)}
		ranked.status = view.Escalation.Status(ranked.score)
		if query.selects(ranked) {
			page.Total++
			best.Add(ranked)
		}
	}
	for _, ranked := range best.From(window.Offset) {
		page.Items = append(page.Items, api.AddressThreat{IP: ranked.addr.String(), Threat: present.Threat(view, view.Threat(ranked.addr), now)})
	}
	return page, nil
}

var threatStatuses = []api.ThreatStatus{api.ThreatNormal, api.ThreatSuspicious, api.ThreatMalicious}

// ThreatStatistics sums up the addresses of each status.
func (s *Explorer) ThreatStatistics() []api.ThreatStatistics {
	view, now := s.engine.View(), s.engine.Now().Unix()
	all := make([]api.ThreatStatistics, len(threatStatuses))
	for i, status := range threatStatuses {
		stats, sum := api.ThreatStatistics{Status: status}, 0
		for _, threat := range view.Threats(ipnet.Everywhere) {
			if current := threat.At(now); view.Escalation.Status(current) == status {
				stats.Count++
				if stats.Count == 1 || current > stats.MaxScore {
					stats.MaxScore = current
				}
				sum += current
				stats.TotalAlerts += threat.TotalAlerts
				stats.CriticalAlerts += threat.CriticalAlerts
			}
		}
		stats.AverageScore = score.Shown(float64(sum) / float64(max(stats.Count, 1)))
		all[i] = stats
	}
	return all
}
