package admin

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// AuditLog returns a page of the matching entries, newest first.
func (s *Service) AuditLog(ctx context.Context, caller auth.Caller, filter api.AuditFilter) (api.Page[api.AuditEntry], error) {
	var p validate.Problems
	actors := []api.ActorKind{"", api.ActorUser, api.ActorAdminToken, api.ActorReporter, api.ActorConsumer, api.ActorSystem}
	p.AddIf(!slices.Contains(actors, filter.ActorKind), "actor_kind", "must be user, admin-token, reporter, consumer or system")
	p.Text("action", filter.Action)
	p.Text("entity_type", filter.EntityType)
	p.Text("entity_id", filter.EntityID)
	return readPage(ctx, s, &p, filter.Paging, func(tx *store.Tx, window store.Window) ([]store.AuditEntry, int, error) {
		return tx.SearchAudit(filter, window)
	}, func(_ *verdict.View, row store.AuditEntry) api.AuditEntry {
		return caller.VisibleAuditEntry(showAuditEntry(row))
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
		ID: row.ID, OccurredAt: present.Time(row.OccurredAt), ActorKind: row.ActorKind, Action: row.Action,
		EntityType: row.EntityType, EntityID: row.EntityID, SourceIP: row.SourceIP, Details: json.RawMessage(row.Details),
	}
	if row.ActorID != 0 {
		entry.ActorID = &row.ActorID
	}
	return entry
}
