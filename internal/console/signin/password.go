package signin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/password"
)

// CheckPassword authenticates the local admin. irdb must have the service token.
//
// A wrong password or a throttled attempt gives a [*Failure]; the latter also sets
// Retry-After. Any other error means that the password could not be checked, and
// does not count against the user.
func (s *Session) CheckPassword(ctx context.Context, irdb *client.Client, clientIP netip.Addr, credentials api.PasswordSignIn) (Result, error) {
	m, key := s.m, newThrottleKey(credentials.Username, clientIP)
	wait := m.throttle.countAttempt(key, m.opts.Now())
	if wait > 0 {
		seconds := int(wait.Seconds() + 0.999) // rounded up
		s.w.Header().Set("Retry-After", strconv.Itoa(seconds))
		return Result{}, &Failure{http.StatusTooManyRequests, fmt.Sprintf("Too many failed attempts. Try again in %d seconds.", seconds)}
	}
	user, err := m.verifyPassword(ctx, irdb, key.network, credentials)
	switch {
	case err == nil:
		m.throttle.reset(key)
		return Result{user: user}, nil
	case client.StatusOf(err) == http.StatusForbidden:
		m.opts.Logger.Warn("a sign-in failed", "from", clientIP)
		return Result{}, &Failure{http.StatusUnauthorized, "The user name or the password is wrong."}
	}
	m.throttle.undoAttempt(key)
	if errors.Is(err, password.ErrBusy) {
		// Reads the same to the user whether this process or the API is busy.
		err = &client.Error{Body: api.Error{Message: err.Error()}}
	}
	return Result{}, err
}

// verifyPassword compares with the configured hash, or asks the API if there is none.
// Either way, wrong credentials give a 403.
func (m *Manager) verifyPassword(ctx context.Context, irdb *client.Client, network netip.Addr, credentials api.PasswordSignIn) (api.Identity, error) {
	admin, forbidden := m.opts.LocalAdmin, &client.Error{Status: http.StatusForbidden}
	if !admin.Enabled || len(credentials.Username)+len(credentials.Password) > api.MaxTextLength {
		return api.Identity{}, forbidden
	}
	acquired := m.throttle.tryAcquire(network)
	if !acquired {
		return api.Identity{}, password.ErrBusy
	}
	defer m.throttle.release(network)
	if admin.PasswordHash == "" {
		return irdb.SignInWithPassword(ctx, credentials)
	}
	hash, err := password.Parse(admin.PasswordHash)
	if err != nil {
		return api.Identity{}, err
	}
	// Hash even for a wrong user name, so that timing does not reveal the right one.
	matches, err := hash.Matches(ctx, credentials.Password)
	if !matches || credentials.Username != admin.Username {
		return api.Identity{}, cmp.Or(err, error(forbidden))
	}
	return irdb.SignInLocal(ctx, api.LocalSignIn{Username: credentials.Username})
}
