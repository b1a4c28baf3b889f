package console

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// claims is what a provider says of a user.
type claims map[string]json.RawMessage

// find returns a claim, or nil. A name with a dot is tried whole, and then as a path.
func (c claims) find(name string) json.RawMessage {
	if raw, found := c[name]; found && string(raw) != "null" {
		return raw
	}
	outer, rest, dotted := strings.Cut(name, ".")
	if !dotted {
		return nil
	}
	var inner claims
	_ = json.Unmarshal(c[outer], &inner)
	return inner.find(rest)
}

// strings reads a claim that is a string or an array of them.
func (c claims) strings(name string) (values []string) {
	raw := c.find(name)
	var one string
	if json.Unmarshal(raw, &one) == nil && one != "" {
		return []string{one}
	}
	_ = json.Unmarshal(raw, &values)
	return values
}

func (c claims) first(name string) string { return cmp.Or(c.strings(name)...) }

// tooManyGroups reports whether Entra has left the groups out because of their number.
func (c claims) tooManyGroups() bool {
	return c.first("_claim_names.groups") != "" || c["hasgroups"] != nil
}

// speaksOfGroups reports whether one of the named claims is there, even if it is empty.
func (c claims) speaksOfGroups(names []string) bool {
	return c.tooManyGroups() || slices.ContainsFunc(names, func(name string) bool { return c.find(name) != nil })
}

// inDomain reports whether Google's claim "hd" is one of the domains. An email address
// proves nothing here: anyone can open a personal account with one.
func (c claims) inDomain(domains []string) bool {
	return slices.ContainsFunc(domains, func(domain string) bool { return strings.EqualFold(domain, c.first("hd")) })
}

const userInfoPatience = 8 * time.Second

// fetchUserInfo returns the claims of the provider's UserInfo endpoint. OpenID Connect
// forbids their use unless they are about the ID token's subject.
func fetchUserInfo(ctx context.Context, provider *oidc.Provider, access *oauth2.Token, subject string) (claims, error) {
	// A provider that hangs must leave time for the rest of the sign-in.
	ctx, cancel := context.WithTimeout(ctx, userInfoPatience)
	defer cancel()
	info, err := provider.UserInfo(oidc.ClientContext(ctx, providerClient), oauth2.StaticTokenSource(access))
	if err != nil {
		// The error quotes the answer, which may be long and may repeat the token.
		return nil, fmt.Errorf("%.200s", strings.ReplaceAll(err.Error(), access.AccessToken, "***"))
	}
	if info.Subject != subject {
		return nil, errors.New("its subject is not the ID token's")
	}
	var found claims
	err = info.Claims(&found)
	return found, err
}
