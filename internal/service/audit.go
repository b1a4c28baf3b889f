package service

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// Audit records, as "entity.action", a change that tx makes.
func Audit[Details any](tx *store.Tx, now time.Time, caller Caller, entity, action, entityID string, details Details) error {
	encoded, err := json.Marshal(details)
	if err != nil {
		return err
	}
	entry := store.AuditEntry{
		OccurredAt: now, Action: entity + "." + action, EntityType: entity, EntityID: entityID, Details: string(encoded),
	}
	entry.ActorKind, entry.ActorID = caller.actor()
	if caller.Addr.IsValid() {
		entry.SourceIP = caller.Addr.String()
	}
	return store.AuditLog.Insert(tx, &entry)
}

// AuditLog returns a page of the matching entries, newest first.
func (s *Service) AuditLog(ctx context.Context, caller Caller, filter api.AuditFilter) (api.Page[api.AuditEntry], error) {
	var p problems
	actors := []api.ActorKind{"", api.ActorUser, api.ActorAdminToken, api.ActorReporter, api.ActorConsumer, api.ActorSystem}
	p.addIf(!slices.Contains(actors, filter.ActorKind), "actor_kind", "must be user, admin-token, reporter, consumer or system")
	p.text("action", filter.Action)
	p.text("entity_type", filter.EntityType)
	p.text("entity_id", filter.EntityID)
	return readPage(ctx, s, &p, filter.Paging, func(tx *store.Tx, part store.Window) ([]store.AuditEntry, int, error) {
		return tx.SearchAudit(filter, part)
	}, func(_ *engine.View, row store.AuditEntry) api.AuditEntry {
		return caller.visibleAuditEntry(showAuditEntry(row))
	})
}

// AuditActions returns the actions that the audit log holds, sorted.
func (s *Service) AuditActions(ctx context.Context) (actions []string, err error) {
	err = s.store.Read(ctx, func(tx *store.Tx) (err error) {
		actions, err = tx.AuditActions()
		return err
	})
	return actions, err
}

func showAuditEntry(row store.AuditEntry) api.AuditEntry {
	entry := api.AuditEntry{
		ID: row.ID, OccurredAt: shown(row.OccurredAt), ActorKind: row.ActorKind, Action: row.Action,
		EntityType: row.EntityType, EntityID: row.EntityID, SourceIP: row.SourceIP, Details: json.RawMessage(row.Details),
	}
	if row.ActorID != 0 {
		entry.ActorID = &row.ActorID
	}
	return entry
}
