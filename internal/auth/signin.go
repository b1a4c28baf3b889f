package auth

import (
	"cmp"
	"context"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// ErrNoAccess refuses the sign-in of a user who has no role or is deactivated.
var ErrNoAccess = &api.Error{Code: api.CodeNoAccess}

// maxSubjectLength leaves room for an issuer's URL beside the subject.
const maxSubjectLength = 512

// roleOf is worked out on each request, so that a change applies at once.
func (s *Service) roleOf(catalog *rules.Catalog, user *entity.User) api.Role {
	if user.Source == entity.SourceLocal {
		return api.RoleAdmin
	}
	var mapped api.Role
	for _, group := range user.Groups {
		if mapping := catalog.RoleMappings.ByName(group); mapping != nil && mapping.Role.Includes(api.RoleViewer) && !mapped.Includes(mapping.Role) {
			mapped = mapping.Role
		}
	}
	return cmp.Or(user.PinnedRole, mapped, s.opts.DefaultRole)
}

// SignInOIDC records a sign-in that the caller has verified with the provider.
func (s *Service) SignInOIDC(ctx context.Context, caller Caller, in api.OIDCSignIn) (api.Identity, error) {
	var p validate.Problems
	p.AddIf(in.Subject == "", "subject", validate.IsRequired)
	p.Length("subject", in.Subject, maxSubjectLength)
	p.Text("email", in.Email)
	p.Text("display_name", in.DisplayName)
	for _, group := range in.Groups {
		p.Text("groups", group)
	}
	if err := p.Err(); err != nil {
		return api.Identity{}, err
	}
	return s.signIn(ctx, caller, entity.User{
		Source: entity.SourceOIDC, Subject: in.Subject, Email: in.Email, Groups: in.Groups,
		DisplayName: cmp.Or(in.DisplayName, in.Email, in.Subject),
	})
}

// SignInLocal records a sign-in of the local admin that the caller has verified.
func (s *Service) SignInLocal(ctx context.Context, caller Caller, in api.LocalSignIn) (api.Identity, error) {
	var p validate.Problems
	p.Name("username", in.Username)
	if err := p.Err(); err != nil {
		return api.Identity{}, err
	}
	return s.signIn(ctx, caller, entity.User{Source: entity.SourceLocal, Subject: in.Username, DisplayName: in.Username})
}

// signIn stores the user even if the sign-in is refused: the new groups must reach their
// other sessions, and an admin can then see who is waiting for a role.
func (s *Service) signIn(ctx context.Context, caller Caller, claimed entity.User) (api.Identity, error) {
	var user entity.User
	err := s.engine.Change(ctx, func(change engine.Change) (err error) {
		user = claimed // an earlier try may have found a user who is gone now
		user.Active, user.LastLoginAt, user.CreatedAt = true, change.Now, change.Now
		action := "created"
		if known := change.View.Catalog.Users.ByName(rules.UserName(user.Source, user.Subject)); known != nil {
			user.ID, user.PinnedRole, user.Active, user.CreatedAt = known.ID, known.PinnedRole, known.Active, known.CreatedAt
			action, err = "signed_in", store.Users.Update(change.Tx, user)
		} else {
			err = store.Users.Insert(change.Tx, &user)
		}
		if err != nil {
			return err
		}
		// One may have been inserted by hand. This sign-in's notice then has every process read it.
		mappings, err := store.RoleMappings.All(change.Tx)
		if err != nil {
			return err
		}
		caller = s.callerAs(change.View.Catalog.WithRoleMappings(mappings), caller, &user)
		if !user.Active || caller.Role == api.RoleNone {
			action = "refused"
		}
		return s.auditUser(change, caller, action, user)
	})
	if err != nil {
		return api.Identity{}, err
	}
	if !user.Active || caller.Role == api.RoleNone {
		return api.Identity{}, ErrNoAccess
	}
	return caller.Identity(), nil
}

// ShowUser converts a stored user for the API, with their effective role.
func (s *Service) ShowUser(view *verdict.View, row entity.User) api.User {
	return api.User{
		ID: row.ID, Source: row.Source, Subject: row.Subject, Email: row.Email, DisplayName: row.DisplayName,
		Groups: append([]string{}, row.Groups...), Role: s.roleOf(view.Catalog, &row), RolePinned: row.PinnedRole != "",
		Active: row.Active, LastLoginAt: present.Time(row.LastLoginAt), CreatedAt: present.Time(row.CreatedAt),
	}
}

func (s *Service) auditUser(change engine.Change, caller Caller, action string, user entity.User) error {
	return AuditRow(change, caller, event.AccessChanged, "user", action, user.ID, s.ShowUser(change.View, user))
}
