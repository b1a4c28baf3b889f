// Package config declares IRDB's settings and reads them from the environment.
package config

import (
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/score"
)

const day = 24 * time.Hour

// Config holds the settings of a server or an upkeep command.
type Config struct {
	APIListen      string
	TrustedProxies []netip.Prefix
	SkipProxies    []netip.Prefix
	RateLimit      int
	LogLevel       slog.Level
	LogFormat      string
	TLS            TLS
	DNSBL          DNSBL
	// HostSilence is how long a host may go without a check-in.
	HostSilence time.Duration

	DataDir string
	// DatabaseURL is empty for SQLite.
	DatabaseURL string
	driver      string
	mysql       struct{ host, port, database, username, password string }

	ServiceToken     string
	InternalJobToken string
	OIDCDefaultRole  api.Role
	LocalAdmin       LocalAdmin
	Console          Console
	GeoIP            GeoIP

	HardCutoff time.Duration
	Escalation score.Escalation

	Outbound   outbound.Policy
	StatsdHost string
	StatsdPort string
	// Iprepd holds iprepd's defaults until a file is read into it.
	Iprepd Iprepd

	SchedulerEnabled    bool
	RecomputeInterval   time.Duration
	RecomputeStep       int
	RecomputeMaxRuntime time.Duration
	// ReportRetention is 0 to keep reports for ever.
	ReportRetention time.Duration
	AuditRetention  time.Duration
	// BackupWarnAge is 0 for no warning.
	BackupWarnAge time.Duration

	// Effective lists every setting as it was read, with secrets masked.
	Effective []api.Setting
}

// Setting declares one variable.
type Setting struct {
	Section     string
	Name        string
	Default     string
	Description string
	// Secret settings are masked, and can be read from the file named by NAME_FILE.
	Secret bool
	set    setter
}

func (c *Config) settings() []Setting {
	return slices.Concat(
		section("server",
			plain("API_LISTEN", "127.0.0.1:8081", listenAddress(&c.APIListen),
				"Address of the API"),
			plain("TRUSTED_PROXIES", "", prefixes(&c.TrustedProxies),
				"Addresses or CIDRs, comma-separated, whose X-Forwarded-For is believed"),
			plain("FORWARD_AUTH_SKIP_PROXIES", "", prefixes(&c.SkipProxies),
				"Addresses or CIDRs, such as a CDN's, that forward auth skips at the end of X-Forwarded-For"),
			plain("API_RATE_LIMIT_PER_SECOND", "60", integer(&c.RateLimit, 0, 1_000_000),
				"Reports, incidents, list pulls and changes per second for each token, with bursts of twice that; 0 for no limit"),
			plain("OUTBOUND_ALLOW_PRIVATE", "false", boolean(&c.Outbound.AllowPrivate),
				"Whether webhook and feed URLs may reach loopback and private addresses"),
			secret("OUTBOUND_PROXY", proxyURL(&c.Outbound.Proxy),
				"A proxy for feeds, webhooks, GeoIP files and ACME: http://USER:PASSWORD@HOST:PORT, https://… or socks5://…"),
			plain("OUTBOUND_NO_PROXY", "", list(&c.Outbound.NoProxy),
				"Domains, addresses or CIDRs, comma-separated, whose URLs are reached without it"),
			plain("HOST_SILENT_SECONDS", "300", duration(&c.HostSilence, time.Second, 31_536_000),
				"How long a host may go without checking in before it counts as silent"),
			plain("LOG_LEVEL", "info", logLevel(&c.LogLevel),
				"debug (which logs each request), info, warn or error"),
			plain("LOG_FORMAT", "auto", oneOf(&c.LogFormat, "auto", "json", "text"),
				"json, text, or auto for text on a terminal and JSON elsewhere"),
		),
		c.TLS.settings(),
		c.DNSBL.settings(),
		section("database",
			plain("DATA_DIR", "./data", text(&c.DataDir),
				"Directory of the SQLite database"),
			secret("DB_URL", databaseURL(&c.DatabaseURL),
				"postgres://USER:PASSWORD@HOST/NAME or mysql://…, in place of SQLite"),
			plain("DB_DRIVER", "sqlite", oneOf(&c.driver, "sqlite", "mysql", "postgres"),
				"Without DB_URL: sqlite, or mysql for the five settings below"),
			plain("DB_MYSQL_HOST", "127.0.0.1", text(&c.mysql.host), "Host of MySQL or MariaDB"),
			plain("DB_MYSQL_PORT", "3306", port(&c.mysql.port), "Its port"),
			plain("DB_MYSQL_DATABASE", "irdb", text(&c.mysql.database), "The database"),
			plain("DB_MYSQL_USERNAME", "irdb", text(&c.mysql.username), "The user"),
			secret("DB_MYSQL_PASSWORD", text(&c.mysql.password), "The password"),
		),
		section("access",
			secret("UI_SERVICE_TOKEN", serviceToken(&c.ServiceToken),
				"Lets a front end act as a user: irdb_svc_ and 32 random letters or digits. Only irdb ui needs it set"),
			secret("INTERNAL_JOB_TOKEN", text(&c.InternalJobToken),
				"Bearer token of /internal/jobs/*, which is 404 without it"),
			plain("OIDC_DEFAULT_ROLE", "viewer", oneOf(&c.OIDCDefaultRole, api.RoleNone, api.RoleViewer, api.RoleOperator, api.RoleAdmin),
				"Role of an OIDC user in no mapped group; none refuses the sign-in"),
		),
		c.consoleSettings(),
		section("scores",
			plain("SCORE_REPORT_HARD_CUTOFF_DAYS", "365", duration(&c.HardCutoff, day, 36_500),
				"Age past which a report counts nothing"),
		),
		section("escalation",
			plain("ESCALATION_WARNING_POINTS", "1", integer(&c.Escalation.WarningPoints, 0, score.MaxThreat),
				"Points for a warning"),
			plain("ESCALATION_CRITICAL_POINTS", "3", integer(&c.Escalation.CriticalPoints, 0, score.MaxThreat),
				"Points for a critical alert"),
			plain("ESCALATION_AUTO_BLOCK_POINTS", "5", integer(&c.Escalation.AutoBlockPoints, 0, score.MaxThreat),
				"Further points when the reporter has blocked the address"),
			plain("ESCALATION_SUSPICIOUS_SCORE", "11", integer(&c.Escalation.SuspiciousAt, 1, score.MaxThreat),
				"Least score of the status SUSPICIOUS"),
			plain("ESCALATION_MALICIOUS_SCORE", "51", integer(&c.Escalation.MaliciousAt, 1, score.MaxThreat),
				"Least score of the status MALICIOUS"),
			plain("ESCALATION_BLOCK_SCORE", "30", integer(&c.Escalation.BlockAt, 1, score.MaxThreat+1),
				"Least score at which any incident brings a timed block"),
			plain("ESCALATION_BLOCK_SECONDS", "3600", integer(&c.Escalation.BlockSeconds, 1, 31_536_000),
				"Length of a timed block, before its multiplier"),
		),
		section("iprepd",
			plain("STATSD_HOST", "", text(&c.StatsdHost),
				"Where the timings of the iprepd routes go, in place of statsd.addr"),
			plain("STATSD_PORT", "8125", port(&c.StatsdPort),
				"The port that goes with it"),
		),
		c.GeoIP.settings(),
		section("jobs",
			plain("SCHEDULER_ENABLED", "true", boolean(&c.SchedulerEnabled),
				"false leaves the jobs to /internal/jobs/tick"),
			plain("SCORE_RECOMPUTE_INTERVAL_SECONDS", "300", duration(&c.RecomputeInterval, time.Second, 31_536_000),
				"How often recompute-scores runs; scores are exact without it"),
			plain("JOB_RECOMPUTE_MAX_ROWS_PER_TICK", "5000", integer(&c.RecomputeStep, 1, 100_000_000),
				"Scores that recompute-scores tidies before it lets writes through"),
			plain("JOB_RECOMPUTE_MAX_RUNTIME_SECONDS", "240", duration(&c.RecomputeMaxRuntime, time.Second, 86_400),
				"When recompute-scores gives up and its lock expires"),
			plain("JOB_REPORT_RETENTION_DAYS", "", duration(&c.ReportRetention, day, 36_500),
				"If set, reports and other events are deleted at this age, which must not be below the cut-off"),
			plain("JOB_AUDIT_RETENTION_DAYS", "180", duration(&c.AuditRetention, day, 36_500),
				"How long audit entries are kept"),
			plain("BACKUP_WARN_DAYS", "2", durationFrom(0, &c.BackupWarnAge, day, 36_500),
				`The dashboard warns if the last "irdb backup" is older than this; 0 for no warning`),
		),
	)
}

// reconcile checks and derives what depends on several settings.
func (c *Config) reconcile() error {
	if c.DatabaseURL == "" && c.driver == "mysql" {
		c.DatabaseURL = (&url.URL{
			Scheme: "mysql", User: url.UserPassword(c.mysql.username, c.mysql.password),
			Host: net.JoinHostPort(c.mysql.host, c.mysql.port), Path: "/" + c.mysql.database,
		}).String()
	}
	switch {
	case c.DatabaseURL == "" && c.driver == "postgres":
		return errors.New("DB_DRIVER: postgres needs DB_URL")
	case c.Console.OIDC.Enabled && (c.Console.OIDC.Issuer == "" || c.Console.OIDC.ClientID == ""):
		return errors.New("OIDC_ENABLED: needs OIDC_ISSUER and OIDC_CLIENT_ID")
	case c.Escalation.MaliciousAt < c.Escalation.SuspiciousAt:
		return errors.New("ESCALATION_MALICIOUS_SCORE: must not be below ESCALATION_SUSPICIOUS_SCORE")
	case c.ReportRetention > 0 && c.ReportRetention < c.HardCutoff:
		return errors.New("JOB_REPORT_RETENTION_DAYS: must not be below SCORE_REPORT_HARD_CUTOFF_DAYS")
	}
	return errors.Join(c.TLS.check(), c.DNSBL.check())
}

// Settings returns every declaration.
func Settings() []Setting { return slices.Concat(new(Config).settings(), new(Client).settings()) }
