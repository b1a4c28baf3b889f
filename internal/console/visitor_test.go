package console_test

import (
	"html"
	"io"
	"log/slog"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/console"
	"github.com/irdb-project/irdb/internal/servertest"
)

// The Argon2 reference implementation's hash of "password", escaped for Docker Compose.
const passwordHash = "$$argon2id$$v=19$$m=256,t=2,p=1$$c29tZXNhbHQ$$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"

// visitor keeps cookies as a browser does.
type visitor struct {
	t       testing.TB
	console http.Handler
	addr    string
	cookies map[string]*http.Cookie
}

func start(t testing.TB, options ...client.Option) (*servertest.Server, *visitor) {
	return startWith(t, servertest.Settings{"OUTBOUND_ALLOW_PRIVATE": "true"}, options...)
}

func startWith(t testing.TB, settings servertest.Settings, options ...client.Option) (*servertest.Server, *visitor) {
	s := servertest.Start(t, settings)
	c := console.New(console.Options{
		API: s.Client(servertest.ServiceToken).With(options...), APIAddressFor: func(reached string) console.APIAddress {
			// httptest names the first host, unless a test does.
			return console.APIAddress{URL: strings.Replace("http://"+reached, "http://example.com", s.URL, 1), OwnCA: reached == "own-ca.lan"}
		},
		Settings: config.Console{Environment: "production"}, Now: s.Now, Logger: slog.New(slog.DiscardHandler),
		LocalAdmin: config.LocalAdmin{Enabled: true, Username: "admin", PasswordHash: passwordHash},
	})
	return s, &visitor{t, c, "192.0.2.1:1", map[string]*http.Cookie{}}
}

func (v *visitor) do(method, path string, form url.Values, headers ...string) *httptest.ResponseRecorder {
	return v.send(method, path, form.Encode(), headers...)
}

func (v *visitor) send(method, path, body string, headers ...string) *httptest.ResponseRecorder {
	request, response := httptest.NewRequestWithContext(v.t.Context(), method, path, strings.NewReader(body)), httptest.NewRecorder()
	request.RemoteAddr = v.addr
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	for _, cookie := range v.cookies {
		request.AddCookie(cookie)
	}
	v.console.ServeHTTP(response, request)
	for _, line := range response.Header()["Set-Cookie"] {
		cookie := servertest.Must(http.ParseSetCookie(line))
		v.cookies[cookie.Name] = cookie
	}
	return response
}

var tokenInPage = regexp.MustCompile(`name="csrf_token" value="([^"]+)"`)

func (v *visitor) token(page string) string {
	return tokenInPage.FindStringSubmatch(v.do("GET", page, nil).Body.String())[1]
}

func (v *visitor) signIn(name, password, next string) *httptest.ResponseRecorder {
	return v.do("POST", "/login", url.Values{"csrf_token": {v.token("/login")}, "username": {name}, "password": {password}, "next": {next}})
}

func startSignedIn(t *testing.T) (*servertest.Server, *visitor) {
	s, v := start(t)
	v.signIn("admin", "password", "")
	return s, v
}

func (v *visitor) get(path string) *httptest.ResponseRecorder { return v.do("GET", path, nil) }

// post submits a form with its CSRF token, and follows the redirect.
func (v *visitor) post(path string, form url.Values) *httptest.ResponseRecorder {
	form.Set("csrf_token", v.token("/app/me"))
	return v.follow(v.do("POST", path, form))
}

func (v *visitor) follow(response *httptest.ResponseRecorder) *httptest.ResponseRecorder {
	if response.Code == http.StatusSeeOther {
		return v.get(response.Header().Get("Location"))
	}
	return response
}

var (
	htmlTag   = regexp.MustCompile(`<[^>]*>`)
	editInput = regexp.MustCompile(`<input id="edit-[^"]*" name="([^"]+)" type="[^"]+"(?: value="([^"]*)"|( checked))`)
)

// expectPage checks a page's status and its text. A text that starts with "!" must be absent.
func (v *visitor) expectPage(page *httptest.ResponseRecorder, status int, texts ...string) {
	v.t.Helper()
	shown := html.UnescapeString(strings.Join(strings.Fields(htmlTag.ReplaceAllString(page.Body.String(), " ")), " "))
	if page.Code != status {
		v.t.Fatalf("status %d, not %d: %s", page.Code, status, shown)
	}
	for _, text := range texts {
		if absent, negated := strings.CutPrefix(text, "!"); strings.Contains(shown, absent) == negated {
			v.t.Fatalf("expected %q in: %s", text, shown)
		}
	}
}

// editForm returns the values that a browser would submit from an item's page.
func (v *visitor) editForm(path string) url.Values {
	form := url.Values{}
	for _, found := range editInput.FindAllStringSubmatch(v.get(path).Body.String(), -1) {
		form.Set(found[1], html.UnescapeString(found[2]+found[3]))
	}
	return form
}

func (v *visitor) upload(path, content string) *httptest.ResponseRecorder {
	var body strings.Builder
	form := multipart.NewWriter(&body)
	_ = form.WriteField("csrf_token", v.token("/app/me"))
	_, _ = io.WriteString(servertest.Must(form.CreateFormFile("file", "list.txt")), content)
	_ = form.Close()
	return v.follow(v.send("POST", path, body.String(), "Content-Type", form.FormDataContentType()))
}
