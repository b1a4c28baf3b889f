package signin

import (
	"errors"
	"net/http"

	"github.com/irdb-project/irdb/api"
)

// Keys of the values in a session.
const (
	keyUser   = "user"
	keyName   = "name"
	keyRole   = "role"
	keyFlash  = "flash"
	keySecret = "secret"
	// keyGeneration is written only at sign-in, so that the API can recognise a revoked session.
	keyGeneration = "generation"
	// keyIDToken is kept for signing out at the provider.
	keyIDToken = "id_token"
)

// Session is one request's access to its browser's session, signed in or not.
// Its methods may set headers, so call them before writing the response.
// It is not safe for concurrent use.
type Session struct {
	m *Manager
	w http.ResponseWriter
	r *http.Request
}

// Session returns the session of a request that has passed through [Manager.Middleware].
func (m *Manager) Session(w http.ResponseWriter, r *http.Request) *Session {
	return &Session{m, w, r}
}

// Start signs the user in. It changes the session's ID to prevent session fixation.
func (s *Session) Start(result Result) error {
	ctx, store := s.r.Context(), s.m.store
	if err := errors.Join(store.Clear(ctx), store.RenewToken(ctx)); err != nil {
		return err
	}
	s.UpdateUser(result.user)
	store.Put(ctx, keyGeneration, result.user.SessionGeneration)
	store.Put(ctx, keyIDToken, result.idToken)
	s.SetFlash(result.notice)
	return nil
}

// User returns the ID, display name, role and session generation of the signed-in
// user, or the zero Identity. The role may be stale: ask the API before granting access.
func (s *Session) User() api.Identity {
	ctx, store := s.r.Context(), s.m.store
	return api.Identity{
		UserID: store.GetInt64(ctx, keyUser), DisplayName: store.GetString(ctx, keyName),
		Role: api.Role(store.GetString(ctx, keyRole)), SessionGeneration: store.GetInt64(ctx, keyGeneration),
	}
}

// UpdateUser stores what the API now says of the user, except the session generation.
func (s *Session) UpdateUser(user api.Identity) {
	ctx, store := s.r.Context(), s.m.store
	store.Put(ctx, keyUser, user.UserID)
	store.Put(ctx, keyName, user.DisplayName)
	store.Put(ctx, keyRole, string(user.Role))
}

// Destroy deletes the session and everything in it.
func (s *Session) Destroy() {
	_ = s.m.store.Destroy(s.r.Context()) // the in-memory store cannot fail
}

// SignOut destroys the session, but keeps the ID token in a new, anonymous one
// for [Session.PopProviderSignOutURL].
func (s *Session) SignOut() {
	idToken := s.m.store.GetString(s.r.Context(), keyIDToken)
	s.Destroy()
	if idToken != "" {
		s.m.store.Put(s.r.Context(), keyIDToken, idToken)
	}
}

// SetFlash stores a message for the next page.
func (s *Session) SetFlash(message string) { s.m.store.Put(s.r.Context(), keyFlash, message) }

// PopFlash removes and returns the stored message, or "".
func (s *Session) PopFlash() string { return s.m.store.PopString(s.r.Context(), keyFlash) }

// SetSecret stores a value that is to be shown once, such as a new token.
func (s *Session) SetSecret(value []byte) { s.m.store.Put(s.r.Context(), keySecret, value) }

// PopSecret removes and returns the stored secret, or nil.
func (s *Session) PopSecret() []byte { return s.m.store.PopBytes(s.r.Context(), keySecret) }
