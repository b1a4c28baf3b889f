package e2e

import (
	"path"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

const databasePassword = "hunter2-of-the-tests"

// requireMigrate runs "irdb migrate". It must work if failure is empty, and otherwise say that. It returns the messages.
func requireMigrate(t *testing.T, url, failure string) string {
	t.Helper()
	_, messages, err := newHost(t, "DB_URL="+url).try(binary, "migrate")
	if (err == nil) != (failure == "") || !strings.Contains(messages, failure) || strings.Contains(messages, databasePassword) {
		t.Errorf("%s: %v, %q; want the failure %q", url, err, messages, failure)
	}
	return messages
}

func TestDatabaseTLS(t *testing.T) {
	for kind, otherScheme := range map[string]string{servertest.MariaDB: "mariadb", servertest.Postgres: "postgresql"} {
		t.Run(kind, func(t *testing.T) {
			ca := servertest.NewCA(t)
			database := servertest.StartDatabaseWithTLS(t, kind, ca)
			name := path.Base(database.Create())
			// Neither user gets in without TLS.
			if kind == servertest.Postgres {
				database.Exec("CREATE USER app SUPERUSER PASSWORD '" + databasePassword + "'")
				database.Exec("CREATE USER holder SUPERUSER")
			} else {
				database.Exec("GRANT ALL ON *.* TO app IDENTIFIED BY '" + databasePassword + "' REQUIRE SSL")
				database.Exec("GRANT ALL ON *.* TO holder REQUIRE X509")
			}
			relay := servertest.StartRelay(t, database.Addr)
			certFile, keyFile := ca.Issue("holder")
			expand := strings.NewReplacer(
				"APP", "app:"+databasePassword, "NAME", strings.Replace(relay.Addr, "127.0.0.1", "localhost", 1)+"/"+name, "ADDR", relay.Addr+"/"+name,
				"HOST", relay.Addr, "OURS", ca.File, "THEIRS", servertest.NewCA(t).File, "CERT", certFile, "KEY", keyFile,
			)
			url := func(rest string) string { return kind + "://" + expand.Replace(rest) }

			requireMigrate(t, otherScheme+"://"+expand.Replace("APP@ADDR?ssl-mode=REQUIRED"), "")
			for rest, failure := range map[string]string{
				"APP@ADDR?sslmode=require":                                   "",
				"APP@ADDR?useSSL=true&requireSSL=true":                       "",
				"APP@ADDR?ssl=true":                                          "",
				"APP@ADDR?tls=skip-verify":                                   "",
				"APP@ADDR?tls=preferred":                                     "",
				"APP@ADDR?ssl-ca=OURS":                                       "",
				"APP@ADDR?sslMode=VERIFY_CA&ssl_ca=OURS":                     "",
				"APP@NAME?ssl-mode=VERIFY_IDENTITY&ssl-ca=OURS":              "",
				"APP@NAME?sslmode=verify-full&sslrootcert=OURS":              "",
				"holder@NAME?tls=true&ssl-ca=OURS&ssl-cert=CERT&ssl-key=KEY": "",
				"holder@ADDR?sslmode=require&sslcert=CERT&sslkey=KEY":        "",
				"holder@ADDR?sslmode=require":                                "the server refused",
				"APP@ADDR?ssl-mode=DISABLED":                                 "the server refused",
				"APP@NAME?tls=true":                                          "unknown CA",
				"APP@NAME?ssl-ca=THEIRS":                                     "unknown CA",
				"APP@NAME?sslmode=verify-ca&sslrootcert=THEIRS":              "unknown CA",
				"APP@ADDR?sslmode=verify-full&sslrootcert=OURS":              "not for the host",
				"app:wrong@ADDR?sslmode=require":                             "refused the user or the password",
				"APP@HOST/missing?sslmode=require":                           "does not exist; create it",
			} {
				requireMigrate(t, url(rest), failure)
			}

			connections := relay.Accepted()
			for rest, failure := range map[string]string{
				"APP@ADDR?ssl-mdoe=REQUIRED":               "unknown parameter ssl-mdoe",
				"APP@ADDR?slmode=require":                  "unknown parameter slmode",
				"APP@ADDR?tsl=true":                        "unknown parameter tsl",
				"APP@ADDR?ssl-mode=REQIRED":                "ssl-mode must be one of",
				"APP@ADDR?useSSL=false&ssl-mode=REQUIRED":  "both on and off",
				"APP@ADDR&sslmode=require":                 "would be ignored",
				"APP@ADDR?timeout=5s;tls=true":             "would be ignored",
				"APP@ADDR?sslrootcert=/missing/ca.pem":     "/missing/ca.pem: no such file",
				"APP@ADDR?sslmode=require&sslrootcert=KEY": "no certificate",
				"APP@ADDR?sslmode=require&sslcert=CERT":    "both sslcert and sslkey",
			} {
				requireMigrate(t, url(rest), failure)
			}
			if relay.Accepted() != connections {
				t.Error("a faulty URL led to a connection")
			}
		})
	}
}

func TestDatabaseSettings(t *testing.T) {
	servertest.OnEachServer(t, func(t *testing.T, database *servertest.Database) {
		url := database.Create()
		if messages := requireMigrate(t, url, ""); strings.Contains(messages, "WARN") {
			t.Errorf("a sound server gets a warning: %s", messages)
		}
		requireWarning := func(url, warning string) {
			t.Helper()
			if messages := requireMigrate(t, url, ""); !strings.Contains(messages, warning) {
				t.Errorf("no warning of %q: %s", warning, messages)
			}
		}
		// This server offers no TLS.
		requireMigrate(t, url+"?ssl-mode=REQUIRED", "TLS")
		requireWarning(url+"?sslmode=prefer", "not encrypted")

		operator := database.Session(t, url)
		if database.Kind == servertest.Postgres {
			requireMigrate(t, url+"?application_name=a%20b&statement_timeout=60000&connect_timeout=9&sslmode=", "")
			operator.Exec("ALTER TABLE log SET UNLOGGED")
			requireWarning(url, "UNLOGGED tables: log")
			operator.Exec("ALTER SYSTEM SET fsync = off", "SELECT pg_reload_conf()")
			eventually(t, "the reload", func() bool { return operator.Value("SHOW fsync") == "off" })
			requireWarning(url, "fsync=off")
			return
		}
		requireMigrate(t, url+"?charset=utf8mb4&parseTime=true&timeout=9s&wait_timeout=600&tx_isolation=%27READ-COMMITTED%27", "")
		operator.Exec("ALTER TABLE marks MODIFY name VARBINARY(200), ENGINE = MyISAM")
		requireWarning(url, "marks has the engine MyISAM")
		operator.Exec("SET GLOBAL innodb_flush_log_at_trx_commit = 2")
		requireWarning(url, "innodb_flush_log_at_trx_commit=2")
	})
}

func TestReadOnlyDatabase(t *testing.T) {
	servertest.OnEachServer(t, func(t *testing.T, database *servertest.Database) {
		url, empty := database.Create(), database.Create()
		setReadOnly := func(value string) {
			database.Exec("ALTER SYSTEM SET default_transaction_read_only = " + value)
			database.Exec("SELECT pg_reload_conf()")
		}
		if database.Kind == servertest.MariaDB {
			// The superuser may write to a read-only server.
			database.Exec("GRANT ALL ON `irdb%`.* TO app@localhost")
			url, empty = strings.Replace(url, "root@", "app@", 1), strings.Replace(empty, "root@", "app@", 1)
			setReadOnly = func(value string) { database.Exec("SET GLOBAL read_only = " + value) }
		}
		h := newHost(t, "DB_URL="+url, "SCHEDULER_ENABLED=false")
		keys, s := h.tokens("moderate"), h.serve()
		reportWorks := func() bool {
			_, err := s.client(keys.reporter).Report(t.Context(), api.Report{IP: "192.0.2.1", Category: "spam"})
			return err == nil
		}
		setReadOnly("ON")
		eventually(t, "a refusal", func() bool { return !reportWorks() })
		s.awaitLine("the server is read-only")
		requireMigrate(t, empty, "the server is read-only")
		h.fails("token create --kind reporter --name late", "the server is read-only")
		setReadOnly("OFF")
		eventually(t, "writes to work again", reportWorks)
	})
}
