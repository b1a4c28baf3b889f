package console_test

import (
	"html"
	"regexp"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestAConsumersPageSaysWhetherItIsInStep(t *testing.T) {
	s, v := startSignedIn(t)
	v.expectPage(v.get("/app/consumers/1"), 200, "it has not checked in")
	cursor := servertest.Must(s.Consumer.Changes(t.Context(), api.ChangesOptions{})).Cursor
	servertest.Must(s.Consumer.CheckIn(t.Context(), api.CheckIn{Target: "nftables", Cursor: cursor, DroppedPackets: new(int64(1234))}))
	v.expectPage(v.get("/app/consumers/1"), 200, "It is in step", "1,234 in all", "127.0.0.1 not blocked")
	v.expectPage(v.get("/app/dashboard"), 200, "Hosts in step 1 of 1", "edge 1,234")
	servertest.Must(s.Consumer.CheckIn(t.Context(), api.CheckIn{Target: "nftables", LastError: "the disk is full"}))
	v.expectPage(v.get("/app/consumers/1"), 200, "It is failing", "the disk is full")
	v.expectPage(v.get("/app/dashboard"), 200, "Needs attention", "edge host failing the disk is full", "Hosts in step 0 of 1")
}

func TestTheDashboardExplainsAnOutageOfTheDatabase(t *testing.T) {
	database := servertest.StartDatabase(t, servertest.Postgres)
	s, v := startWith(t, servertest.Settings{"DB_URL": database.Create()})
	v.signIn("admin", "password", "")
	s.Report("192.0.2.1", "spam")
	database.Kill()
	if _, err := s.Reporter.With(client.WithRetries(0)).Report(t.Context(), api.Report{IP: "192.0.2.2", Category: "spam"}); err == nil {
		t.Fatal("a report is taken without a database")
	}
	v.expectPage(v.get("/app/dashboard"), 200, "Needs attention", "The server", "database is unavailable", "Reports 1 against 1 address", "Hosts in step unknown")
}

func TestTheDashboardsFiguresLeadToWhatTheyCount(t *testing.T) {
	s, v := startSignedIn(t)
	s.Report("198.51.100.1", "spam")
	s.Advance(3 * time.Hour)
	s.Report("203.0.113.1", "spam")
	s.Report("203.0.113.2", "scanner")
	s.Advance(22 * time.Hour)
	for period, want := range map[string]map[string]string{
		"24h": {"<span>Reports": "2 reported", "spam 1": "1 reported", "203.0.113.0/24": "2 reported"},
		"7d":  {"<span>Reports": "3 reported", "spam 2": "2 reported", "198.51.100.0/24": "1 reported"},
	} {
		dashboard := v.get("/app/dashboard?period=" + period).Body.String()
		for label, count := range want {
			href := regexp.MustCompile(`href="([^"]+)">` + regexp.QuoteMeta(label)).FindStringSubmatch(dashboard)[1]
			v.expectPage(v.get(html.UnescapeString(href)), 200, count)
		}
	}
}
