package store

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/go-sql-driver/mysql"
)

var mysqlVocabulary = vocabulary{
	driver: strings.Fields(`allowAllFiles allowCleartextPasswords allowFallbackToPlaintext allowNativePasswords allowOldPasswords
		charset checkConnLiveness clientFoundRows collation columnsWithAlias compress connectionAttributes interpolateParams loc
		maxAllowedPacket multiStatements parseTime readTimeout rejectReadOnly serverPubKey socket timeTruncate timeout
		tinyInt1IsBool writeTimeout`),
	settingPrefixes: strings.Fields(`alter analyze aria auto autocommit big binlog block bulk character check collation column
		completion cte deadlock debug default div end enforce eq expensive explicit foreign generated group gtid histogram identity
		idle immediate in information innodb insert interactive internal join keep last lc lock log long low max min mrr myisam net
		note old optimizer original parser preload print profiling progress pseudo query rand range read redirect require
		resultset rowid rpl select server session set show skip slow sort sql standard storage system tcp time timestamp tmp
		transaction tx unique updatable use wait windowing wsrep`),
}

func mysqlConfig(rawURL string) (*mysql.Config, error) {
	parsed, err := url.Parse(rawURL)
	if err != nil {
		return nil, errBadURL
	}
	if strayTLS.MatchString(parsed.Path) || strayTLS.MatchString(parsed.Fragment) {
		return nil, errStrayTLS
	}
	params, err := parseQuery(parsed.RawQuery, url.QueryUnescape)
	if err != nil {
		return nil, err
	}
	options, params, err := splitTLS(params)
	if err != nil {
		return nil, err
	}
	if err := mysqlVocabulary.check(params, options); err != nil {
		return nil, err
	}
	cfg, err := parseMySQLParameters(params)
	if err != nil {
		return nil, err
	}
	cfg.Net, cfg.Addr = "tcp", net.JoinHostPort(parsed.Hostname(), cmp.Or(parsed.Port(), "3306"))
	if socket := cfg.Params["socket"]; socket != "" {
		cfg.Net, cfg.Addr = "unix", socket
	}
	delete(cfg.Params, "socket")
	cfg.User, cfg.DBName = parsed.User.Username(), strings.TrimPrefix(parsed.Path, "/")
	cfg.Passwd, _ = parsed.User.Password()
	if cfg.DBName == "" {
		return nil, errors.New("DB_URL names no database; end it with /irdb or the like")
	}
	if cfg.TLS, err = options.config(parsed.Hostname()); err != nil {
		return nil, err
	}
	if options.effectiveMode() == tlsPreferred {
		cfg.AllowFallbackToPlaintext = true
	}
	return cfg, setMySQLSession(cfg)
}

// parseMySQLParameters gives the driver its own parameters, and takes the others as settings of the session.
func parseMySQLParameters(params []parameter) (*mysql.Config, error) {
	var own []parameter
	settings := map[string]string{}
	for _, param := range params {
		if param.name == "socket" || !slices.Contains(mysqlVocabulary.driver, param.name) {
			settings[param.name] = param.value
			continue
		}
		// The driver's own message would quote the value.
		if _, err := mysql.ParseDSN("/?" + encodeQuery([]parameter{param})); err != nil {
			return nil, fmt.Errorf("in DB_URL, the value of %s is not valid", param.name)
		}
		own = append(own, param)
	}
	cfg, err := mysql.ParseDSN("/?" + encodeQuery(own))
	if err != nil {
		return nil, errBadURL
	}
	cfg.Params = settings
	return cfg, nil
}

// setMySQLSession sets what we rely on, whatever the server's defaults and the URL say.
func setMySQLSession(cfg *mysql.Config) error {
	// No silent truncation, and a clock without summer time.
	cfg.Params["sql_mode"], cfg.Params["time_zone"], cfg.Params["autocommit"] = "'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION'", "'+00:00'", "1"
	// The server's default is a day or a year.
	cfg.Params["lock_wait_timeout"] = cmp.Or(cfg.Params["lock_wait_timeout"], strconv.Itoa(int(readLockWait.Seconds())))
	cfg.Timeout, cfg.Logger = cmp.Or(cfg.Timeout, connectTimeout), &mysql.NopLogger{}
	cfg.ParseTime, cfg.InterpolateParams = true, true
	// With this the driver would hide the cause. The writer reconnects by itself.
	cfg.RejectReadOnly = false
	return cfg.Apply(mysql.Charset("utf8mb4", ""))
}
