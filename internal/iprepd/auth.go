package iprepd

import (
	"context"
	"crypto/sha256"
	"maps"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/clientip"
	"github.com/irdb-project/irdb/internal/auth"
)

// grant is what a request has proved.
type grant struct {
	right  right
	caller auth.Caller
	// hawk is set if the body must still be checked against the signature.
	hawk *hawkHeader
}

type hawkKey struct {
	grant
	key []byte
}

// credentials are those of the configuration file.
type credentials struct {
	// apiKeys is keyed by SHA-256, so that a look-up's time says nothing of a key.
	apiKeys   map[[sha256.Size]byte]grant
	hawkKeys  map[string]hawkKey
	anonymous grant
	seen      replayGuard
}

// load gives each credential that can write a reporter named after it, so that
// it can be weighted, deactivated and retracted like any other.
func (c *credentials) load(ctx context.Context, opts Options) (err error) {
	c.apiKeys, c.hawkKeys = map[[sha256.Size]byte]grant{}, map[string]hawkKey{}
	writer := func(name string) (granted grant) {
		if err == nil {
			granted.right = write
			granted.caller, err = opts.Admin.ReporterCaller(ctx, name)
		}
		return granted
	}
	keys := opts.Config.Auth
	for id, key := range keys.ROHawk {
		c.hawkKeys[id] = hawkKey{grant{right: read}, []byte(key)}
	}
	for _, key := range keys.ROAPIKey {
		c.apiKeys[sha256.Sum256([]byte(key))] = grant{right: read}
	}
	for _, id := range slices.Sorted(maps.Keys(keys.Hawk)) {
		c.hawkKeys[id] = hawkKey{writer("iprepd/" + id), []byte(keys.Hawk[id])}
	}
	for _, name := range slices.Sorted(maps.Keys(keys.APIKey)) {
		c.apiKeys[sha256.Sum256([]byte(keys.APIKey[name]))] = writer("iprepd/" + name)
	}
	if keys.DisableAuth {
		c.anonymous = writer("iprepd")
	}
	return err
}

func (h *Handler) authenticate(c *call) (granted grant, err error) {
	scheme, value, _ := strings.Cut(c.r.Header.Get("Authorization"), " ")
	switch {
	case h.Config.Auth.DisableAuth:
		granted = h.credentials.anonymous
	case strings.EqualFold(scheme, "Hawk"):
		granted = h.credentials.verifyHawk(c.r, value, h.Now())
	case strings.EqualFold(scheme, "APIKey"):
		var inFile bool
		granted, inFile = h.credentials.apiKeys[sha256.Sum256([]byte(value))]
		if !inFile {
			return h.useToken(c, value)
		}
	}
	if granted.right == write && !h.Auth.UseReporter(granted.caller) {
		return grant{}, auth.ErrUnauthorized
	}
	return granted, nil
}

// useToken takes one of IRDB's own tokens.
func (h *Handler) useToken(c *call, token string) (grant, error) {
	caller, err := h.Auth.Authenticate(c.r.Context(), token)
	switch {
	case err != nil:
		return grant{}, err
	case caller.Role.Includes(api.RoleOperator):
		caller.Addr = clientip.Of(c.r, h.TrustedProxies)
		return grant{right: write, caller: caller}, nil
	case caller.Token.Kind == api.TokenReporter:
		return grant{right: violate, caller: caller}, nil
	}
	return grant{right: read, caller: caller}, nil
}
