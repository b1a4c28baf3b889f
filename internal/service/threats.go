package service

import (
	"cmp"
	"context"
	"encoding/json"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

func (p *problems) severity(field string, given api.Severity) api.Severity {
	severity := api.Severity(strings.ToLower(string(given)))
	p.addIf(severity != api.SeverityWarning && severity != api.SeverityCritical, field, "must be warning or critical")
	return severity
}

// Incident records an alert, and returns the threat as that alert left it.
func (s *Service) Incident(caller Caller, in api.Incident) (result api.AddressThreat, err error) {
	var p problems
	entry := store.Entry{Addr: p.addr(in.IP), ObservedAt: s.observedAt(in.ObservedAt, &p), ReporterID: caller.ReporterID}
	severity := p.severity("severity", in.Severity)
	p.name("rule", in.Rule)
	if err := p.err(); err != nil {
		return result, err
	}
	err = s.engine.Append(1, func(b *engine.Batch) {
		entry.Weight = trustOf(b.View, caller.ReporterID)
		after := logIncident(b, entry, b.View.Escalation().Incident(in.Rule, severity, in.AutoBlocked))
		result = api.AddressThreat{IP: entry.Addr.String(), Threat: showThreat(b.View, after, b.Now.Unix())}
	})
	return result, err
}

// logIncident takes the address, time, reporter and weight from entry.
func logIncident(b *engine.Batch, entry store.Entry, incident score.Incident) engine.Threat {
	data, _ := json.Marshal(incident) // has no field that can fail
	entry.Kind, entry.SubjectID, entry.Data = store.KindIncident, 0, string(data)
	return logThreat(b, entry, api.WebhookEvent{Cause: causeIncident, Rule: incident.Rule})
}

func logThreat(b *engine.Batch, entry store.Entry, event api.WebhookEvent) engine.Threat {
	before, after := b.LogThreat(entry)
	announce(b, event, entry.Addr, before, lastAnnounced(b, before), after)
	return after
}

func showThreat(view *engine.View, threat engine.Threat, now int64) api.Threat {
	current := threat.At(now)
	out := api.Threat{
		Score: current, Status: view.Escalation().Status(current),
		TotalAlerts: threat.TotalAlerts, CriticalAlerts: threat.CriticalAlerts, AutoBlockCount: threat.AutoBlocks,
		BlockMultiplier: score.BlockMultiplier(current), RateLimitMultiplier: score.RateLimitMultiplier(current),
		FirstSeenAt: secondOrNil(threat.FirstSeen), LastIncidentAt: secondOrNil(threat.LastIncident),
	}
	if block := threat.Block; block.Until > now {
		out.Block = &api.TimedBlock{Until: time.Unix(block.Until, 0).UTC(), DurationSeconds: block.Seconds, Reason: blockReason(block)}
	}
	return out
}

func blockReason(block score.TimedBlock) string {
	if block.Score == 0 {
		return "AUTO_BLOCKED"
	}
	return "REPUTATION_BASED: score=" + strconv.Itoa(block.Score)
}

// SetThreat sets an address's threat score. A timed block stays as it is.
func (s *Service) SetThreat(ctx context.Context, caller Caller, ip string, in api.ThreatInput) (result api.AddressThreat, err error) {
	var p problems
	addr := p.addr(ip)
	if in.Score == nil {
		p.add("score", isRequired)
	} else {
		p.between("score", float64(*in.Score), score.MinThreat, score.MaxThreat)
	}
	if err := p.err(); err != nil {
		return result, err
	}
	err = s.engine.Change(ctx, func(change engine.Change) error {
		now := change.Now.Unix()
		after := logThreat(change.Batch, store.Entry{Kind: store.KindThreatSet, Addr: addr, Data: strconv.Itoa(*in.Score)}, api.WebhookEvent{Cause: causeOperator})
		result = api.AddressThreat{IP: addr.String(), Threat: showThreat(change.View, after, now)}
		return Audit(change.Tx, change.Now, caller, "ip", "threat_set", result.IP, difference[int]{Before: change.View.Threat(addr).At(now), After: *in.Score})
	})
	return result, err
}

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
func (s *Service) Threats(name api.ThreatView, paging api.Paging) (api.Page[api.AddressThreat], error) {
	var p problems
	page, part := window[api.AddressThreat](&p, paging)
	if err := p.err(); err != nil {
		return page, err
	}
	view, now, query := s.engine.View(), s.engine.Now().Unix(), threatViews[name]
	best := ordered.NewTop(part.Offset+part.Limit, func(a, b rankedThreat) int { return cmp.Or(query.order(a, b), a.addr.Compare(b.addr)) })
	for addr, threat := range view.Threats() {
		ranked := rankedThreat{addr: addr, score: threat.At(now), quietSeconds: now - cmp.Or(threat.LastIncident, threat.Since)}
		if ranked.status = view.Escalation().Status(ranked.score); query.selects(ranked) {
			page.Total++
			best.Add(ranked)
		}
	}
	for _, ranked := range best.From(part.Offset) {
		page.Items = append(page.Items, api.AddressThreat{IP: ranked.addr.String(), Threat: showThreat(view, view.Threat(ranked.addr), now)})
	}
	return page, nil
}

var threatStatuses = []api.ThreatStatus{api.ThreatNormal, api.ThreatSuspicious, api.ThreatMalicious}

// ThreatStatistics sums up the addresses of each status.
func (s *Service) ThreatStatistics() []api.ThreatStatistics {
	view, now := s.engine.View(), s.engine.Now().Unix()
	all := make([]api.ThreatStatistics, len(threatStatuses))
	for i, status := range threatStatuses {
		stats, sum := api.ThreatStatistics{Status: status}, 0
		for _, threat := range view.Threats() {
			if current := threat.At(now); view.Escalation().Status(current) == status {
				if stats.Count++; stats.Count == 1 || current > stats.MaxScore {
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

// CleanUpThreats drops the harmless records that have been quiet for a year, and
// returns their number. With a retention, it also drops every record whose score
// has faded, a year after its last event has left the log.
func (s *Service) CleanUpThreats(ctx context.Context, retention time.Duration) (dropped int64, err error) {
	const year = 365 * 24 * time.Hour
	now, cleanup := s.engine.Now().Unix(), engine.ThreatCleanup(0)
	if retention > 0 {
		cleanup = engine.ThreatCleanup(retention + year)
	}
	for _, threat := range s.engine.View().Threats() {
		if threat.DroppedBy(&cleanup, now) {
			dropped++
		}
	}
	if dropped == 0 {
		return 0, nil
	}
	// An entry in the log, so that a rebuild drops them too.
	return dropped, s.engine.Change(ctx, func(change engine.Change) error {
		change.Log(cleanup)
		return nil
	})
}
