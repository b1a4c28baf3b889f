package e2e

import (
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/servertest"
)

const dashboard = "/app/dashboard"

func TestUserInfo(t *testing.T) {
	p := startProvider(t)
	h := newHost(t, p.settings()...)
	keys, s := h.tokens("moderate"), h.serve()
	admin := s.client(keys.admin)
	must(admin.RoleMappings().Create(t.Context(), api.RoleMappingInput{GroupID: new("admins"), Role: new(api.RoleAdmin)}))
	thin := account{"sub": "1"}
	full := account{"sub": "1", "name": "First Admin", "email": "first@example.com", "groups": []string{"admins"}}
	requireStored := func(when string) {
		t.Helper()
		if user := must(admin.Users().Get(t.Context(), 1)); user.Role != api.RoleAdmin || user.DisplayName != "First Admin" || user.Email != "first@example.com" {
			t.Fatalf("%s, the user is %+v", when, user)
		}
	}
	p.signIn(t, s.ConsoleURL, thin, full)
	requireStored("with all claims in UserInfo")
	p.signIn(t, s.ConsoleURL, full, account{"sub": "1", "name": "Other", "groups": []string{"others"}})
	requireStored("with other claims in UserInfo than in the token")

	for when, userInfo := range map[string]account{
		"with UserInfo away": nil, "with no subject": {"groups": []string{}}, "with another subject": {"sub": "2", "name": "Other"},
	} {
		user, page := p.signIn(t, s.ConsoleURL, thin, userInfo)
		if page.status != 502 || !strings.Contains(page.body, "groups are unknown") || user.get(dashboard).path != "/login" {
			t.Errorf("%s, a token without groups ends at %s with %d", when, page.path, page.status)
		}
		requireStored(when)
		if _, page := p.signIn(t, s.ConsoleURL, full, userInfo); page.path != dashboard || !strings.Contains(page.body, "ID token alone") {
			t.Errorf("%s, a token with groups ends at %s with %d", when, page.path, page.status)
		}
		requireStored(when)
	}
	if s.awaitLine("cannot serve"); strings.Contains(s.output(), "Bearer ey") {
		t.Error("the log holds an access token")
	}

	s.stop()
	if _, page := p.signIn(t, h.with("OIDC_USERINFO=false").serve().ConsoleURL, account{"sub": "2"}, nil); page.path != dashboard {
		t.Errorf("with UserInfo turned off, a sign-in ends at %s with %d", page.path, page.status)
	}
}

func TestHostedDomains(t *testing.T) {
	p := startProvider(t)
	for domains, hint := range map[string]string{"example.com": "example.com", "example.org,example.com": "*"} {
		s := newHost(t, p.settings("OIDC_HOSTED_DOMAINS="+domains)...).serve()
		for _, c := range []struct {
			idToken account
			status  int
		}{
			{account{"sub": "1", "hd": "Example.com"}, 200},
			{account{"sub": "2", "hd": "notexample.com"}, 403},
			{account{"sub": "3", "email": "personal@example.com"}, 403},
		} {
			user, page := p.signIn(t, s.ConsoleURL, c.idToken, account{"sub": c.idToken["sub"], "hd": "example.com"})
			if signedIn := user.get(dashboard).path == dashboard; page.status != c.status || signedIn != (c.status == 200) {
				t.Errorf("%v gets %d, and is signed in: %t", c.idToken, page.status, signedIn)
			}
		}
		p.mu.Lock()
		if got := p.authorization.Get("hd"); got != hint {
			t.Errorf("for %s, the provider is sent hd=%s", domains, got)
		}
		p.mu.Unlock()
	}
}

func TestSignOutNamesTheIDToken(t *testing.T) {
	p := startProvider(t)
	s := newHost(t, p.settings()...).serve()
	user, _ := p.signIn(t, s.ConsoleURL, account{"sub": "7"}, account{"sub": "7"})
	link := regexp.MustCompile(`href="([^"]+)">Sign out at`).FindStringSubmatch(user.post("/logout", url.Values{}).body)[1]
	query := must(url.Parse(link)).Query()
	hint, err := p.Keypair.VerifyJWT(query.Get("id_token_hint"), p.Now)
	if err != nil || hint.Claims.(jwt.MapClaims)["nonce"] == nil || query.Get("client_id") != p.ClientID || query.Get("tenant") != "main" {
		t.Fatalf("the link is %s: %v", link, err)
	}
	if user.get(dashboard).path != "/login" || strings.Contains(user.get("/login?signed_out").body, "id_token_hint") {
		t.Error("the session or its ID token outlives the sign-out")
	}
}

// The sessions are on two replicas and on a console of its own, and are idle meanwhile.
func TestDeactivatingAUserEndsTheirSessionsForGood(t *testing.T) {
	p := startProvider(t)
	h := newHost(t, p.settings("UI_SERVICE_TOKEN="+servertest.ServiceToken)...)
	keys, first, second := h.tokens("moderate"), h.serve(), h.serve()
	alone := h.await(start(t, h.with("API_BASE_URL="+second.URL).command(binary, "ui")))
	signInEverywhere := func(who account) (users []*webUser) {
		for _, s := range []*server{first, second, alone} {
			user, page := p.signIn(t, s.ConsoleURL, who, who)
			if page.path != dashboard {
				t.Fatalf("a sign-in ends at %s with %d", page.path, page.status)
			}
			users = append(users, user)
		}
		return users
	}
	old, bystanders := signInEverywhere(account{"sub": "1"}), signInEverywhere(account{"sub": "2"})
	for _, active := range []bool{false, true} {
		must(first.client(keys.admin).Users().Update(t.Context(), 1, api.UserInput{Active: &active}))
	}
	fresh := signInEverywhere(account{"sub": "1"})
	for i := range old {
		got := [3]string{old[i].get(dashboard).path, fresh[i].get(dashboard).path, bystanders[i].get(dashboard).path}
		if got != [3]string{"/login", dashboard, dashboard} {
			t.Errorf("on console %d, the old session, the new one and another user's end at %q", i, got)
		}
	}

	second.stop()
	restarted := h.serve().client(servertest.ServiceToken)
	if _, err := restarted.With(client.WithSession(1, 0)).Me(t.Context()); client.StatusOf(err) != 403 {
		t.Errorf("after a restart, the old session gets %v", err)
	}
	if _, err := restarted.With(client.WithActingUser(1)).Me(t.Context()); err != nil {
		t.Errorf("a front end that names no generation gets %v", err)
	}
}

func TestTheConsoleShowsAViewerNoSecrets(t *testing.T) {
	p := startProvider(t)
	h := newHost(t, p.settings()...)
	keys, s := h.tokens("moderate"), h.serve()
	admin := s.client(keys.admin)
	colleague := account{"sub": "secret-subject", "email": "secret-email@example.com", "name": "secret-name", "groups": []string{"secret-group"}}
	p.signIn(t, s.ConsoleURL, colleague, colleague)
	must(admin.Webhooks().Create(t.Context(), api.WebhookInput{URL: new("https://secret-receiver.invalid/"), Active: new(false)}))
	feed := must(admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("partner")}))
	must(admin.UploadFeed(t.Context(), feed.ID, strings.NewReader("45.1.2.0/23\n")))
	must(admin.Policies().Update(t.Context(), 2, api.PolicyInput{FeedIDs: []int64{feed.ID}}))
	secret, link := regexp.MustCompile(`secret-[a-z]+|45\.1\.2\.0/23|irdb_adm_\w+`), regexp.MustCompile(`href="(/app/[^"?#]*)"`)

	for _, role := range []api.Role{api.RoleViewer, api.RoleOperator, api.RoleAdmin} {
		must(admin.RoleMappings().Create(t.Context(), api.RoleMappingInput{GroupID: new(string(role)), Role: &role}))
		who := account{"sub": string(role), "groups": []string{string(role)}}
		user, _ := p.signIn(t, s.ConsoleURL, who, who)
		paths := []string{dashboard, "/app/ips/45.1.3.4", "/app/policies/2/preview-proxy", "/app/users/1", "/app/webhooks/1", "/app/feeds/1", "/app/tokens"}
		visited, found := map[string]bool{}, map[string]string{}
		for i := 0; i < len(paths); i++ {
			if visited[paths[i]] {
				continue
			}
			visited[paths[i]] = true
			body := user.get(paths[i]).body
			for _, match := range secret.FindAllString(body, -1) {
				found[match] = paths[i]
			}
			for _, match := range link.FindAllStringSubmatch(body, -1) {
				paths = append(paths, match[1])
			}
		}
		if !visited["/app/audit"] || (len(found) > 0) != (role == api.RoleAdmin) {
			t.Errorf("on %d pages, the %s finds %v", len(visited), role, found)
		}
	}
}
