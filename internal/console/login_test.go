package console_test

import (
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/console"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestFailedSignInsGetTheirStatus(t *testing.T) {
	_, v := start(t)
	for range 5 {
		v.expectPage(v.signIn("admin", "wrong", ""), 401, "The user name or the password is wrong.")
	}
	throttled := v.signIn("admin", "password", "")
	v.expectPage(throttled, 429, "Try again in 60 seconds.")
	if wait := throttled.Header().Get("Retry-After"); wait != "60" {
		t.Errorf("Retry-After is %q", wait)
	}
	v.expectPage(v.signIn("root", "password", ""), 401)
	v.addr = "192.0.2.1:2"
	v.expectPage(v.signIn("admin", "password", ""), 429)
	v.addr = "192.0.2.2:1"
	v.expectPage(v.signIn("admin", "password", ""), 303)
}

func TestUncheckedPasswordGets503(t *testing.T) {
	down := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) })
	c := console.New(console.Options{
		API: server.InProcess(down, servertest.ServiceToken), Now: time.Now, Logger: slog.New(slog.DiscardHandler),
		LocalAdmin: config.LocalAdmin{Enabled: true, Username: "admin"},
	})
	v := &visitor{t, c, "192.0.2.1:1", map[string]*http.Cookie{}}
	// More attempts than the throttle allows, since these must not count.
	for range 6 {
		v.expectPage(v.signIn("admin", "guess", ""), 503, "The API is unreachable.", "Username")
	}
}

func TestSignInLeadsOnlyToTheConsole(t *testing.T) {
	_, v := start(t)
	for next, want := range map[string]string{
		"/app/ips?q=1": "/app/ips?q=1", "//example.com": "", "https://example.com/app/": "", `/\example.com`: "", `/app/../\example.com`: "", "/app/..//example.com": "",
	} {
		clear(v.cookies)
		if got := v.signIn("admin", "password", next).Header().Get("Location"); got != want && (want != "" || got != "/app/dashboard") {
			t.Errorf("%s leads to %s", next, got)
		}
	}
}

func TestSessionsAndForms(t *testing.T) {
	_, v := start(t)
	const session = "__Host-irdb_session"
	v.cookies[session] = &http.Cookie{Name: session, Value: "planted"}
	earlier := v.token("/login")
	header := v.signIn("admin", "password", "").Header()
	cookie := v.cookies[session]
	if cookie.Value == "planted" || !cookie.Secure || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode ||
		header.Get("Strict-Transport-Security") == "" || strings.Contains(header.Get("Content-Security-Policy"), "unsafe") {
		t.Fatalf("%v, %v", cookie, header)
	}
	block := func(token string, headers ...string) int {
		return v.do("POST", "/app/manual-blocks", url.Values{"csrf_token": {token}, "ip": {"192.0.2.9"}}, headers...).Code
	}
	token := v.token("/app/me")
	if got := [4]int{block(""), block(earlier), block(token, "Sec-Fetch-Site", "cross-site"), block(token)}; got != [4]int{403, 403, 403, 303} {
		t.Errorf("without a token, with an old one, from another site, and as it should be: %v", got)
	}
	v.do("POST", "/logout", url.Values{"csrf_token": {token}})
	v.cookies[session] = cookie
	if v.do("GET", "/app/me", nil).Code != 303 {
		t.Error("the session outlives signing out")
	}
}
