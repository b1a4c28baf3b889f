package auth

import (
	"context"
	"crypto/subtle"
	"unicode/utf8"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/password"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	passwordMark      = "local_admin_password"
	minPasswordLength = 12
)

// localHash returns the local admin's password hash: the configured one, or else the stored one.
func (s *Service) localHash(tx *store.Tx) (string, error) {
	if s.opts.LocalAdmin.PasswordHash != "" {
		return s.opts.LocalAdmin.PasswordHash, nil
	}
	return tx.Mark(passwordMark)
}

// EnsurePassword generates a password if the local admin has none, and returns it. Otherwise
// it returns "". If several processes start together, only one returns a password.
func (s *Service) EnsurePassword(ctx context.Context) (generated string, err error) {
	var hash string
	readHash := func(tx *store.Tx) (err error) {
		hash, err = s.localHash(tx)
		return err
	}
	if err := s.store.Read(ctx, readHash); err != nil || hash != "" || !s.opts.LocalAdmin.Enabled {
		return "", err
	}
	generated = password.Generate()
	fresh := password.New(generated).String()
	err = s.store.Write(ctx, func(tx *store.Tx) error {
		if err := readHash(tx); err != nil || hash != "" {
			return err
		}
		return tx.SetMark(passwordMark, fresh)
	})
	if err != nil || hash != "" {
		return "", err
	}
	return generated, nil
}

// SetPassword replaces the local admin's stored password, and ends their sessions.
func (s *Service) SetPassword(ctx context.Context, caller Caller, newPassword string) error {
	if utf8.RuneCountInString(newPassword) < minPasswordLength {
		return validate.Invalid("password", "must be at least 12 characters")
	}
	hash := password.New(newPassword).String()
	return s.engine.Change(ctx, func(change engine.Change) error {
		// Deleting the user ends their sessions, since the next sign-in gets a new user id.
		for _, user := range change.View.Catalog.Users.All() {
			if user.Source == entity.SourceLocal {
				if err := store.Users.Delete(change.Tx, user.ID); err != nil {
					return err
				}
				if err := s.auditUser(change, caller, "deleted", user); err != nil {
					return err
				}
			}
		}
		if err := change.Tx.SetMark(passwordMark, hash); err != nil {
			return err
		}
		return Audit(change.Tx, change.Now, caller, "password", "reset", "", struct{}{})
	})
}

// SignInWithPassword checks the local admin's password and records the sign-in.
// Limiting the attempts is the caller's job.
func (s *Service) SignInWithPassword(ctx context.Context, caller Caller, in api.PasswordSignIn) (api.Identity, error) {
	var stored string
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		stored, err = s.localHash(tx)
		return err
	}); err != nil {
		return api.Identity{}, err
	}
	if stored == "" || !s.opts.LocalAdmin.Enabled {
		return api.Identity{}, ErrNoAccess
	}
	hash, err := password.Parse(stored)
	if err != nil {
		return api.Identity{}, err
	}
	// A wrong name takes as long as a wrong password.
	if matches, err := hash.Matches(ctx, in.Password); err != nil {
		return api.Identity{}, err
	} else if !matches || subtle.ConstantTimeCompare([]byte(in.Username), []byte(s.opts.LocalAdmin.Username)) != 1 {
		return api.Identity{}, ErrNoAccess
	}
	return s.SignInLocal(ctx, caller, api.LocalSignIn{Username: in.Username})
}
