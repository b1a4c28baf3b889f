package console

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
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
	userInfoMissedMessage = "The provider's UserInfo could not be read, so your name and role come from its ID token alone. " +
		"If your role is too low, sign in again later."
	groupsUnknownMessage = "The provider's UserInfo could not be read, so your groups are unknown. Try again in a moment. The server's log says why."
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

// signOutURL returns "" if the provider has none. idToken may be empty, but then
// some providers, such as Okta, refuse the request.
func (s *singleSignOn) signOutURL(clientID, idToken string) string {
	var metadata struct {
		URL string `json:"end_session_endpoint"`
	}
	if provider := s.provider.Load(); provider != nil {
		_ = provider.Claims(&metadata)
	}
	endpoint, err := url.Parse(metadata.URL)
	if err != nil || metadata.URL == "" {
		return ""
	}
	query := endpoint.Query()
	query.Set("client_id", clientID)
	if idToken != "" {
		query.Set("id_token_hint", idToken)
	}
	endpoint.RawQuery = query.Encode()
	return endpoint.String()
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
		options := []oauth2.AuthCodeOption{oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)}
		// This only narrows Google's choice of accounts, where "*" means any organisation's. The check comes later.
		if domains := c.Settings.OIDC.HostedDomains; len(domains) > 0 {
			options = append(options, oauth2.SetAuthURLParam("hd", choose(len(domains) == 1, domains[0], "*")))
		}
		v.redirect(flow.AuthCodeURL(state, options...))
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
	granted, err := c.redeem(v, provider, flow, seed)
	if err != nil {
		c.Logger.Warn("an OIDC sign-in failed", "error", err)
		c.renderLogin(v, http.StatusUnauthorized, "The provider's answer could not be verified. The server's log says why.")
		return
	}
	next, _ := url.QueryUnescape(escapedNext)
	c.admit(v, provider, granted, next)
}

// grant is a provider's verified answer to a sign-in.
type grant struct {
	access     *oauth2.Token
	rawIDToken string
	idToken    *oidc.IDToken
	// claims are the ID token's. userInfo is nil if it was not read.
	claims, userInfo claims
}

// redeem trades the code for tokens, and verifies the ID token.
func (c *Console) redeem(v *visit, provider *oidc.Provider, flow *oauth2.Config, seed string) (g grant, err error) {
	ctx := oidc.ClientContext(v.ctx, providerClient)
	_, nonce, verifier := c.flowSecrets(seed)
	g.access, err = flow.Exchange(ctx, v.r.FormValue("code"), oauth2.VerifierOption(verifier))
	if refusal, refused := errors.AsType[*oauth2.RetrieveError](err); refused {
		// The code alone: some providers quote the secret that they refuse.
		return g, fmt.Errorf("the provider refused the code or the client's secret: %s %s", refusal.Response.Status, refusal.ErrorCode)
	} else if err != nil {
		return g, err
	}
	g.rawIDToken, _ = g.access.Extra("id_token").(string)
	g.idToken, err = provider.Verifier(&oidc.Config{ClientID: flow.ClientID}).Verify(ctx, g.rawIDToken)
	if err != nil {
		return g, err
	}
	if err := g.idToken.Claims(&g.claims); err != nil {
		return g, err
	}
	if g.idToken.Subject == "" || !hmac.Equal([]byte(g.idToken.Nonce), []byte(nonce)) {
		return g, errors.New("the ID token has no subject, or another sign-in's nonce")
	}
	if party := g.claims.first("azp"); party != "" && party != flow.ClientID {
		return g, errors.New("the ID token was issued to another client")
	}
	return g, nil
}

// strings returns a claim from the ID token, or else from UserInfo.
func (g grant) strings(name string) []string {
	if values := g.claims.strings(name); len(values) > 0 {
		return values
	}
	return g.userInfo.strings(name)
}

func (g grant) signIn(groupClaims []string) api.OIDCSignIn {
	// A subject is unique only with its issuer. The email address is for display, and links nothing.
	signIn := api.OIDCSignIn{
		Subject: g.idToken.Issuer + "#" + g.idToken.Subject, Email: cmp.Or(g.strings("email")...),
		DisplayName: cmp.Or(slices.Concat(g.strings("name"), g.strings("preferred_username"))...),
	}
	for _, name := range groupClaims {
		signIn.Groups = append(signIn.Groups, g.strings(name)...)
	}
	return signIn
}

// admit starts a session for the user of a grant, or says why not.
func (c *Console) admit(v *visit, provider *oidc.Provider, g grant, next string) {
	settings := c.Settings.OIDC
	if len(settings.HostedDomains) > 0 && !g.claims.inDomain(settings.HostedDomains) {
		c.Logger.Warn("an OIDC sign-in is from outside OIDC_HOSTED_DOMAINS", "hd", g.claims.first("hd"))
		c.renderLogin(v, http.StatusForbidden, "That account does not belong to an organisation that may sign in here. Choose another.")
		return
	}
	var notice string
	if settings.UserInfo && provider.UserInfoEndpoint() != "" {
		var err error
		g.userInfo, err = fetchUserInfo(v.ctx, provider, g.access, g.idToken.Subject)
		if err != nil {
			c.Logger.Warn("cannot use the OIDC provider's UserInfo; if it never works, set OIDC_USERINFO=false", "error", err)
			notice = userInfoMissedMessage
		}
		// Going on would store that the user has no groups, and demote their open sessions too.
		if err != nil && !g.claims.speaksOfGroups(settings.GroupClaims) {
			c.renderLogin(v, http.StatusBadGateway, groupsUnknownMessage)
			return
		}
	}
	overage := g.claims.tooManyGroups()
	if overage {
		notice = overageMessage
	}
	switch me, err := v.irdb.SignInOIDC(v.ctx, g.signIn(settings.GroupClaims)); {
	case client.StatusOf(err) == http.StatusForbidden && overage:
		v.redirect("/no-access?overage")
	case client.StatusOf(err) == http.StatusForbidden:
		v.redirect("/no-access")
	case err != nil:
		v.fail(err)
	default:
		c.startSession(v, signedIn{me: me, next: next, notice: notice, idToken: g.rawIDToken})
	}
}
