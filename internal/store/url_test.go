package store

import (
	"regexp"
	"strings"
	"testing"
)

func TestTLSSpellings(t *testing.T) {
	for query, want := range map[string]tlsMode{
		"":                 tlsUnset,
		"requireSSL=false": tlsUnset,
		"tls=false":        tlsDisabled,
		"useSSL=false&verifyServerCertificate=false": tlsDisabled,
		"sslmode=disable&sslrootcert=ca.pem":         tlsDisabled,
		"ssl-mode=PREFERRED":                         tlsPreferred,
		"SSL_MODE=Required":                          tlsRequired,
		"sslMode=trust":                              tlsRequired,
		"useSSL=true&verifyServerCertificate=false":  tlsRequired,
		"tls=preferred&requireSSL=true":              tlsRequired,
		"ssl-cert=me.pem&ssl-key=me.key":             tlsRequired,
		"useSSL=true&verifyServerCertificate=true":   tlsVerifyCA,
		"ssl-mode=PREFERRED&ssl-ca=ca.pem":           tlsVerifyCA,
		"ssl=1&ssl-verify-server-cert=true":          tlsVerifyFull,
		"sslrootcert=system":                         tlsVerifyFull,
		"tls=TRUE":                                   tlsVerifyFull,
		"sslmode=verify-full&sslmode=require":        tlsVerifyFull,
	} {
		params, err := parseQuery(query, func(text string) (string, error) { return text, nil })
		if err != nil {
			t.Fatal(err)
		}
		if options, others, err := splitTLS(params); err != nil || len(others) > 0 || options.effectiveMode() != want {
			t.Errorf("%s means %q and leaves %v, %v; want %q", query, options.effectiveMode(), others, err, want)
		}
	}
}

func TestURLsOfTheReleaseKeepTheirMeaning(t *testing.T) {
	for _, url := range []string{
		"postgres://u:pa?ss@a:1,b:2/d?sslmode=allow&target_session_attrs=read-write",
		"postgres:///d?host=/run/postgresql&search_path=irdb,public&options=-c%20work_mem%3D8MB",
		"postgres://u@h/d?ssl=true&sslsni=0&password=a+b&pg_trgm.similarity_threshold=1",
		"postgres://u@h/d?sslrootcert=ca.pem",
	} {
		if got, _, err := inLibpqSpelling(url); got != url || err != nil {
			t.Errorf("%s became %s, %v", url, got, err)
		}
	}
	cfg, err := mysqlConfig("mysql://u@/d?socket=/run/mysqld.sock&loc=Europe%2FBerlin&wsrep_sync_wait=3&tls=false&novel_setting=1")
	if err != nil || cfg.Net != "unix" || cfg.Addr != "/run/mysqld.sock" || cfg.Loc.String() != "Europe/Berlin" || cfg.TLS != nil ||
		cfg.Params["wsrep_sync_wait"] != "3" || cfg.Params["novel_setting"] != "1" {
		t.Errorf("%+v, %v", cfg, err)
	}
}

// Whatever else a query holds, a demand for TLS is kept or the URL is refused, and no error shows the password.
func FuzzDatabaseURL(f *testing.F) {
	for _, query := range []string{"", "strict=true", "tls=false", "a=%zz", "x=1;y", "#", "wait_timeout=1#", "ssl=", "sslmode=prefer"} {
		f.Add(query)
	}
	f.Fuzz(func(t *testing.T, query string) {
		// These could name a file to read or a socket, or allow plaintext outright.
		if regexp.MustCompile(`(?i)/|%[2-7]|host|fallback|hunter2`).MatchString(query) {
			t.Skip()
		}
		rest := "://u:hunter2@db.example/irdb?" + query + "&ssl-mode=REQUIRED"
		mysqlCfg, mysqlErr := mysqlConfig("mysql" + rest)
		if mysqlErr == nil && (mysqlCfg.TLS == nil || mysqlCfg.AllowFallbackToPlaintext) {
			t.Error("MySQL may do without TLS")
		}
		postgresCfg, _, postgresErr := postgresConfig("postgres" + rest)
		if postgresErr == nil && allowsPlaintext(postgresCfg) {
			t.Error("PostgreSQL may do without TLS")
		}
		for _, err := range []error{mysqlErr, postgresErr} {
			if err != nil && strings.Contains(err.Error(), "hunter2") {
				t.Error(err)
			}
		}
	})
}
