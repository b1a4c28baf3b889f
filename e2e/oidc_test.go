package e2e

import (
	"maps"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"

	"github.com/irdb-project/irdb/api"
)

// account is a user of the provider, with the claims that it adds to an ID token.
type account jwt.MapClaims

func (a account) ID() string                        { return a["sub"].(string) }
func (a account) Userinfo([]string) ([]byte, error) { return []byte("{}"), nil }

func (a account) Claims(_ []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	claims := jwt.MapClaims{"iss": base.Issuer, "aud": base.Audience, "exp": base.ExpiresAt, "nonce": base.Nonce}
	maps.Copy(claims, a)
	return claims, nil
}

func TestSingleSignOnAndRoles(t *testing.T) {
	provider := must(mockoidc.Run())
	defer func() { _ = provider.Shutdown() }()
	h := newHost(t, "OIDC_ENABLED=true", "OIDC_ISSUER="+provider.Issuer(), "OIDC_CLIENT_ID="+provider.ClientID, "OIDC_CLIENT_SECRET="+provider.ClientSecret,
		"OIDC_DEFAULT_ROLE=none", "OIDC_PROVIDER_NAME=Example", "OIDC_GROUPS_CLAIM=groups,realm.roles")
	keys, s := h.tokens("moderate"), h.serve()
	admin, b := s.client(keys.admin), newBrowser(t, s.ConsoleURL)
	for _, role := range []api.Role{api.RoleViewer, api.RoleOperator, api.RoleAdmin} {
		must(admin.RoleMappings().Create(t.Context(), api.RoleMappingInput{GroupID: new(string(role) + "s"), Role: &role}))
	}
	signIn := func(who account) {
		t.Helper()
		provider.QueueUser(who)
		b.open("/app/allowlist")
		b.follow("Sign in with Example")
	}
	// post sends a form that the page does not offer.
	post := func(path string) int {
		return evaluate[int](b, `fetch(%s, {method: "POST", body: new URLSearchParams({
			csrf_token: document.querySelector("[name=csrf_token]").value, name: "x" + Math.random(), ip: "192.0.2.1"})}).then(r => r.status)`, path)
	}

	signIn(account{"sub": "stranger", "groups": []string{"others"}})
	b.sees("No access", "!too many groups")
	signIn(account{"sub": "busy", "_claim_names": map[string]string{"groups": "src1"}, "_claim_sources": map[string]any{"src1": map[string]string{"endpoint": "x"}}})
	b.sees("No access", "too many groups")
	for _, forged := range []account{{"nonce": "another"}, {"aud": "another"}, {"azp": "another"}, {"iss": "http://127.0.0.1/"}, {"exp": 1}} {
		forged["sub"], forged["groups"] = "forger", "admins"
		signIn(forged)
		b.sees("could not be verified")
	}
	b.open("/oidc/callback?code=x&state=y")
	b.sees("started in another browser")

	for _, c := range []struct {
		who                  account
		role                 string
		block, policy, token int
	}{
		{account{"sub": "1", "groups": "viewers"}, "viewer", 403, 403, 403},
		{account{"sub": "2", "groups": []string{"viewers", "operators"}}, "operator", 200, 403, 403},
		{account{"sub": "3", "realm": map[string]any{"roles": []string{"admins"}}}, "admin", 200, 200, 200},
	} {
		signIn(c.who)
		page := b.text()
		offered := [2]bool{strings.Contains(page, "Add allowlist entry"), strings.Contains(page, "Tokens")}
		got := [3]int{post("/app/manual-blocks"), post("/app/policies"), int(b.open("/app/tokens"))}
		if got != [3]int{c.block, c.policy, c.token} || offered != [2]bool{c.block == 200, c.token == 200} {
			t.Errorf("a %s gets %v, and is offered %v", c.role, got, offered)
		}
		b.open("/app/policies/2")
		if readOnly := evaluate[bool](b, `document.getElementById("edit-name").disabled`); readOnly != (c.policy == 403) {
			t.Errorf("for a %s, the policy's form is read-only: %v", c.role, readOnly)
		}
		if c.role != "admin" {
			b.open("/app/me")
			b.sees(c.role, "oidc")
			b.follow("Sign out")
		}
	}
	must(admin.RoleMappings().Update(t.Context(), 3, api.RoleMappingInput{Role: new(api.RoleViewer)}))
	if status := b.open("/app/tokens"); status != 403 {
		t.Errorf("the request after losing a role gets %d", status)
	}
	if strings.Contains(s.output(), provider.ClientSecret) {
		t.Error("the log holds the client's secret")
	}
}
