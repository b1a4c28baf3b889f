package signin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// GroupOverageMessage tells a user that the provider left out their groups for being too many.
const GroupOverageMessage = "Your account is in too many groups for the provider to list them, so none of them counts here. " +
	"An admin can assign you an app role and map that, or have the provider send only the groups assigned to this application."

const (
	noUserInfoMessage = "The provider's UserInfo could not be read, so your name and role come from its ID token alone. " +
		"If your role is too low, sign in again later."
	groupsUnknownMessage = "The provider's UserInfo could not be read, so your groups are unknown. Try again in a moment. The server's log says why."
)

// userInfoTimeout leaves time for the rest of the sign-in if the provider hangs.
const userInfoTimeout = 8 * time.Second

// NoRoleError means that the provider authenticated the user, but the API gives them no access.
type NoRoleError struct {
	// GroupOverage is set if [GroupOverageMessage] applies.
	GroupOverage bool
}

func (*NoRoleError) Error() string { return "the user has no role" }

// grant holds the verified tokens and claims of one OIDC sign-in.
type grant struct {
	accessToken *oauth2.Token
	rawIDToken  string
	idToken     *oidc.IDToken
	idClaims    claims
	// userInfo is nil if the UserInfo endpoint was not read.
	userInfo claims
}

// values returns a claim from the ID token, or else from UserInfo.
func (g grant) values(name string) []string {
	if values := g.idClaims.values(name); len(values) > 0 {
		return values
	}
	return g.userInfo.values(name)
}

func (g grant) apiRequest(groupClaims []string) api.OIDCSignIn {
	// A subject is unique only within its issuer. The email address is for display, and never links accounts.
	request := api.OIDCSignIn{
		Subject: g.idToken.Issuer + "#" + g.idToken.Subject, Email: cmp.Or(g.values("email")...),
		DisplayName: cmp.Or(slices.Concat(g.values("name"), g.values("preferred_username"))...),
	}
	for _, name := range groupClaims {
		request.Groups = append(request.Groups, g.values(name)...)
	}
	return request
}

// authorize checks the user's domain, collects their groups, and asks the API for their role.
func (m *Manager) authorize(ctx context.Context, irdb *client.Client, provider *oidc.Provider, g grant) (Result, error) {
	settings := m.opts.Settings.OIDC
	if len(settings.HostedDomains) > 0 && !g.idClaims.inHostedDomain(settings.HostedDomains) {
		m.opts.Logger.Warn("an OIDC sign-in is from outside OIDC_HOSTED_DOMAINS", "hd", g.idClaims.first("hd"))
		return Result{}, &Failure{http.StatusForbidden, "That account does not belong to an organisation that may sign in here. Choose another."}
	}
	var notice string
	if settings.UserInfo && provider.UserInfoEndpoint() != "" {
		var err error
		g.userInfo, err = fetchUserInfo(ctx, provider, g.accessToken, g.idToken.Subject)
		if err != nil {
			m.opts.Logger.Warn("cannot use the OIDC provider's UserInfo; if it never works, set OIDC_USERINFO=false", "error", err)
			notice = noUserInfoMessage
		}
		// Continuing would store the user with no groups, which also demotes their open sessions.
		if err != nil && !g.idClaims.hasGroupClaim(settings.GroupClaims) {
			return Result{}, &Failure{http.StatusBadGateway, groupsUnknownMessage}
		}
	}
	overage := g.idClaims.hasGroupOverage()
	if overage {
		notice = GroupOverageMessage
	}
	user, err := irdb.SignInOIDC(ctx, g.apiRequest(settings.GroupClaims))
	switch {
	case client.StatusOf(err) == http.StatusForbidden:
		return Result{}, &NoRoleError{GroupOverage: overage}
	case err != nil:
		return Result{}, err
	}
	return Result{user: user, notice: notice, idToken: g.rawIDToken}, nil
}

// fetchUserInfo returns the claims of the provider's UserInfo endpoint. OpenID Connect
// forbids using them unless their subject is the ID token's.
func fetchUserInfo(ctx context.Context, provider *oidc.Provider, token *oauth2.Token, subject string) (claims, error) {
	ctx, cancel := context.WithTimeout(ctx, userInfoTimeout)
	defer cancel()
	info, err := provider.UserInfo(oidc.ClientContext(ctx, providerClient), oauth2.StaticTokenSource(token))
	if err != nil {
		// The error quotes the response, which may be long and may echo the token.
		return nil, fmt.Errorf("%.200s", strings.ReplaceAll(err.Error(), token.AccessToken, "***"))
	}
	if info.Subject != subject {
		return nil, errors.New("its subject is not the ID token's")
	}
	var userInfo claims
	err = info.Claims(&userInfo)
	return userInfo, err
}
