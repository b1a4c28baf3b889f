package config

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func from(values map[string]string) Source { return func(name string) string { return values[name] } }

func TestDefaults(t *testing.T) {
	c, err := Load(from(nil))
	if err != nil {
		t.Fatal(err)
	}
	if c.APIListen != "127.0.0.1:8081" || c.RateLimit != 60 || c.HardCutoff != 365*day || c.RecomputeInterval != 5*time.Minute || !c.SchedulerEnabled {
		t.Fatalf("%+v", c)
	}
}

func TestBadValuesAreAllNamedAndSecretsAreNot(t *testing.T) {
	bad := map[string]string{
		"API_LISTEN": "8081", "TRUSTED_PROXIES": "10.0.0.0/8,proxy", "API_RATE_LIMIT_PER_SECOND": "-1", "LOG_LEVEL": "loud",
		"SCHEDULER_ENABLED": "ture", "SCORE_REPORT_HARD_CUTOFF_DAYS": "0", "OIDC_DEFAULT_ROLE": "root",
		"UI_SERVICE_TOKEN": "hunter2", "DB_URL": "oracle://u:hunter2@h/d", "INTERNAL_JOB_TOKEN_FILE": "/no/such/file",
		"API_BASE_URL": "irdb:hunter2@host",
	}
	_, err := Load(from(bad))
	for name := range bad {
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("the error does not name %s: %v", name, err)
		}
	}
	if err != nil && strings.Contains(err.Error(), "hunter2") {
		t.Errorf("the error shows a secret: %v", err)
	}
}

func TestAURLIsShownWithoutItsCredentials(t *testing.T) {
	for _, mirror := range []string{"http://hunter2@mirror", "http://user:hunter2@mirror"} {
		c, err := Load(from(map[string]string{"GEOIP_BASE_URL": mirror}))
		if shown := fmt.Sprint(c.Effective); err != nil || strings.Contains(shown, "hunter2") || !strings.Contains(shown, "@mirror") {
			t.Errorf("%s: %v", mirror, err)
		}
	}
}

func TestEnvironmentWinsOverDotenv(t *testing.T) {
	t.Chdir(t.TempDir())
	secretFile := filepath.Join(t.TempDir(), "token")
	for path, content := range map[string]string{".env": "DATA_DIR=a\nLOG_FORMAT=text\nINTERNAL_JOB_TOKEN=old\nTRUSTED_PROXY=x\nIRDB_TOKEN_FILE=x", secretFile: "new\n"} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if unknown := fmt.Sprint(UnknownInFile()); unknown != "[TRUSTED_PROXY]" {
		t.Errorf("unknown: %s", unknown)
	}
	t.Setenv("DATA_DIR", "b")
	t.Setenv("INTERNAL_JOB_TOKEN_FILE", secretFile)
	source, err := Environment()
	if err != nil {
		t.Fatal(err)
	}
	c, err := Load(source)
	if err != nil || c.DataDir != "b" || c.LogFormat != "text" || c.InternalJobToken != "new" {
		t.Fatalf("%+v, %v", c, err)
	}
}

const dotenvSample = "\ufeff# note\r\nA=1\r\nexport B = two words # note\nC='#x' # note\nD=\"a 'b'\"\nE=$argon2id$v=19#x\nF= # nothing\n"

func TestDotenv(t *testing.T) {
	got, err := parseDotenv([]byte(dotenvSample))
	want := map[string]string{"A": "1", "B": "two words", "C": "#x", "D": "a 'b'", "E": "$argon2id$v=19#x", "F": ""}
	if err != nil || !maps.Equal(got, want) {
		t.Fatalf("got %q, %v", got, err)
	}
	for _, content := range []string{"A=1\nhunter2", "A=1\nB='hunter2"} {
		if _, err := parseDotenv([]byte(content)); err == nil || !strings.Contains(err.Error(), "line 2") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", content, err)
		}
	}
}

func FuzzDotenv(f *testing.F) {
	f.Add([]byte(dotenvSample))
	f.Fuzz(func(t *testing.T, content []byte) {
		values, _ := parseDotenv(content)
		for name, value := range values {
			if name == "" || strings.ContainsAny(name+value, "\r\n") {
				t.Fatalf("%q = %q", name, value)
			}
		}
	})
}
