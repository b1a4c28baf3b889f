package console_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/console"
	"github.com/irdb-project/irdb/internal/server"
	"github.com/irdb-project/irdb/internal/servertest"
)

// The reference implementation's hash of "password", as Docker Compose needs it written.
const passwordHash = "$$argon2id$$v=19$$m=256,t=2,p=1$$c29tZXNhbHQ$$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"

// visitor keeps cookies as a browser does.
type visitor struct {
	t       testing.TB
	console http.Handler
	addr    string
	cookies map[string]*http.Cookie
}

func start(t testing.TB, options ...client.Option) (*servertest.Server, *visitor) {
	s := servertest.Start(t, servertest.Settings{"OUTBOUND_ALLOW_PRIVATE": "true"})
	c := console.New(console.Options{
		API: s.Client(servertest.ServiceToken).With(options...), APIURL: s.URL,
		Settings: config.Console{Environment: "production"}, Now: s.Now, Logger: slog.New(slog.DiscardHandler),
		LocalAdmin: config.LocalAdmin{Enabled: true, Username: "admin", PasswordHash: passwordHash},
	})
	return s, &visitor{t, c, "192.0.2.1:1", map[string]*http.Cookie{}}
}

func (v *visitor) do(method, path string, form url.Values, headers ...string) *httptest.ResponseRecorder {
	return v.send(method, path, form.Encode(), headers...)
}

func (v *visitor) send(method, path, body string, headers ...string) *httptest.ResponseRecorder {
	request, answer := httptest.NewRequestWithContext(v.t.Context(), method, path, strings.NewReader(body)), httptest.NewRecorder()
	request.RemoteAddr = v.addr
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	for _, cookie := range v.cookies {
		request.AddCookie(cookie)
	}
	v.console.ServeHTTP(answer, request)
	for _, line := range answer.Header()["Set-Cookie"] {
		cookie := servertest.Must(http.ParseSetCookie(line))
		v.cookies[cookie.Name] = cookie
	}
	return answer
}

var tokenInPage = regexp.MustCompile(`name="csrf_token" value="([^"]+)"`)

func (v *visitor) token(page string) string {
	return tokenInPage.FindStringSubmatch(v.do("GET", page, nil).Body.String())[1]
}

func (v *visitor) signIn(name, password, next string) *httptest.ResponseRecorder {
	return v.do("POST", "/login", url.Values{"csrf_token": {v.token("/login")}, "username": {name}, "password": {password}, "next": {next}})
}

func TestFailedSignInsGetTheirStatus(t *testing.T) {
	_, v := start(t)
	for range 5 {
		v.sees(v.signIn("admin", "wrong", ""), 401, "The user name or the password is wrong.")
	}
	throttled := v.signIn("admin", "password", "")
	v.sees(throttled, 429, "Try again in 60 seconds.")
	if wait := throttled.Header().Get("Retry-After"); wait != "60" {
		t.Errorf("Retry-After is %q", wait)
	}
	v.addr = "192.0.2.1:2"
	v.sees(v.signIn("admin", "password", ""), 429)
	v.addr = "192.0.2.2:1"
	v.sees(v.signIn("admin", "password", ""), 303)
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
		v.sees(v.signIn("admin", "guess", ""), 503, "The API is unreachable.", "Username")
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
	if v.cookies[session] = cookie; v.do("GET", "/app/me", nil).Code != 303 {
		t.Error("the session outlives signing out")
	}
}

func BenchmarkPagesAtMillion(b *testing.B) {
	s, v := start(b)
	addrs := s.LoadRandom(1_000_000)
	v.signIn("admin", "password", "")
	for name, path := range map[string]string{
		"dashboard": "/app/dashboard", "search": "/app/ips", "search by text": "/app/ips?q=%2513.%25", "address": "/app/ips/" + addrs[0],
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				// A write before each, so that nothing comes from a cache.
				s.Report(addrs[0], "spam")
				if got := v.do("GET", path, nil); got.Code != 200 {
					b.Fatal(got.Code)
				}
			}
		})
	}
}
