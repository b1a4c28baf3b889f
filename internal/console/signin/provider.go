package signin

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
)

var providerClient = &http.Client{Timeout: 10 * time.Second}

// providerCache runs OIDC discovery on first use, so that a provider's outage
// blocks neither start-up nor the local admin.
type providerCache struct{ discovered atomic.Pointer[oidc.Provider] }

func (c *providerCache) discover(ctx context.Context, issuer string) (*oidc.Provider, error) {
	if cached := c.discovered.Load(); cached != nil {
		return cached, nil
	}
	provider, err := oidc.NewProvider(oidc.ClientContext(ctx, providerClient), issuer)
	if err == nil {
		c.discovered.Store(provider)
	}
	return provider, err
}

// ProviderName returns the name for the sign-in button. OIDC must be enabled.
func (m *Manager) ProviderName() string {
	settings := m.opts.Settings.OIDC
	if issuer, _ := url.Parse(settings.Issuer); strings.Contains(issuer.Host, "microsoftonline.") {
		return cmp.Or(settings.ProviderName, "Microsoft")
	}
	return cmp.Or(settings.ProviderName, "single sign-on")
}

// PopProviderSignOutURL returns the link that signs the user out at the provider, or ""
// if none is known. It uses up the ID token that [Session.SignOut] kept; some
// providers, such as Okta, reject a link without one.
func (s *Session) PopProviderSignOutURL() string {
	idToken := s.m.store.PopString(s.r.Context(), keyIDToken)
	var metadata struct {
		URL string `json:"end_session_endpoint"`
	}
	if provider := s.m.provider.discovered.Load(); provider != nil {
		_ = provider.Claims(&metadata)
	}
	endpoint, err := url.Parse(metadata.URL)
	if err != nil || metadata.URL == "" {
		return ""
	}
	query := endpoint.Query()
	query.Set("client_id", s.m.opts.Settings.OIDC.ClientID)
	if idToken != "" {
		query.Set("id_token_hint", idToken)
	}
	endpoint.RawQuery = query.Encode()
	return endpoint.String()
}
