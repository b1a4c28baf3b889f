package console_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/servertest"
)

// listEveryReport has one report of spam list an address, and returns the policy's page.
func listEveryReport(t *testing.T, s *servertest.Server) string {
	return fmt.Sprint("/app/policies/", changeModerate(t, s, api.PolicyInput{Thresholds: api.Thresholds{"spam": 0.5}}).ID)
}

func setFields(form url.Values, pairs ...string) url.Values {
	for i := 0; i < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return form
}

func TestPolicyKeepsItsTrustRules(t *testing.T) {
	s, v := startSignedIn(t)
	path := listEveryReport(t, s)
	v.expectPage(v.post(path, setFields(v.editForm(path), "min_reporters", "2", "ipv4_network.prefix", "24", "ipv4_network.min_addresses", "5",
		"ipv6_network.prefix", "64", "ipv6_network.min_addresses", "3", "ipv6_network.min_score", "0.25")), 200, "Saved.")
	v.expectPage(v.get("/app/policies"), 200, "1 2 IPv4: a /24 with 5 addresses IPv6: a /64 with 3 addresses of score 0.25")

	saved := changeModerate(t, s, api.PolicyInput{})
	v.expectPage(v.post(path, v.editForm(path)), 200, "Saved.")
	if again := changeModerate(t, s, api.PolicyInput{}); !reflect.DeepEqual(again, saved) {
		t.Fatalf("saving the form as it came turns\n%+v into\n%+v", saved, again)
	}
	v.expectPage(v.post(path, setFields(v.editForm(path), "min_reporters", "", "ipv4_network.prefix", "", "ipv4_network.min_addresses", "")), 200, "Saved.")
	if p := changeModerate(t, s, api.PolicyInput{}); p.MinReporters != 1 || p.IPv4Network != nil || p.IPv6Network == nil {
		t.Fatalf("emptying the IPv4 rule gives %+v", p)
	}
}

func TestBadNetworkRuleIsMarked(t *testing.T) {
	s, v := startSignedIn(t)
	path := listEveryReport(t, s)
	for want, pairs := range map[string][]string{
		"IPv4 addresses needed This is required":   {"ipv4_network.prefix", "24"},
		"IPv6 network length This is required":     {"ipv6_network.min_score", "1"},
		"IPv4 network length This must be a whole": {"ipv4_network.prefix", "x", "ipv4_network.min_addresses", "2"},
		"IPv4 network length This must be from 16": {"ipv4_network.prefix", "8", "ipv4_network.min_addresses", "2"},
		"Witnesses needed This must be from 1":     {"min_reporters", "0"},
	} {
		v.expectPage(v.post(path, setFields(v.editForm(path), pairs...)), 400, want, "See the marked fields.")
		v.expectPage(v.post(path+"/backtest", setFields(v.editForm(path), pairs...)), 400, want, "These values cannot be tested")
	}
}

func TestPreviewFollowsTrustRules(t *testing.T) {
	s, v := startSignedIn(t)
	path := listEveryReport(t, s)
	s.Report("192.0.2.1", "spam")
	s.Report("192.0.2.9", "spam")
	v.expectPage(v.post(path+"/preview-proxy", setFields(v.editForm(path), "min_reporters", "2")), 200, "add 0 and remove 2")
	v.expectPage(v.post(path+"/preview-proxy", setFields(v.editForm(path), "ipv4_network.prefix", "24", "ipv4_network.min_addresses", "2")), 200, `"lines":"192.0.2.0/24"`)
}

// reportRotation sends seven reports, of which only the last repeats an address.
func reportRotation(s *servertest.Server) {
	for _, ip := range []string{"192.0.2.1", "192.0.2.3", "192.0.2.5", "192.0.2.7", "2001:db8::1", "2001:db8::3", "192.0.2.1"} {
		s.Report(ip, "spam")
		s.Advance(time.Minute)
	}
}

func TestBacktestComparesSavedWithUnsaved(t *testing.T) {
	s, v := startSignedIn(t)
	path := listEveryReport(t, s)
	reportRotation(s)
	v.expectPage(v.get(path), 200, "It leaves out manual blocks", "!Most lines")
	v.expectPage(v.post(path+"/backtest", setFields(v.editForm(path), "description", "new")), 200,
		"From 3 May 2030, 00:00 UTC to 1 Jun 2030, 10:07 UTC", "no unsaved change", "Figure Saved Reports 7 Stopped 1 14.3% Most lines 6", "!Unsaved")

	form := setFields(v.editForm(path), "backtest_days", "7", "description", "<b>typed", "ipv4_network.prefix", "24", "ipv4_network.min_addresses", "2",
		"ipv6_network.prefix", "64", "ipv6_network.min_addresses", "2")
	page := v.post(path+"/backtest", form)
	v.expectPage(page, 200, "From 26 May 2030", "Reports 7 7 none Stopped 1 14.3% 3 42.9% +2 Most lines 6 2 −4",
		"Most IPv4 addresses covered 4 256 +252 Most IPv6 addresses covered 2 1.8e+19",
		"IPv4 addresses covered 0 100 200 300", "2030-06-01 7 1 3 6 2 4 256", "!That did not work")
	for _, kept := range []string{`value="&lt;b&gt;typed"`, `name="ipv4_network.prefix" type="number" value="24"`, `value="7" selected`} {
		if !strings.Contains(page.Body.String(), kept) {
			t.Errorf("the page has lost %s", kept)
		}
	}
	if p := changeModerate(t, s, api.PolicyInput{}); p.IPv4Network != nil {
		t.Error("the backtest saved the form")
	}
	v.expectPage(v.post(path+"/backtest", setFields(form, "backtest_days", "365")), 200, "From 2 Jun 2029")
	v.expectPage(v.post(path+"/backtest", setFields(form, "backtest_days", "-1")), 400, "must be 7, 30, 90 or 365")
	v.expectPage(v.post("/app/policies/99/backtest", form), 404)
}

// standIn answers the API's requests for which it returns something, and passes on the rest.
type standIn func(*http.Request) *http.Response

func (answer standIn) RoundTrip(r *http.Request) (*http.Response, error) {
	if response := answer(r); response != nil {
		return response, nil
	}
	return http.DefaultTransport.RoundTrip(r)
}

func startWithStandIn(t *testing.T, answer standIn) (*servertest.Server, *visitor) {
	s, v := start(t, client.WithHTTPClient(&http.Client{Transport: answer}))
	v.signIn("admin", "password", "")
	return s, v
}

func jsonResponse(status int, body string) *http.Response {
	return &http.Response{StatusCode: status, Header: http.Header{"Content-Type": {"application/json"}}, Body: io.NopCloser(strings.NewReader(body))}
}

func TestBacktestWhileAnotherRuns(t *testing.T) {
	s, v := startWithStandIn(t, func(r *http.Request) *http.Response {
		if strings.HasSuffix(r.URL.Path, "/backtest") {
			return jsonResponse(http.StatusConflict, `{"error":"backtest_running"}`)
		}
		return nil
	})
	path := listEveryReport(t, s)
	v.expectPage(v.post(path+"/backtest", v.editForm(path)), 409, "Another backtest is running", "Thresholds")
}

func TestLeavingCancelsTheBacktest(t *testing.T) {
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	started := 0
	s, v := startWithStandIn(t, func(r *http.Request) *http.Response {
		if strings.HasSuffix(r.URL.Path, "/backtest") {
			started++
			leave()
			if r.Context().Err() == nil {
				t.Error("the request to the API goes on")
			}
		}
		return nil
	})
	path := listEveryReport(t, s)
	form := setFields(v.editForm(path), "min_reporters", "2", "csrf_token", v.token(path))
	request := httptest.NewRequestWithContext(ctx, "POST", path+"/backtest", strings.NewReader(form.Encode()))
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	for _, cookie := range v.cookies {
		request.AddCookie(cookie)
	}
	v.console.ServeHTTP(httptest.NewRecorder(), request)
	if started != 1 {
		t.Errorf("%d backtests were started", started)
	}
}
