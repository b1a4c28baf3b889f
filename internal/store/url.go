package store

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// errBadURL quotes nothing, since the URL holds a password.
var errBadURL = errors.New("DB_URL cannot be read; write special characters in the password as %XX, and check the parameters")

var errStrayTLS = errors.New("DB_URL has a TLS parameter where it would be ignored; put ? before the first parameter and & between them")

// parameter is one name=value of a URL's query, decoded.
type parameter struct{ name, value string }

var (
	// strayTLS finds a TLS parameter after a wrong separator.
	strayTLS = regexp.MustCompile(`(?i)(^|[?&;,#/ ])[\w-]*(ssl|tls)[\w-]*=`)
	// aboutTLS matches the names that may be meant to protect the connection.
	aboutTLS  = regexp.MustCompile(`(?i)ssl|tls|cert|crypt|secur`)
	plainName = regexp.MustCompile(`^[\w.-]{1,64}$`)
)

// parseQuery fails on a pair that cannot be decoded, where [url.URL.Query] would drop it.
func parseQuery(query string, unescape func(string) (string, error)) (params []parameter, err error) {
	for pair := range strings.SplitSeq(query, "&") {
		if pair == "" {
			continue
		}
		rawName, rawValue, _ := strings.Cut(pair, "=")
		name, nameErr := unescape(rawName)
		value, valueErr := unescape(rawValue)
		if nameErr != nil || valueErr != nil {
			return nil, errBadURL
		}
		if strayTLS.MatchString(rawValue) {
			return nil, errStrayTLS
		}
		params = append(params, parameter{name: strings.TrimSpace(name), value: value})
	}
	return params, nil
}

// encodeQuery writes a space as %20, which both drivers read alike.
func encodeQuery(params []parameter) string {
	pairs := make([]string, len(params))
	for i, param := range params {
		pairs[i] = url.QueryEscape(param.name) + "=" + url.QueryEscape(param.value)
	}
	return strings.ReplaceAll(strings.Join(pairs, "&"), "+", "%20")
}

// vocabulary is what a database's URL may hold beside the TLS parameters.
type vocabulary struct {
	// driver has the driver's own parameters. It passes any other on to the server, as a setting of the session.
	driver []string
	// settingPrefixes has the first word of each such setting.
	settingPrefixes []string
}

// check refuses a parameter that may be a misspelt demand for TLS. The server
// would refuse it too, but only after a login that could be in plaintext.
func (v vocabulary) check(params []parameter, options tlsOptions) error {
	for _, param := range params {
		if slices.Contains(v.driver, param.name) {
			continue
		}
		mayBeTLS := aboutTLS.MatchString(param.name)
		if !mayBeTLS && (options.settled() || v.isSetting(param.name)) {
			continue
		}
		// What follows a question mark in a password looks like a parameter.
		if !plainName.MatchString(param.name) || slices.ContainsFunc(params, hasAtSign) {
			return errBadURL
		}
		if mayBeTLS {
			return fmt.Errorf("DB_URL has the unknown parameter %s; those for TLS are sslmode, sslrootcert, sslcert and sslkey", param.name)
		}
		return fmt.Errorf("DB_URL has the unknown parameter %s; if it is a setting of the server, add sslmode=verify-full or sslmode=disable too", param.name)
	}
	return nil
}

func (v vocabulary) isSetting(name string) bool {
	first, _, _ := strings.Cut(strings.ToLower(name), "_")
	// A name with a dot is qualified by a scope or an extension.
	return slices.Contains(v.settingPrefixes, first) || strings.Contains(name, ".")
}

func hasAtSign(param parameter) bool { return strings.Contains(param.name+param.value, "@") }
