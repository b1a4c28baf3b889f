package console

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

const (
	// flowLife is how long a user may take at the provider.
	flowLife = 10 * time.Minute

	overageMessage = "Your account is in too many groups for the provider to list them, so none of them counts here. " +
		"An admin can assign you an app role and map that, or have the provider send only the groups assigned to this application."
)

// singleSignOn finds the provider when it is first needed, so that its outage
// stops neither the start nor the local admin.
type singleSignOn struct{ provider atomic.Pointer[oidc.Provider] }

var providerClient = &http.Client{Timeout: 10 * time.Second}

func (s *singleSignOn) discover(ctx context.Context, issuer string) (*oidc.Provider, error) {
	if known := s.provider.Load(); known != nil {
		return known, nil
	}
	found, err := oidc.NewProvider(oidc.ClientContext(ctx, providerClient), issuer)
	if err == nil {
		s.provider.Store(found)
	}
	return found, err
}

// signOutURL returns "" if the provider has none.
func (s *singleSignOn) signOutURL() string {
	var metadata struct {
		URL string `json:"end_session_endpoint"`
	}
	if provider := s.provider.Load(); provider != nil {
		_ = provider.Claims(&metadata)
	}
	return metadata.URL
}

func (c *Console) providerName() string {
	if issuer, _ := url.Parse(c.Settings.OIDC.Issuer); strings.Contains(issuer.Host, "microsoftonline.") {
		return cmp.Or(c.Settings.OIDC.ProviderName, "Microsoft")
	}
	return cmp.Or(c.Settings.OIDC.ProviderName, "single sign-on")
}

// flow answers by itself, and returns nil, if there is no provider to go to.
func (c *Console) flow(v *visit) (*oidc.Provider, *oauth2.Config) {
	settings := c.Settings.OIDC
	if !settings.Enabled {
		v.fail(&client.Error{Status: http.StatusNotFound})
		return nil, nil
	}
	provider, err := c.sso.discover(v.ctx, settings.Issuer)
	if err != nil {
		c.Logger.Error("cannot find the OIDC provider; check OIDC_ISSUER, which for Entra must hold the tenant's GUID", "error", err)
		c.renderLogin(v, http.StatusBadGateway, "The sign-in provider cannot be reached. The server's log says why.")
		return nil, nil
	}
	own := url.URL{Scheme: "http", Host: v.r.Host, Path: "/oidc/callback"}
	if c.Settings.Production() {
		own.Scheme = "https"
	}
	return provider, &oauth2.Config{
		ClientID: settings.ClientID, ClientSecret: settings.ClientSecret, Endpoint: provider.Endpoint(),
		RedirectURL: cmp.Or(settings.RedirectURI, own.String()), Scopes: settings.Scopes,
	}
}

// flowSecrets derives all three from a seed that only this browser holds.
func (c *Console) flowSecrets(seed string) (state, nonce, verifier string) {
	return c.sign("state " + seed), c.sign("nonce " + seed), c.sign("verifier " + seed)
}

func (c *Console) startOIDC(v *visit) {
	if _, flow := c.flow(v); flow != nil {
		seed := rand.Text()
		state, nonce, verifier := c.flowSecrets(seed)
		v.setCookie("oidc", seed+"|"+url.QueryEscape(localTarget(v.r.FormValue("next"))), flowLife)
		v.redirect(flow.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)))
	}
}

func (c *Console) finishOIDC(v *visit) {
	provider, flow := c.flow(v)
	if flow == nil {
		return
	}
	seed, escapedNext, _ := strings.Cut(v.cookie("oidc"), "|")
	v.setCookie("oidc", "", -time.Second)
	if state, _, _ := c.flowSecrets(seed); seed == "" || !hmac.Equal([]byte(state), []byte(v.r.FormValue("state"))) {
		c.renderLogin(v, http.StatusBadRequest, "That sign-in has expired, or was started in another browser. Try again.")
		return
	}
	if refusal := v.r.FormValue("error"); refusal != "" {
		c.renderLogin(v, http.StatusUnauthorized, fmt.Sprintf("The provider refused the sign-in: %.300s", cmp.Or(v.r.FormValue("error_description"), refusal)))
		return
	}
	signIn, overage, err := c.redeem(v, provider, flow, seed)
	if err != nil {
		c.Logger.Warn("an OIDC sign-in failed", "error", err)
		c.renderLogin(v, http.StatusUnauthorized, "The provider's answer could not be verified. The server's log says why.")
		return
	}
	switch me, err := v.irdb.SignInOIDC(v.ctx, signIn); {
	case client.StatusOf(err) == http.StatusForbidden && overage:
		v.redirect("/no-access?overage")
	case client.StatusOf(err) == http.StatusForbidden:
		v.redirect("/no-access")
	case err != nil:
		v.fail(err)
	default:
		next, _ := url.QueryUnescape(escapedNext)
		notice := ""
		if overage {
			notice = overageMessage
		}
		c.startSession(v, me, next, notice)
	}
}

// redeem trades the code for an ID token, and reads the user from it.
func (c *Console) redeem(v *visit, provider *oidc.Provider, flow *oauth2.Config, seed string) (signIn api.OIDCSignIn, overage bool, err error) {
	ctx := oidc.ClientContext(v.ctx, providerClient)
	_, nonce, verifier := c.flowSecrets(seed)
	tokens, err := flow.Exchange(ctx, v.r.FormValue("code"), oauth2.VerifierOption(verifier))
	if refusal, refused := errors.AsType[*oauth2.RetrieveError](err); refused {
		// The code alone: some providers quote the secret that they refuse.
		return signIn, false, fmt.Errorf("the provider refused the code or the client's secret: %s %s", refusal.Response.Status, refusal.ErrorCode)
	} else if err != nil {
		return signIn, false, err
	}
	raw, _ := tokens.Extra("id_token").(string)
	token, err := provider.Verifier(&oidc.Config{ClientID: flow.ClientID}).Verify(ctx, raw)
	if err != nil {
		return signIn, false, err
	}
	var all claims
	if err := token.Claims(&all); err != nil || token.Subject == "" || !hmac.Equal([]byte(token.Nonce), []byte(nonce)) {
		return signIn, false, cmp.Or(err, errors.New("the ID token has no subject, or another sign-in's nonce"))
	}
	if party := all.first("azp"); party != "" && party != flow.ClientID {
		return signIn, false, errors.New("the ID token was issued to another client")
	}
	// A subject is unique only with its issuer. The email address is for display, and links nothing.
	signIn = api.OIDCSignIn{
		Subject: token.Issuer + "#" + token.Subject, Email: all.first("email"), DisplayName: cmp.Or(all.first("name"), all.first("preferred_username")),
	}
	for _, name := range c.Settings.OIDC.GroupClaims {
		signIn.Groups = append(signIn.Groups, all.strings(name)...)
	}
	return signIn, all.first("_claim_names.groups") != "" || all["hasgroups"] != nil, nil
}

type claims map[string]json.RawMessage

// strings reads a claim that is a string or an array of them. A name with a dot
// is tried whole, and then as a path.
func (c claims) strings(name string) (values []string) {
	raw, found := c[name]
	if outer, rest, dotted := strings.Cut(name, "."); !found && dotted {
		var inner claims
		_ = json.Unmarshal(c[outer], &inner)
		return inner.strings(rest)
	}
	var one string
	if json.Unmarshal(raw, &one) == nil && one != "" {
		return []string{one}
	}
	_ = json.Unmarshal(raw, &values)
	return values
}

func (c claims) first(name string) string { return cmp.Or(c.strings(name)...) }
