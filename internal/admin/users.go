package admin

import (
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

func (s *Service) users() *Collection[entity.User, api.UserInput, api.User] {
	return &Collection[entity.User, api.UserInput, api.User]{
		service: s, kind: "user", table: store.Users, notice: event.AccessChanged,
		merge: mergeUser,
		afterUpdate: func(change engine.Change, before, after entity.User) error {
			// Reactivating counts too, in case an older version did the deactivating.
			if before.Active == after.Active {
				return nil
			}
			return change.Tx.EndSessions(after.ID)
		},
		show: s.auth.ShowUser,
	}
}

func mergeUser(_ *engine.Batch, row *entity.User, in api.UserInput, p *validate.Problems) {
	validate.Assign(&row.Active, in.Active)
	assignNullable(&row.PinnedRole, in.Role)
	if in.Role.Value != nil {
		p.Role("role", row.PinnedRole)
	}
	p.AddIf(row.Source == entity.SourceLocal && row.PinnedRole != "", "role", "is always admin for the local admin")
	p.AddIf(row.Source == entity.SourceLocal && !row.Active, "active", "is always true for the local admin")
}

func (s *Service) roleMappings() *Collection[entity.RoleMapping, api.RoleMappingInput, api.RoleMapping] {
	return &Collection[entity.RoleMapping, api.RoleMappingInput, api.RoleMapping]{
		service: s, kind: "oidc_role_mapping", table: store.RoleMappings, notice: event.AccessChanged,
		blank: func(now time.Time) entity.RoleMapping { return entity.RoleMapping{CreatedAt: now} },
		merge: func(b *engine.Batch, row *entity.RoleMapping, in api.RoleMappingInput, p *validate.Problems) {
			validate.Assign(&row.GroupID, in.GroupID)
			validate.Assign(&row.Role, in.Role)
			p.Name("group_id", row.GroupID)
			p.AddIf(b.View.Catalog.RoleMappings.Taken(row.GroupID, row.ID), "group_id", validate.IsTaken)
			p.Role("role", row.Role)
		},
		show: func(_ *verdict.View, row entity.RoleMapping) api.RoleMapping {
			return api.RoleMapping{ID: row.ID, GroupID: row.GroupID, Role: row.Role, CreatedAt: present.Time(row.CreatedAt)}
		},
	}
}
