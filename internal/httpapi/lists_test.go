package httpapi_test

import (
	"compress/gzip"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/servertest"
)

func block(t *testing.T, s *servertest.Server, cidr string, lasts time.Duration) {
	in := api.OverrideInput{CIDR: &cidr, Reason: new("\"; /system reset\n")}
	if lasts > 0 {
		in.ExpiresAt = api.Set(s.Now().Add(lasts))
	}
	must(s.Admin.ManualBlocks().Create(t.Context(), in))
}

func editPolicy(t *testing.T, s *servertest.Server, changes api.PolicyInput) {
	must(s.Admin.Policies().Update(t.Context(), must(s.Admin.Consumers().Get(t.Context(), 1)).PolicyID, changes))
}

func requireList(t *testing.T, s *servertest.Server, want string) {
	t.Helper()
	if got := s.List(); got != want {
		t.Fatalf("list %q, want %q", got, want)
	}
}

func TestFormats(t *testing.T) {
	s := servertest.Start(t, nil)
	pull := func(query string) servertest.Answer { return s.Do("GET /api/v1/blocklist?"+query, s.ConsumerToken, "") }
	if body := pull("format=edl").Body; !strings.HasPrefix(body, "#") || strings.Count(body, "\n") != 1 {
		t.Errorf("an empty EDL is %q, and must be one comment", body)
	}
	s.Report("::ffff:192.0.2.4", "spam")
	s.Report("192.0.2.5", "spam")
	block(t, s, "2001:db8::1/64", 0)
	const moveAside = ":do { set [find list=irdb] list=irdb-old } on-error={ remove [find list=irdb] }\n"
	const removeOld = "remove [find list=irdb-old]\n"
	for query, want := range map[string]string{
		"format=haproxy":          "192.0.2.4\n192.0.2.5\n2001:db8::/64\n",
		"format=edl&family=6":     "# IRDB blocklist\n2001:db8::/64\n",
		"aggregate=true&family=4": "192.0.2.4/31\n",
		"format=nginx":            "192.0.2.4 1;\n192.0.2.5 1;\n2001:db8::/64 1;\n",
		"format=mikrotik&aggregate=true": "/ip firewall address-list\n" + moveAside + "add list=irdb timeout=7d address=192.0.2.4/31\n" + removeOld +
			"/ipv6 firewall address-list\n" + moveAside + "add list=irdb timeout=7d address=2001:db8::/64\n" + removeOld,
	} {
		if got := pull(query); got.Body != want {
			t.Errorf("%s gives %d %q, want %q", query, got.Status, got.Body, want)
		}
	}
	for query, field := range map[string]string{"format=pf": "format", "family=5": "family", "aggregate=perhaps": "aggregate"} {
		if got := pull(query); got.Status != 400 || !strings.Contains(got.Body, field) {
			t.Errorf("%s: %+v", query, got)
		}
	}
}

func TestCSVAndMMDB(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.9", "spam")
	block(t, s, "192.0.2.4/32", 0)
	block(t, s, "192.0.2.5/32", 0)
	block(t, s, "2001:db8::/64", time.Hour)
	end := s.Now().Add(time.Hour).UTC().Format(time.RFC3339)
	editPolicy(t, s, api.PolicyInput{MaxEntries: api.Set(3)})
	const header = "ip_or_cidr,reason,categories,score,expires_at\r\n"
	for query, want := range map[string]string{
		"":                         "192.0.2.4/32,manual,,,\r\n192.0.2.5/32,manual,,,\r\n2001:db8::/64,manual,,," + end + "\r\n",
		"&family=6":                "2001:db8::/64,manual,,," + end + "\r\n",
		"&family=4&aggregate=true": "192.0.2.4/31,manual,,,\r\n",
	} {
		for name, contentType := range map[string]string{"csv": "text/csv; charset=utf-8; header=present", "mmdb": "application/octet-stream"} {
			path := " /api/v1/blocklist?format=" + name + query
			got := s.Do("GET"+path, s.ConsumerToken, "")
			text := got.Body
			if name == "mmdb" {
				explained := listformat.Lookup(name).ReadExplained([]byte(got.Body))
				text = string(listformat.Lookup("csv").RenderExplained(explained.Lines(), explained))
			}
			if text != header+want || got.Header.Get("Content-Type") != contentType || got.Header.Get(api.CutHeader) != "1" {
				t.Errorf("%s gives %q with %v, want %q", path, text, got.Header, want)
			}
			zipped := s.Do("GET"+path, s.ConsumerToken, "", "Accept-Encoding", "gzip").Body
			if string(must(io.ReadAll(must(gzip.NewReader(strings.NewReader(zipped)))))) != got.Body {
				t.Errorf("%s differs with gzip", path)
			}
			if head := s.Do("HEAD"+path, s.ConsumerToken, "", "Accept-Encoding", "identity"); head.Body != "" || head.Header.Get("Content-Length") != strconv.Itoa(len(got.Body)) {
				t.Errorf("HEAD%s gives %+v", path, head)
			}
			s.Advance(time.Minute)
			s.Restart()
			if again := s.Do("GET"+path, s.ConsumerToken, "", "If-None-Match", got.Header.Get("ETag")); again.Status != 304 {
				t.Errorf("%s gives %d after a restart", path, again.Status)
			}
		}
	}
}

func TestDecayAloneChangesLastModified(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	first := s.Do("HEAD /api/v1/blocklist", s.ConsumerToken, "").Header.Get("Last-Modified")
	since := func() servertest.Answer {
		return s.Do("GET /api/v1/blocklist", s.ConsumerToken, "", "If-Modified-Since", first)
	}
	if s.Advance(time.Minute); since().Status != 304 {
		t.Errorf("an unchanged list: %+v", since())
	}
	if s.Advance(400 * 24 * time.Hour); since().Status != 200 || since().Header.Get("Last-Modified") == first {
		t.Errorf("a decayed list: %+v", since())
	}
}

func TestAnotherPolicyChangesLastModified(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	first := s.Do("HEAD /api/v1/blocklist", s.ConsumerToken, "").Header.Get("Last-Modified")
	must(s.Admin.Consumers().Update(t.Context(), 1, api.ConsumerInput{PolicyID: &s.Engine.View().Catalog.Policies.ByName("strict").ID}))
	if got := s.Do("GET /api/v1/blocklist", s.ConsumerToken, "", "If-Modified-Since", first); got.Status != 200 || got.Body != "" {
		t.Errorf("%+v", got)
	}
}

func TestLinesNeverOverlap(t *testing.T) {
	s := servertest.Start(t, nil)
	editPolicy(t, s, api.PolicyInput{IPv6Prefix: new(64)})
	for _, cidr := range []string{"198.51.100.0/23", "198.51.101.0/24", "192.0.2.9/24", "192.0.2.77/24"} {
		block(t, s, cidr, 0)
	}
	s.Report("2001:db8::1", "spam")
	s.Report("2001:db8::2", "spam")
	requireList(t, s, "192.0.2.0/24 198.51.100.0/23 2001:db8::/64")
}

func TestTheLongerOfTwoBansHolds(t *testing.T) {
	s := servertest.Start(t, nil)
	block(t, s, "192.0.2.1/32", time.Hour)
	block(t, s, "192.0.2.1/32", 2*time.Hour)
	cursor := must(s.Consumer.Changes(t.Context(), api.ChangesOptions{})).Cursor
	for _, want := range [][]string{nil, {"192.0.2.1"}} {
		s.Advance(time.Hour)
		if got := must(s.Consumer.Changes(t.Context(), api.ChangesOptions{Cursor: cursor})); got.Reset || !slices.Equal(got.Removed, want) {
			t.Fatalf("%+v, want %v removed", got, want)
		}
	}
}

func TestEveryWayOutReachesTheChanges(t *testing.T) {
	for name, leave := range map[string]func(*servertest.Server){
		"decay":   func(s *servertest.Server) { s.Advance(60 * 24 * time.Hour) },
		"forgive": func(s *servertest.Server) { must(s.Admin.Forgive(t.Context(), "192.0.2.1", api.ForgiveInput{})) },
		"retract": func(s *servertest.Server) { must(s.Admin.Retract(t.Context(), 1, api.RetractInput{Since: s.Now()})) },
		"allowlist": func(s *servertest.Server) {
			must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{CIDR: new("192.0.2.0/24")}))
		},
		"policy": func(s *servertest.Server) { editPolicy(t, s, api.PolicyInput{Thresholds: api.Thresholds{"spam": 9}}) },
	} {
		s := servertest.Start(t, nil)
		s.Report("192.0.2.1", "spam")
		cursor := must(s.Consumer.Changes(t.Context(), api.ChangesOptions{})).Cursor
		waited := make(chan api.Changes)
		go func() {
			waited <- must(s.Consumer.Changes(t.Context(), api.ChangesOptions{Cursor: cursor, Wait: new(60)}))
		}()
		leave(s)
		if got := <-waited; got.Reset || len(got.Added) > 0 || !slices.Equal(got.Removed, []string{"192.0.2.1"}) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestCursorMovesBetweenProcesses(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	cursor := must(s.Consumer.Changes(t.Context(), api.ChangesOptions{})).Cursor
	other := s.Replica()
	defer other.Stop()
	if got := must(other.Consumer.Changes(t.Context(), api.ChangesOptions{Cursor: cursor})); got.Reset || got.Cursor != cursor {
		t.Errorf("on a replica: %+v", got)
	}
	s.Report("192.0.2.2", "spam")
	s.Restart()
	if got := must(s.Consumer.Changes(t.Context(), api.ChangesOptions{Cursor: cursor})); !got.Reset || len(got.Added) != 2 {
		t.Errorf("after a restart: %+v", got)
	}
}

func TestCapRanksBeforeItCuts(t *testing.T) {
	s := servertest.Start(t, nil)
	feed := must(s.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("f"), KeepSpecialUse: new(true)}))
	must(s.Admin.UploadFeed(t.Context(), feed.ID, strings.NewReader("192.0.2.1\n")))
	for _, ip := range []string{"192.0.2.2", "192.0.2.3", "192.0.2.3"} {
		s.Report(ip, "spam")
	}
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: "192.0.2.4", Severity: api.SeverityCritical, Rule: "R", AutoBlocked: true}))
	block(t, s, "192.0.2.5/32", 0)
	all := strings.Fields("192.0.2.1 192.0.2.2 192.0.2.3 192.0.2.4 192.0.2.5")
	for cut := range all {
		editPolicy(t, s, api.PolicyInput{FeedIDs: []int64{feed.ID}, MaxEntries: api.Set(len(all) - cut)})
		requireList(t, s, strings.Join(all[cut:], " "))
	}
	if got := s.Do("HEAD /api/v1/blocklist", s.ConsumerToken, "").Header.Get(api.CutHeader); got != "4" {
		t.Errorf("%s lines are said to be cut", got)
	}
	if got := must(s.Consumer.Lookup(t.Context(), "192.0.2.1")); got.Blocked || !got.Cut || got.Reasons[0].Feed != "f" {
		t.Errorf("%+v", got)
	}
}
