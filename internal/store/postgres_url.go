package store

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

var postgresVocabulary = vocabulary{
	driver: strings.Fields(`channel_binding connect_timeout database dbname default_query_exec_mode description_cache_capacity host
		krbspn krbsrvname max_protocol_version min_protocol_version options passfile password port require_auth service servicefile
		ssl_renegotiation_limit sslcertmode sslnegotiation sslpassword sslsni statement_cache_capacity target_session_attrs user`),
	settingPrefixes: strings.Fields(`allow application array backend backslash bytea check client commit compute constraint cpu
		createrole cursor datestyle deadlock debug default dynamic effective enable escape event exit extension extra force from
		geqo gin hash icu idle ignore intervalstyle io jit join lc lo local lock log logical maintenance max min parallel password
		plan post quote random recursive restrict role row scram search seq session standard statement stats synchronize
		synchronous tcp temp timezone trace track transaction transform update vacuum wal work xmlbinary xmloption zero`),
}

func postgresConfig(rawURL string) (*pgx.ConnConfig, tlsOptions, error) {
	rawURL, options, err := inLibpqSpelling(rawURL)
	if err != nil {
		return nil, options, err
	}
	cfg, err := pgx.ParseConfig(rawURL)
	if unreadable, found := errors.AsType[*fs.PathError](err); found {
		return nil, options, fmt.Errorf("reading a file that DB_URL names: %w", unreadable)
	}
	if err != nil {
		// The driver's own message would quote the URL, so look for a fault in the files ourselves.
		if _, err := options.config(""); err != nil {
			return nil, options, err
		}
		return nil, options, errBadURL
	}
	if cfg.ConnectTimeout == 0 {
		// For each host, so that a silent one leaves time for the next.
		cfg.ConnectTimeout = connectTimeout
	}
	// Poolers pass these two on, and refuse most others.
	cfg.RuntimeParams["client_encoding"] = "UTF8"
	if cfg.RuntimeParams["application_name"] == "" {
		cfg.RuntimeParams["application_name"] = "irdb"
	}
	return cfg, options, nil
}

// inLibpqSpelling checks the parameters of a URL, and rewrites those for TLS if
// the driver would not know one. Otherwise they keep the meaning that libpq gives them.
func inLibpqSpelling(rawURL string) (string, tlsOptions, error) {
	address, query := cutPostgresQuery(rawURL)
	if strayTLS.MatchString(address[strings.LastIndexByte(address, '@')+1:]) {
		return "", tlsOptions{}, errStrayTLS
	}
	params, err := parseQuery(query, url.PathUnescape)
	if err != nil {
		return "", tlsOptions{}, err
	}
	// For libpq an empty mode is the default one.
	params = slices.DeleteFunc(params, func(param parameter) bool { return param == parameter{name: "sslmode"} })
	options, others, err := splitTLS(params)
	if err == nil {
		err = postgresVocabulary.check(others, options)
	}
	if err != nil {
		return "", options, err
	}
	isForeign := func(param parameter) bool { return !slices.Contains(others, param) && !isLibpqTLS(param) }
	if !slices.ContainsFunc(params, isForeign) && !hasSeveralModes(params) {
		return rawURL, options, nil
	}
	for _, param := range []parameter{
		{"sslmode", options.effectiveMode().String()}, {"sslrootcert", options.caFile}, {"sslcert", options.certFile}, {"sslkey", options.keyFile},
	} {
		if param.value != "" {
			others = append(others, param)
		}
	}
	return address + "?" + encodeQuery(others), options, nil
}

// cutPostgresQuery follows libpq, for which a password may hold a question mark.
func cutPostgresQuery(rawURL string) (address, query string) {
	_, rest, _ := strings.Cut(rawURL, "://")
	if end := strings.IndexAny(rest, "@/"); end >= 0 && rest[end] == '@' {
		rest = rest[end+1:]
	}
	_, query, found := strings.Cut(rest, "?")
	if !found {
		return rawURL, ""
	}
	return strings.TrimSuffix(rawURL, "?"+query), query
}

func isLibpqTLS(param parameter) bool {
	switch param.name {
	case "sslrootcert", "sslcert", "sslkey":
		return true
	case "sslmode":
		return slices.Contains([]string{"disable", "allow", "prefer", "require", "verify-ca", "verify-full"}, param.value)
	}
	return param == parameter{name: "ssl", value: "true"}
}

// hasSeveralModes finds a URL in which libpq would go by the last mode, and not by the strictest.
func hasSeveralModes(params []parameter) bool {
	count := 0
	for _, param := range params {
		if param.name == "sslmode" || param.name == "ssl" {
			count++
		}
	}
	return count > 1
}

func allowsPlaintext(cfg *pgx.ConnConfig) bool {
	return cfg.TLSConfig == nil || slices.ContainsFunc(cfg.Fallbacks, func(host *pgconn.FallbackConfig) bool { return host.TLSConfig == nil })
}
