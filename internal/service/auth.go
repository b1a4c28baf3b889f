package service

import (
	"context"
	"crypto/subtle"
	"net/netip"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

var (
	// ErrUnauthorized is the one answer to a token that is missing, unknown,
	// expired, revoked or of the wrong kind.
	ErrUnauthorized = &api.Error{Code: api.CodeUnauthorized}
	// ErrForbidden says that the caller's role is too low.
	ErrForbidden = &api.Error{Code: api.CodeForbidden}
)

// Caller is who a request comes from. The zero value is IRDB itself.
type Caller struct {
	// Token is nil for the service token.
	Token *store.Token
	// User is set when the service token acts as a user.
	User *store.User
	// sessionGeneration is User's present one.
	sessionGeneration int64
	Role              api.Role
	// ReporterID is set for a reporter's token, and for a key of iprepd's file.
	ReporterID int64
	// Addr goes in the audit log.
	Addr netip.Addr
}

func (c Caller) actor() (api.ActorKind, int64) {
	switch {
	case c.User != nil:
		return api.ActorUser, c.User.ID
	case c.Token == nil:
		return api.ActorSystem, 0
	case c.Token.Kind == api.TokenReporter:
		return api.ActorReporter, c.Token.ReporterID
	case c.Token.Kind == api.TokenConsumer:
		return api.ActorConsumer, c.Token.ConsumerID
	}
	return api.ActorAdminToken, c.Token.ID
}

// Identity describes a caller of the admin API.
func (c Caller) Identity() api.Identity {
	if c.User != nil {
		return api.Identity{
			UserID: c.User.ID, DisplayName: c.User.DisplayName, Email: c.User.Email, Role: c.Role, Source: c.User.Source,
			SessionGeneration: c.sessionGeneration,
		}
	}
	return api.Identity{TokenID: c.Token.ID, DisplayName: c.Token.Prefix, Role: c.Role, Source: string(api.ActorAdminToken)}
}

// Access is what a use case asks of its caller.
type Access struct {
	Kind api.TokenKind
	// Role goes with the kind admin, which the service token acting as a user meets too.
	Role api.Role
}

// Credentials are what a request offers.
type Credentials struct {
	Token string
	// These count only beside the service token. SessionGeneration may be empty.
	ActingUser, SessionGeneration string
}

// Authorize checks credentials against what is needed.
func (s *Service) Authorize(ctx context.Context, offered Credentials, needed Access) (caller Caller, err error) {
	hash := engine.TokenHash(offered.Token)
	switch isService := subtle.ConstantTimeCompare([]byte(hash), []byte(s.serviceHash)) == 1; {
	case isService && needed.Kind == api.TokenService:
		return caller, nil
	case isService && needed.Kind == api.TokenAdmin:
		caller, err = s.actAs(ctx, offered)
	case hasTokenShape(offered.Token, needed.Kind):
		caller, err = s.useToken(ctx, hash)
	default:
		err = ErrUnauthorized
	}
	if err == nil && needed.Kind == api.TokenAdmin && !caller.Role.Includes(needed.Role) {
		err = ErrForbidden
	}
	return caller, err
}

// Authenticate takes a reporter, consumer or admin token, whichever it is.
func (s *Service) Authenticate(ctx context.Context, token string) (Caller, error) {
	for _, kind := range [...]api.TokenKind{api.TokenConsumer, api.TokenReporter, api.TokenAdmin} {
		if hasTokenShape(token, kind) {
			return s.useToken(ctx, engine.TokenHash(token))
		}
	}
	return Caller{}, ErrUnauthorized
}

func (s *Service) useToken(ctx context.Context, hash string) (Caller, error) {
	catalog := s.engine.View().Catalog
	token := catalog.Tokens.ByName(hash)
	if token == nil {
		// Another process may have issued it a moment ago.
		catalog = s.refresh(ctx).Catalog
		token = catalog.Tokens.ByName(hash)
	}
	now := s.engine.Now()
	if token == nil || tokenStatus(token, now) != tokenActive || !ownerActive(catalog, token) {
		return Caller{}, ErrUnauthorized
	}
	s.usage.note(token.ID, now)
	return Caller{Token: token, Role: token.Role, ReporterID: token.ReporterID}, nil
}

func ownerActive(catalog *engine.Catalog, token *store.Token) bool {
	switch token.Kind {
	case api.TokenReporter:
		return catalog.Reporters.ByID(token.ReporterID).Active
	case api.TokenConsumer:
		return catalog.Consumers.ByID(token.ConsumerID).Active
	}
	return true
}

const (
	tokenActive  = "active"
	tokenExpired = "expired"
	tokenRevoked = "revoked"
)

func tokenStatus(token *store.Token, now time.Time) string {
	switch {
	case !token.RevokedAt.IsZero():
		return tokenRevoked
	case !token.ExpiresAt.IsZero() && !now.Before(token.ExpiresAt):
		return tokenExpired
	}
	return tokenActive
}

func (s *Service) actAs(ctx context.Context, offered Credentials) (Caller, error) {
	id, err := strconv.ParseInt(offered.ActingUser, 10, 64)
	if err != nil {
		return Caller{}, Invalid(api.ActingUserHeader, "must be the id of the user that the service token acts as")
	}
	anyGeneration := offered.SessionGeneration == ""
	generation, err := strconv.ParseInt(offered.SessionGeneration, 10, 64)
	if err != nil && !anyGeneration {
		return Caller{}, Invalid(api.SessionGenerationHeader, "must be the session_generation of the user's sign-in")
	}
	admits := func(catalog *engine.Catalog) bool {
		user := catalog.Users.ByID(id)
		return user != nil && user.Active && (anyGeneration || generation == catalog.SessionGenerations[id])
	}
	catalog := s.engine.View().Catalog
	if !admits(catalog) {
		// The user may have signed in at another process a moment ago.
		catalog = s.refresh(ctx).Catalog
	}
	if !admits(catalog) {
		return Caller{}, ErrForbidden
	}
	return s.callerAs(catalog, Caller{}, catalog.Users.ByID(id)), nil
}

// callerAs returns the caller acting as a user.
func (s *Service) callerAs(catalog *engine.Catalog, caller Caller, user *store.User) Caller {
	caller.User, caller.Role = user, s.roleOf(catalog, user)
	caller.sessionGeneration = catalog.SessionGenerations[user.ID]
	return caller
}
