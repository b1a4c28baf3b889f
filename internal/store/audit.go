package store

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
)

// AuditEntry is a row of [AuditLog].
type AuditEntry struct {
	ID         int64
	OccurredAt time.Time
	ActorKind  api.ActorKind
	ActorID    int64
	Action     string
	EntityType string
	EntityID   string
	SourceIP   string
	// Details is a JSON object.
	Details string
}

// AuditLog holds one row for each change made by an operator or a job.
var AuditLog = &Table[AuditEntry]{
	name: "audit_log",
	id:   func(a *AuditEntry) *int64 { return &a.ID },
	columns: func(a *AuditEntry) []column {
		return []column{
			{"occurred_at", millis{&a.OccurredAt}}, {"actor_kind", &a.ActorKind}, {"actor_id", optionalID{&a.ActorID}},
			{"action", &a.Action}, {"entity_type", &a.EntityType}, {"entity_id", &a.EntityID},
			{"source_ip", &a.SourceIP}, {"details", &a.Details},
		}
	},
}

// SearchAudit returns a window of the matching entries, newest first, and how
// many match. It ignores the filter's paging.
func (tx *Tx) SearchAudit(f api.AuditFilter, window Window) ([]AuditEntry, int, error) {
	var filter conditions
	filter.addIf(f.ActorKind != "", "actor_kind = ?", f.ActorKind)
	filter.addIf(f.ActorID != nil, "actor_id = ?", f.ActorID)
	filter.addIf(f.Action != "", "action = ?", f.Action)
	filter.addIf(f.EntityType != "", "entity_type = ?", f.EntityType)
	filter.addIf(f.EntityID != "", "entity_id = ?", f.EntityID)
	filter.addIf(f.From != nil, "occurred_at >= ?", millis{f.From})
	if f.To != nil {
		// Entries are shown in whole seconds, so "to" takes in all of its second.
		filter.addIf(true, "occurred_at < ?", (f.To.Unix()+1)*1000)
	}
	return AuditLog.newestFirst(tx, filter, window)
}

// OverrideChanges returns the edits and deletions of one type of override that may concern an address: those
// that name it or any subnet. No index serves this, so it looks only through the newest depth entries.
func (tx *Tx) OverrideChanges(entityType string, addr netip.Addr, depth int) ([]AuditEntry, error) {
	return AuditLog.list(tx, "WHERE id > (SELECT MAX(id) FROM audit_log) - ? AND action IN (?, ?) AND (details LIKE ? OR details LIKE ?)",
		depth, entityType+".updated", entityType+".deleted", `%"ip":"`+addr.String()+`"%`, `%"cidr":"%`)
}

// PruneAudit deletes the entries older than before and returns their number.
func (tx *Tx) PruneAudit(before time.Time) (int64, error) {
	return tx.execCounting("DELETE FROM audit_log WHERE occurred_at < ?", before.UnixMilli())
}

// AuditActions returns the actions that the audit log holds, sorted.
func (tx *Tx) AuditActions() ([]string, error) {
	return tx.queryStrings("SELECT DISTINCT action FROM audit_log ORDER BY action")
}
