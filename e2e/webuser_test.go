package e2e

import (
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

// webUser visits the console without a browser. It keeps cookies and follows redirects.
type webUser struct {
	t       *testing.T
	console string
	client  *http.Client
}

func newWebUser(t *testing.T, consoleURL string) *webUser {
	return &webUser{t: t, console: consoleURL, client: &http.Client{Jar: must(cookiejar.New(nil))}}
}

// webPage is where a request ended, after its redirects.
type webPage struct {
	status int
	path   string
	// body is HTML with its entities decoded.
	body string
}

func (u *webUser) send(method, path string, form url.Values) webPage {
	u.t.Helper()
	request := must(http.NewRequestWithContext(u.t.Context(), method, u.console+path, strings.NewReader(form.Encode())))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := u.client.Do(request)
	if err != nil {
		u.t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	return webPage{response.StatusCode, response.Request.URL.Path, html.UnescapeString(string(must(io.ReadAll(response.Body))))}
}

func (u *webUser) get(path string) webPage { return u.send(http.MethodGet, path, nil) }

var csrfInput = regexp.MustCompile(`name="csrf_token" value="([^"]+)"`)

// post sends a form, with the CSRF token of the sign-in page or of the page that it leads to.
func (u *webUser) post(path string, form url.Values) webPage {
	form.Set("csrf_token", csrfInput.FindStringSubmatch(u.get("/login").body)[1])
	return u.send(http.MethodPost, path, form)
}

func (u *webUser) signInLocally(s *server) {
	_, password, _ := strings.Cut(strings.TrimSpace(s.awaitLine("password: ")), "password: ")
	u.post("/login", url.Values{"username": {"admin"}, "password": {password}})
}
