package console_test

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/servertest"
)

// flood has a new reporter name 192.0.2.1, which counts, and then .3 and .5, which are held. It returns the reporter's page.
func flood(t *testing.T, s *servertest.Server, name string) string {
	created := servertest.Must(s.Admin.Reporters().Create(t.Context(), api.ReporterInput{Name: &name, MaxAddressesPerHour: api.Set(1)}))
	reporter := s.Client(s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: name}))
	for _, ip := range []string{"192.0.2.1", "192.0.2.3", "192.0.2.5"} {
		servertest.Must(reporter.Report(t.Context(), api.Report{IP: ip, Category: "spam"}))
		s.Advance(time.Minute)
	}
	return fmt.Sprint("/app/reporters/", created.ID)
}

func expectList(t *testing.T, s *servertest.Server, want string) {
	t.Helper()
	if list := strings.Join(strings.Fields(s.List()), " "); list != want {
		t.Fatalf("the list is %q, not %q", list, want)
	}
}

var hiddenInput = regexp.MustCompile(`<input type="hidden" name="([^"]+)" value="([^"]*)">`)

// button returns where a page's button posts, and what.
func (v *visitor) button(page fmt.Stringer, label string) (string, url.Values) {
	v.t.Helper()
	found := regexp.MustCompile(`<form method="post" action="([^"]+)"[^>]*>((?:<input[^>]*>)*)<button[^>]*>` + label + `<`).FindStringSubmatch(page.String())
	if found == nil {
		v.t.Fatalf("there is no button %q", label)
	}
	form := url.Values{}
	for _, field := range hiddenInput.FindAllStringSubmatch(found[2], -1) {
		form.Set(field[1], field[2])
	}
	return found[1], form
}

func TestReporterKeepsItsLimit(t *testing.T) {
	_, v := startSignedIn(t)
	const path = "/app/reporters/2"
	v.expectPage(v.post("/app/reporters", url.Values{"name": {"new"}, "max_addresses_per_hour": {"1500"}}), 200, "web 1.00 no limit", "new 1.00 1,500")
	v.expectPage(v.post(path, v.editForm(path)), 200, "Saved.", "!Held since", "!Release")
	v.expectPage(v.get("/app/reporters"), 200, "new 1.00 1,500")
	v.expectPage(v.post(path, setFields(v.editForm(path), "max_addresses_per_hour", "0")), 400, "Most addresses per hour This must be")
	v.expectPage(v.post(path, setFields(v.editForm(path), "max_addresses_per_hour", "")), 200, "Saved.")
	v.expectPage(v.get("/app/reporters"), 200, "new 1.00 no limit")
}

func TestReleaseIsPreviewedFirst(t *testing.T) {
	s, v := startSignedIn(t)
	listEveryReport(t, s)
	path := flood(t, s, "<b>x")
	v.expectPage(v.get("/app/reporters"), 200, "<b>x held 1.00 1")
	v.expectPage(v.get("/app/ips/192.0.2.3"), 200, "report counts nothing yet spam <b>x held")
	page := v.get(path)
	v.expectPage(page, 200, "A reporter is held: <b>x", "Held since 1 Jun 2030, 10:01 UTC")

	review := v.post(v.button(page.Body, "Release"))
	v.expectPage(review, 200, "Release <b>x?", "lets 2 held entries count", "moderate 2 lines 192.0.2.3, 192.0.2.5 nothing 3")
	expectList(t, s, "192.0.2.1")
	v.expectPage(v.post(v.button(review.Body, "Release")), 200, "Released 2 entries.", "!is held", "!Held since")
	expectList(t, s, "192.0.2.1 192.0.2.3 192.0.2.5")
	v.expectPage(v.get("/app/audit"), 200, "system reporter.held It passed its limit", "reporter.released What was held now counts reporter 2")

	// These buttons are on a page from before the release.
	v.expectPage(v.post(v.button(page.Body, "Release")), 409, "this reporter is not held")
	v.expectPage(v.post(v.button(page.Body, "Retract what is held")), 409, "this reporter is not held")
}

func TestRetractWhatIsHeldAndUndo(t *testing.T) {
	s, v := startSignedIn(t)
	listEveryReport(t, s)
	path := flood(t, s, "<b>x")
	review := v.post(v.button(v.get(path).Body, "Retract what is held"))
	v.expectPage(review, 200, "Retract from <b>x?", "This voids 2 held entries. It ends the hold", "moderate nothing nothing 1", "is held")
	done := v.post(v.button(review.Body, "Retract"))
	v.expectPage(done, 200, "Voided 2 entries. The hold has ended.", "2 in force It ended a hold. Undoing it brings the hold back.", "!is held")
	v.expectPage(v.get("/app/reporters/1"), 200, "!Retractions")

	review = v.post(v.button(done.Body, "Undo"))
	v.expectPage(review, 200, "This brings back 2 entries", "!is held")
	v.expectPage(v.post(v.button(review.Body, "Undo the retraction")), 200, "The retraction was undone. The hold is back.", "A reporter is held", "2 undone", "!Undo")
	expectList(t, s, "192.0.2.1")
	v.expectPage(v.get("/app/audit"), 200, "reporter.retraction_undone What was voided is back")
	v.expectPage(v.post(path+"/retractions/9/undo", url.Values{}), 404)
}

func TestRetractSinceATime(t *testing.T) {
	s, v := startSignedIn(t)
	listEveryReport(t, s)
	path := flood(t, s, "flood") + "/retract/preview"
	v.expectPage(v.post(path, url.Values{"since": {""}}), 400, "Received since (UTC) This is required.")
	v.expectPage(v.post(path, url.Values{"since": {"2031-01-01T00:00"}}), 400, "Received since (UTC) This must not be in the future.")
	v.expectPage(v.post(path, url.Values{"since": {"2030-06-01T10:02"}}), 200, "This voids 1 entry received since 1 Jun 2030, 10:02 UTC. The reporter stays held")

	review := v.post(path, url.Values{"since": {"2030-06-01T09:00"}})
	v.expectPage(review, 200, "This voids 3 entries", "It ends the hold", "moderate nothing 1 line 192.0.2.1 0")
	expectList(t, s, "192.0.2.1")
	v.expectPage(v.post(v.button(review.Body, "Retract")), 200, "Voided 3 entries. The hold has ended.")
	expectList(t, s, "")
}

func TestBannerNamesAFewHeldReporters(t *testing.T) {
	s, v := startSignedIn(t)
	v.expectPage(v.get("/app/me"), 200, "!held")
	first := flood(t, s, "a")
	flood(t, s, "b")
	page := v.get("/app/me")
	v.expectPage(page, 200, "2 reporters are held: a and b .")
	if !strings.Contains(page.Body.String(), `<a href="`+first+`">a</a>`) {
		t.Error("the banner does not link to the reporter")
	}
	for _, name := range []string{"c", "d", "e"} {
		flood(t, s, name)
	}
	v.expectPage(v.get("/app/nowhere"), 404, "5 reporters are held: a , b , c and 2 more .")
	v.expectPage(v.get("/app/reporters?held=true"), 200, "e held 1.00 1", "!web 1.00")
	v.post("/logout", url.Values{})
	v.expectPage(v.get("/login"), 200, "!held")
}

func TestPageOutlivesItsBanner(t *testing.T) {
	s, v := startWithStandIn(t, func(r *http.Request) *http.Response {
		if r.URL.Query().Has("held") {
			return jsonResponse(http.StatusInternalServerError, `{"error":"internal"}`)
		}
		return nil
	})
	v.expectPage(v.get(flood(t, s, "flood")), 200, "Held since", "!is held:")
}

func TestViewerSeesButCannotDecide(t *testing.T) {
	user := &impersonator{}
	s, v := start(t, client.WithHTTPClient(&http.Client{Transport: user}))
	v.signIn("admin", "password", "")
	policy, path := listEveryReport(t, s), flood(t, s, "flood")
	servertest.Must(s.Admin.Retract(t.Context(), 2, api.RetractInput{Since: s.Now().Add(-time.Minute)}))
	for _, role := range []api.Role{api.RoleViewer, api.RoleOperator} {
		group := string(role)
		servertest.Must(s.Admin.RoleMappings().Create(t.Context(), api.RoleMappingInput{GroupID: &group, Role: &role}))
		user.userID = servertest.Must(s.Client(servertest.ServiceToken).SignInOIDC(t.Context(), api.OIDCSignIn{Subject: group, DisplayName: group, Groups: []string{group}})).UserID

		v.expectPage(v.get(path), 200, "A reporter is held", "An admin can release or retract it.", "in force", "!Release", "!Retract since", "!Undo")
		for _, action := range []string{"/release", "/release/preview", "/retract", "/retract/preview", "/retractions/1/undo"} {
			v.expectPage(v.post(path+action, url.Values{"only_held": {"on"}}), 403)
		}
		v.expectPage(v.post(policy+"/backtest", url.Values{"backtest_days": {"90"}}), 200, "Figure Saved Reports 1", "!unsaved")
		v.expectPage(v.get("/app/networks"), 200, "192.0.2.0/24")
	}
}

func TestWebhookCanIgnoreReporters(t *testing.T) {
	s, v := startSignedIn(t)
	const path = "/app/webhooks/1"
	servertest.Must(s.Admin.Webhooks().Create(t.Context(), api.WebhookInput{URL: new(s.URL + "/hook")}))
	form := v.editForm(path)
	for _, want := range []bool{true, false} {
		v.expectPage(v.post(path, form), 200, "Saved.")
		if got := servertest.Must(s.Admin.Webhooks().Get(t.Context(), 1)); got.ReporterEvents != want || !got.HostEvents {
			t.Fatalf("saving %v gives %+v", form, got)
		}
		form.Del("reporter_events")
	}
}

func TestHostSaysThatItsReporterIsHeld(t *testing.T) {
	s, v := startSignedIn(t)
	invite := servertest.Must(s.Admin.Invites().Create(t.Context(), api.InviteInput{URL: &s.URL}))
	join := api.JoinInput{Code: invite.Code, Name: "host", ReporterToken: api.NewToken(api.TokenReporter), ConsumerToken: api.NewToken(api.TokenConsumer)}
	servertest.Must(s.Client("").Join(t.Context(), join))
	servertest.Must(s.Admin.Reporters().Update(t.Context(), 2, api.ReporterInput{MaxAddressesPerHour: api.Set(1)}))
	for _, ip := range []string{"192.0.2.1", "192.0.2.3"} {
		servertest.Must(s.Client(join.ReporterToken).Report(t.Context(), api.Report{IP: ip, Category: "spam"}))
	}
	v.expectPage(v.get("/app/hosts"), 200, "held Its reports count nothing. 2")
}
