package httpapi_test

import (
	"fmt"
	"hash/crc32"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

// publisher serves a feed with an ETag, or fails while it has no body.
type publisher struct {
	body        atomic.Pointer[string]
	notModified atomic.Int32
}

func (p *publisher) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/" {
		http.Redirect(w, r, "/moved", http.StatusFound)
		return
	}
	// A Referer would give away the key in the feed's URL.
	body := p.body.Load()
	if body == nil || r.Referer() != "" {
		http.Error(w, "198.18.0.1", http.StatusBadGateway)
		return
	}
	tag := fmt.Sprintf(`"%d"`, crc32.ChecksumIEEE([]byte(*body)))
	if w.Header().Set("ETag", tag); r.Header.Get("If-None-Match") == tag {
		p.notModified.Add(1)
	}
	http.ServeContent(w, r, "", time.Time{}, strings.NewReader(*body))
}

func TestFeedByURL(t *testing.T) {
	s, source := servertest.Start(t, servertest.Settings{"OUTBOUND_ALLOW_PRIVATE": "true"}), new(publisher)
	site := httptest.NewServer(source)
	defer site.Close()
	feed := must(s.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("f"), URL: api.Set(site.URL + "/?key=hush")}))
	editPolicy(t, s, api.PolicyInput{FeedIDs: []int64{feed.ID}})
	anHourLater := func(body *string) api.Feed {
		source.body.Store(body)
		s.Advance(time.Hour + time.Second)
		must(s.Admin.TriggerJob(t.Context(), "refresh-feeds", api.JobInput{}))
		return must(s.Admin.Feeds().Get(t.Context(), feed.ID))
	}

	body := "45.0.0.1\n45.0.1.0/24\n10.0.0.0/8\n192.168.1.1\n0.0.0.0/0\nfe80::/10\nnonsense\n"
	if feed = anHourLater(&body); feed.Entries != 2 || feed.DroppedSpecialUse != 4 || feed.SkippedLines != 1 || feed.Stale {
		t.Errorf("%+v", feed)
	}
	requireList(t, s, "45.0.0.1 45.0.1.0/24")

	seq := s.Engine.View().Seq
	if anHourLater(&body); source.notModified.Load() != 1 {
		t.Error("the second fetch was not conditional")
	}
	if anHourLater(new("# the same entries\n" + body)); s.Engine.View().Seq != seq {
		t.Error("unchanged entries were stored again")
	}

	if feed = anHourLater(new("<!DOCTYPE html>\n<html><body>Your address\n45.9.9.9\nis over its quota")); !strings.Contains(feed.LastError, "HTML") || feed.Stale {
		t.Errorf("after an error page: %+v", feed)
	}
	if feed = anHourLater(nil); !strings.Contains(feed.LastError, "502") || !feed.Stale {
		t.Errorf("after two failures: %+v", feed)
	}
	s.Restart()
	requireList(t, s, "45.0.0.1 45.0.1.0/24")

	if feed = anHourLater(new("45.0.0.2\n")); feed.LastError != "" || feed.Stale {
		t.Errorf("after recovering: %+v", feed)
	}
	requireList(t, s, "45.0.0.2")
	anHourLater(new("# nothing today\n"))
	requireList(t, s, "")
	must(s.Admin.Feeds().Update(t.Context(), feed.ID, api.FeedInput{URL: api.Set(site.URL + "/?key=hushed")}))
	if audit := s.Do("GET /api/v1/admin/audit-log", s.AdminToken, ""); !strings.Contains(audit.Body, `"sent":["url"]`) || strings.Contains(audit.Body, "hush") {
		t.Errorf("the audit log: %+v", audit)
	}
}

func TestFeedsGiveWayToTheAllowlist(t *testing.T) {
	s := servertest.Start(t, nil)
	upload := func(use api.FeedUse, file string) int64 {
		feed := must(s.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new(string(use)), Use: &use}))
		return must(s.Admin.UploadFeed(t.Context(), feed.ID, strings.NewReader(file))).ID
	}
	editPolicy(t, s, api.PolicyInput{FeedIDs: []int64{upload(api.FeedBlock, "45.0.0.0/30\n")}})
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("45.0.0.0")}))
	s.Report("10.0.0.1", "spam")
	allowing := upload(api.FeedAllow, "45.0.0.3\n10.0.0.0/8\n0.0.0.0/0\n")
	requireList(t, s, "45.0.0.1 45.0.0.2")

	if status := statusOf(s.Admin.UploadFeed(t.Context(), allowing, strings.NewReader("<html>"))); status != 400 {
		t.Errorf("a page was answered with %d", status)
	}
	requireList(t, s, "45.0.0.1 45.0.0.2")
	must(0, s.Admin.Feeds().Delete(t.Context(), allowing))
	requireList(t, s, "10.0.0.1 45.0.0.1 45.0.0.2/31")
}

func TestAnEmptyAnswerLeavesAnAllowFeedInForce(t *testing.T) {
	s, source := servertest.Start(t, servertest.Settings{"OUTBOUND_ALLOW_PRIVATE": "true"}), new(publisher)
	site := httptest.NewServer(source)
	defer site.Close()
	feed := must(s.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("cdn"), Use: new(api.FeedAllow), URL: api.Set(site.URL)}))
	s.Report("45.0.0.1", "spam")
	for i, body := range []string{"45.0.0.0/24\n", "", "\n", "# Error: quota exceeded\n", `{"data":[]}`, `{"success":false,"ip":"45.9.9.9"}`} {
		source.body.Store(&body)
		if feed = must(s.Admin.RefreshFeed(t.Context(), feed.ID)); (feed.LastError == "") != (i == 0) {
			t.Errorf("%q: %+v", body, feed)
		}
		requireList(t, s, "")
	}
}

func TestAWideRangeFromStartToEndIsDroppedWhole(t *testing.T) {
	s := servertest.Start(t, nil)
	const file = "5.6.7.8-95.6.7.9\n5.128.0.0-6.128.0.0\n2a00:8000::-2a01:8000::\n45.128.0.0-46.127.255.255\n2a02:8000::-2a03:7fff:ffff:ffff:ffff:ffff:ffff:ffff\n"
	feed := must(s.Admin.Feeds().Create(t.Context(), api.FeedInput{Name: new("f")}))
	editPolicy(t, s, api.PolicyInput{FeedIDs: []int64{feed.ID}})
	if feed = must(s.Admin.UploadFeed(t.Context(), feed.ID, strings.NewReader(file))); feed.SkippedLines != 3 || !strings.Contains(feed.FirstSkipped, "line 1: a range wider") {
		t.Errorf("%+v", feed)
	}
	requireList(t, s, "45.128.0.0/9 46.0.0.0/9 2a02:8000::/17 2a03::/17")
	must(s.Admin.Feeds().Update(t.Context(), feed.ID, api.FeedInput{KeepSpecialUse: new(true)}))
	if feed = must(s.Admin.UploadFeed(t.Context(), feed.ID, strings.NewReader(file))); feed.SkippedLines != 0 || !must(s.Consumer.Lookup(t.Context(), "94.0.0.1")).Blocked {
		t.Errorf("when asked to keep them: %+v", feed)
	}
}
