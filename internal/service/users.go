package service

import (
	"cmp"
	"context"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// ErrNoAccess refuses the sign-in of a user who has no role or is deactivated.
var ErrNoAccess = &api.Error{Code: api.CodeNoAccess}

// maxSubjectLength leaves room for an issuer's URL beside the subject.
const maxSubjectLength = 512

// roleOf is worked out on each request, so that a change applies at once.
func (s *Service) roleOf(catalog *engine.Catalog, user *store.User) api.Role {
	if user.Source == store.SourceLocal {
		return api.RoleAdmin
	}
	var mapped api.Role
	for _, group := range user.Groups {
		if mapping := catalog.RoleMappings.ByName(group); mapping != nil && !mapped.Includes(mapping.Role) {
			mapped = mapping.Role
		}
	}
	return cmp.Or(user.PinnedRole, mapped, s.opts.DefaultRole)
}

func (s *Service) users() *Collection[store.User, api.UserInput, api.User] {
	return &Collection[store.User, api.UserInput, api.User]{
		service: s, entity: "user", table: store.Users, notice: store.KindAccess,
		merge: mergeUser,
		updating: func(change engine.Change, before, after store.User) error {
			// Reactivating counts too, in case an older version did the deactivating.
			if before.Active == after.Active {
				return nil
			}
			return change.Tx.EndSessions(after.ID)
		},
		show: func(view *engine.View, row store.User) api.User {
			return api.User{
				ID: row.ID, Source: row.Source, Subject: row.Subject, Email: row.Email, DisplayName: row.DisplayName,
				Groups: append([]string{}, row.Groups...), Role: s.roleOf(view.Catalog, &row), RolePinned: row.PinnedRole != "",
				Active: row.Active, LastLoginAt: shown(row.LastLoginAt), CreatedAt: shown(row.CreatedAt),
			}
		},
	}
}

func mergeUser(_ *engine.Batch, row *store.User, in api.UserInput, p *problems) {
	assign(&row.Active, in.Active)
	if in.Role.Present {
		row.PinnedRole = ""
		assign(&row.PinnedRole, in.Role.Value)
	}
	if in.Role.Value != nil {
		p.role("role", row.PinnedRole)
	}
	p.addIf(row.Source == store.SourceLocal && row.PinnedRole != "", "role", "is always admin for the local admin")
	p.addIf(row.Source == store.SourceLocal && !row.Active, "active", "is always true for the local admin")
}

// SignInOIDC records a sign-in that the caller has verified with the provider.
func (s *Service) SignInOIDC(ctx context.Context, caller Caller, in api.OIDCSignIn) (api.Identity, error) {
	var p problems
	p.addIf(in.Subject == "", "subject", isRequired)
	p.length("subject", in.Subject, maxSubjectLength)
	p.text("email", in.Email)
	p.text("display_name", in.DisplayName)
	for _, group := range in.Groups {
		p.text("groups", group)
	}
	if err := p.err(); err != nil {
		return api.Identity{}, err
	}
	return s.signIn(ctx, caller, store.User{
		Source: store.SourceOIDC, Subject: in.Subject, Email: in.Email, Groups: in.Groups,
		DisplayName: cmp.Or(in.DisplayName, in.Email, in.Subject),
	})
}

// SignInLocal records a sign-in of the local admin that the caller has verified.
func (s *Service) SignInLocal(ctx context.Context, caller Caller, in api.LocalSignIn) (api.Identity, error) {
	var p problems
	p.name("username", in.Username)
	if err := p.err(); err != nil {
		return api.Identity{}, err
	}
	return s.signIn(ctx, caller, store.User{Source: store.SourceLocal, Subject: in.Username, DisplayName: in.Username})
}

// signIn stores a user who is refused as well: the new groups must reach their
// other sessions, and an admin can then see who is waiting for a role.
func (s *Service) signIn(ctx context.Context, caller Caller, claimed store.User) (api.Identity, error) {
	var user store.User
	err := s.engine.Change(ctx, func(change engine.Change) (err error) {
		user = claimed // an earlier try may have found a user who is gone now
		user.Active, user.LastLoginAt, user.CreatedAt = true, change.Now, change.Now
		action := "created"
		if known := change.View.Catalog.Users.ByName(engine.UserName(user.Source, user.Subject)); known != nil {
			user.ID, user.PinnedRole, user.Active, user.CreatedAt = known.ID, known.PinnedRole, known.Active, known.CreatedAt
			action, err = "signed_in", store.Users.Update(change.Tx, user)
		} else {
			err = store.Users.Insert(change.Tx, &user)
		}
		if err != nil {
			return err
		}
		caller = s.callerAs(change.View.Catalog, caller, &user)
		if !user.Active || caller.Role == api.RoleNone {
			action = "refused"
		}
		return record(s.Users, change, caller, action, user, s.Users.show(change.View, user))
	})
	if err != nil {
		return api.Identity{}, err
	}
	if !user.Active || caller.Role == api.RoleNone {
		return api.Identity{}, ErrNoAccess
	}
	return caller.Identity(), nil
}

func (s *Service) roleMappings() *Collection[store.RoleMapping, api.RoleMappingInput, api.RoleMapping] {
	return &Collection[store.RoleMapping, api.RoleMappingInput, api.RoleMapping]{
		service: s, entity: "oidc_role_mapping", table: store.RoleMappings, notice: store.KindAccess,
		blank: func(now time.Time) store.RoleMapping { return store.RoleMapping{CreatedAt: now} },
		merge: func(b *engine.Batch, row *store.RoleMapping, in api.RoleMappingInput, p *problems) {
			assign(&row.GroupID, in.GroupID)
			assign(&row.Role, in.Role)
			p.name("group_id", row.GroupID)
			p.addIf(b.View.Catalog.RoleMappings.Taken(row.GroupID, row.ID), "group_id", isTaken)
			p.role("role", row.Role)
		},
		show: func(_ *engine.View, row store.RoleMapping) api.RoleMapping {
			return api.RoleMapping{ID: row.ID, GroupID: row.GroupID, Role: row.Role, CreatedAt: shown(row.CreatedAt)}
		},
	}
}
