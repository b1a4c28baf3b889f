// Package present converts stored values to the API's types, where several packages need the same conversion.
package present

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Time returns a time as the API writes it.
func Time(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }

// TimeOrNil is [Time], with nil for the zero time.
func TimeOrNil(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return new(Time(t))
}

// SecondOrNil converts Unix seconds to a time. It returns nil for 0 and for [score.Never].
func SecondOrNil(unix int64) *time.Time {
	if unix == 0 || unix == score.Never {
		return nil
	}
	return new(time.Unix(unix, 0).UTC())
}

// Threat shows an escalation state as it is at the time now.
func Threat(view *verdict.View, threat ledger.Threat, now int64) api.Threat {
	current := threat.At(now)
	out := api.Threat{
		Score: current, Status: view.Escalation.Status(current),
		TotalAlerts: threat.TotalAlerts, CriticalAlerts: threat.CriticalAlerts, AutoBlockCount: threat.AutoBlocks,
		BlockMultiplier: score.BlockMultiplier(current), RateLimitMultiplier: score.RateLimitMultiplier(current),
		FirstSeenAt: SecondOrNil(threat.FirstSeen), LastIncidentAt: SecondOrNil(threat.LastIncident),
		LastSeenAt: SecondOrNil(threat.Since), LastDecayAt: SecondOrNil(threat.LastDecay(now)),
	}
	if block := threat.Block; block.Until > now {
		out.Block = &api.TimedBlock{Until: time.Unix(block.Until, 0).UTC(), DurationSeconds: block.Seconds, Reason: block.Reason()}
	}
	return out
}

// Reputation shows an iprepd entry.
func Reputation(object ledger.Object, r score.Reputation) api.ReputationEntry {
	entry := api.ReputationEntry{
		Object: object.Email, Type: api.ObjectEmail, Reputation: int(r.Score), Reviewed: r.Reviewed, LastUpdated: time.UnixMilli(r.Updated).UTC(),
	}
	if object.Prefix.IsValid() {
		entry.Object, entry.Type = object.Prefix.Addr().String(), api.ObjectIP
		entry.IP = entry.Object
	}
	if r.DecayAfter != 0 {
		entry.DecayAfter = new(time.UnixMilli(r.DecayAfter).UTC())
	}
	return entry
}

// ReputationOf returns an address's iprepd reputation. One without an entry, or among the exceptions, has 100.
func ReputationOf(view *verdict.View, addr netip.Addr, now int64) int {
	current, exists := view.Reputation(view.ObjectOf(addr), now*1000)
	if exists && view.Excepted(addr) {
		return score.Spotless
	}
	return int(current.Score)
}

// Scores shows the scores above zero, by category slug.
func Scores(scores []verdict.Score) map[string]float64 {
	bySlug := map[string]float64{}
	for _, current := range scores {
		if value := score.Shown(current.Value); value > 0 {
			bySlug[current.Category.Slug] = value
		}
	}
	return bySlug
}

// Override shows a manual block or an entry of the allowlist.
func Override(row entity.Override) api.Override {
	override := api.Override{
		ID: row.ID, Kind: row.Kind, Reason: row.Reason, ExpiresAt: TimeOrNil(row.ExpiresAt),
		NormalizedFrom: row.NormalizedFrom, CreatedAt: Time(row.CreatedAt),
	}
	if row.Kind == api.OverrideIP {
		override.IP = row.Target()
	} else {
		override.CIDR = row.Target()
	}
	return override
}

// MostFirst sorts counts, and returns them.
func MostFirst(counts []api.NameCount) []api.NameCount {
	slices.SortFunc(counts, func(a, b api.NameCount) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Name, b.Name))
	})
	return counts
}
