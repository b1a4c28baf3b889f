package e2e

import (
	"encoding/json"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync"
	"testing"

	"github.com/oauth2-proxy/mockoidc"
)

// provider is a mock OIDC provider with a sign-out endpoint, and a UserInfo that the test sets.
type provider struct {
	*mockoidc.MockOIDC

	mu sync.Mutex
	// userInfo is nil to fail.
	userInfo account
	// authorization is the query of the last request to sign in.
	authorization url.Values
}

func startProvider(t *testing.T) *provider {
	p := &provider{MockOIDC: must(mockoidc.NewServer(nil))}
	must(0, p.AddMiddleware(p.intercept))
	must(0, p.Start(must(new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")), nil))
	t.Cleanup(func() { _ = p.Shutdown() })
	return p
}

func (p *provider) intercept(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.mu.Lock()
		defer p.mu.Unlock()
		if r.URL.Path == mockoidc.AuthorizationEndpoint {
			p.authorization = r.URL.Query()
		}
		// The mock goes first, so that it checks the access token.
		own := httptest.NewRecorder()
		next.ServeHTTP(own, r)
		maps.Copy(w.Header(), own.Header())
		switch {
		case r.URL.Path == mockoidc.DiscoveryEndpoint:
			var metadata map[string]json.RawMessage
			must(0, json.Unmarshal(own.Body.Bytes(), &metadata))
			metadata["end_session_endpoint"] = must(json.Marshal(p.Issuer() + "/logout?tenant=main"))
			_ = json.NewEncoder(w).Encode(metadata)
		case r.URL.Path == mockoidc.UserinfoEndpoint && p.userInfo == nil:
			http.Error(w, "cannot serve "+r.Header.Get("Authorization"), http.StatusServiceUnavailable)
		case r.URL.Path == mockoidc.UserinfoEndpoint && own.Code == http.StatusOK:
			_ = json.NewEncoder(w).Encode(p.userInfo)
		default:
			w.WriteHeader(own.Code)
			_, _ = own.Body.WriteTo(w)
		}
	})
}

func (p *provider) settings(more ...string) []string {
	return append(more, "OIDC_ENABLED=true", "OIDC_ISSUER="+p.Issuer(), "OIDC_CLIENT_ID="+p.ClientID, "OIDC_CLIENT_SECRET="+p.ClientSecret)
}

// signIn returns a new user of a console, and the page where their sign-in ended.
func (p *provider) signIn(t *testing.T, consoleURL string, idToken, userInfo account) (*webUser, webPage) {
	p.mu.Lock()
	p.userInfo = userInfo
	p.mu.Unlock()
	p.QueueUser(idToken)
	user := newWebUser(t, consoleURL)
	return user, user.get("/login/oidc")
}
