package signin

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
)

// claims are the fields of an ID token or of a UserInfo response.
type claims map[string]json.RawMessage

// find returns a claim, or nil. A name with dots is tried literally, and then as a path into nested objects.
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

// values reads a claim that is a string or an array of strings.
func (c claims) values(name string) (values []string) {
	raw := c.find(name)
	var single string
	err := json.Unmarshal(raw, &single)
	if err == nil && single != "" {
		return []string{single}
	}
	_ = json.Unmarshal(raw, &values)
	return values
}

// first returns a claim's first non-empty value, or "".
func (c claims) first(name string) string { return cmp.Or(c.values(name)...) }

// hasGroupOverage reports whether Microsoft Entra left out the groups because there are too many.
func (c claims) hasGroupOverage() bool {
	return c.first("_claim_names.groups") != "" || c["hasgroups"] != nil
}

// hasGroupClaim reports whether one of the named claims is present, even if empty. An overage counts too.
func (c claims) hasGroupClaim(names []string) bool {
	return c.hasGroupOverage() || slices.ContainsFunc(names, func(name string) bool { return c.find(name) != nil })
}

// inHostedDomain reports whether Google's "hd" claim is one of the domains. The email
// address is no proof, because a personal account can be opened with a work address.
func (c claims) inHostedDomain(domains []string) bool {
	return slices.ContainsFunc(domains, func(domain string) bool { return strings.EqualFold(domain, c.first("hd")) })
}
