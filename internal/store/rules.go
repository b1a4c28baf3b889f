package store

import (
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
)

// Categories holds the kinds of abuse.
var Categories = &Table[entity.Category]{
	name: "categories",
	id:   func(c *entity.Category) *int64 { return &c.ID },
	columns: func(c *entity.Category) []column {
		return []column{
			{"slug", &c.Slug}, {"name", &c.Name}, {"description", &c.Description}, {"decay_function", &c.DecayFunction},
			{"decay_param", &c.DecayParam}, {"active", &c.Active}, {"incident_severity", &c.IncidentSeverity},
			{"created_at", millis{&c.CreatedAt}},
		}
	},
}

// CategoryMappings holds the admin's categories for the labels of other protocols.
var CategoryMappings = &Table[entity.CategoryMapping]{
	name: "category_mappings",
	id:   func(m *entity.CategoryMapping) *int64 { return &m.ID },
	columns: func(m *entity.CategoryMapping) []column {
		return []column{{"protocol", &m.Protocol}, {"pattern", &m.Pattern}, {"category_id", &m.CategoryID}, {"created_at", millis{&m.CreatedAt}}}
	},
}

// Policies holds the rules that turn scores into lists.
var Policies = &Table[entity.Policy]{
	name: "policies",
	id:   func(p *entity.Policy) *int64 { return &p.ID },
	columns: func(p *entity.Policy) []column {
		return []column{
			{"name", &p.Name}, {"description", &p.Description}, {"include_manual_blocks", &p.IncludeManualBlocks},
			{"include_escalation_blocks", &p.IncludeEscalationBlocks}, {"max_reputation", &p.MaxReputation},
			{"feed_ids", jsonText[[]int64]{&p.FeedIDs}}, {"ipv6_prefix", &p.IPv6Prefix}, {"max_entries", &p.MaxEntries},
			{"thresholds", jsonText[map[int64]float64]{&p.Thresholds}}, {"min_reporters", &p.MinReporters},
			{"ipv4_network", jsonText[*api.NetworkRule]{&p.IPv4Network}}, {"ipv6_network", jsonText[*api.NetworkRule]{&p.IPv6Network}},
			{"created_at", millis{&p.CreatedAt}},
		}
	},
}

// The tables of overrides.
var (
	ManualBlocks = overrideTable("manual_blocks")
	Allowlist    = overrideTable("allowlist")
)

func overrideTable(name string) *Table[entity.Override] {
	return &Table[entity.Override]{
		name: name,
		id:   func(o *entity.Override) *int64 { return &o.ID },
		columns: func(o *entity.Override) []column {
			return []column{
				{"kind", &o.Kind}, {"prefix", prefixText{&o.Prefix}}, {"normalized_from", &o.NormalizedFrom},
				{"reason", &o.Reason}, {"expires_at", millis{&o.ExpiresAt}}, {"created_at", millis{&o.CreatedAt}},
			}
		},
	}
}

// Overrides returns a window of a table, newest first, and its size. An empty
// kind means both.
func (tx *Tx) Overrides(table *Table[entity.Override], kind api.OverrideKind, window Window) ([]entity.Override, int, error) {
	var filter conditions
	filter.addIf(kind != "", "kind = ?", kind)
	return table.newestFirst(tx, filter, window)
}

// ExpiredBlocks returns up to limit manual blocks that have ended by now.
func (tx *Tx) ExpiredBlocks(now time.Time, limit int) ([]entity.Override, error) {
	return ManualBlocks.list(tx, "WHERE expires_at <= ? ORDER BY id LIMIT ?", now.UnixMilli(), limit)
}
