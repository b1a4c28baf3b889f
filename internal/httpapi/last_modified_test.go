package httpapi_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

// listCopy is what a client that sends only If-Modified-Since holds.
type listCopy struct{ date, body string }

// pullSince returns the status, and the copy that the client holds afterwards.
func pullSince(t *testing.T, s *servertest.Server, held listCopy) (int, listCopy) {
	t.Helper()
	got := s.Do("GET /api/v1/blocklist", s.ConsumerToken, "", "If-Modified-Since", held.date)
	date := got.Header.Get("Last-Modified")
	if modified := must(http.ParseTime(date)); modified.After(s.Now()) {
		t.Errorf("Last-Modified is %v at %v", modified, s.Now())
	}
	if got.Status == http.StatusNotModified {
		return got.Status, held
	}
	return got.Status, listCopy{date, got.Body}
}

// Every copy that was ever handed out is offered again, to both replicas, after every step.
func TestIfModifiedSinceNeverGivesAWrong304(t *testing.T) {
	for seed := range uint64(3) {
		random, first := rand.New(rand.NewPCG(seed, 0)), servertest.Start(t, nil)
		second := first.Replica()
		t.Cleanup(second.Stop)
		copies, unchanged := map[listCopy]bool{}, 0
		for step := range 40 {
			s := []*servertest.Server{first, second}[random.IntN(2)]
			switch random.IntN(8) {
			case 0:
				s.Restart()
			case 1:
				s.Advance(-time.Duration(random.IntN(4000)) * time.Millisecond)
			case 2, 3:
				s.Advance(time.Duration(random.IntN(5000)) * time.Millisecond)
			case 4:
				must(s.Admin.Consumers().Update(t.Context(), 1, api.ConsumerInput{PolicyID: new(1 + random.Int64N(3))}))
			default:
				s.Report(fmt.Sprintf("192.0.2.%d", step), "spam")
			}
			first.Engine.Refresh(t.Context())
			second.Engine.Refresh(t.Context())
			_, current := pullSince(t, s, listCopy{})
			copies[current] = true
			for held := range copies {
				for _, replica := range []*servertest.Server{first, second} {
					status, after := pullSince(t, replica, held)
					if after.body != current.body {
						t.Fatalf("seed %d, step %d: %d for %+v, but the list is %q", seed, step, status, held, current.body)
					}
					if status == http.StatusNotModified {
						unchanged++
					}
				}
			}
		}
		if unchanged == 0 {
			t.Errorf("seed %d never gave a 304", seed)
		}
	}
}

func TestAListThatStandsStillGets304(t *testing.T) {
	const year = 366 * 24 * time.Hour
	for name, disturb := range map[string]func(*servertest.Server){
		"quick changes": func(s *servertest.Server) {
			for i := range 8 {
				block(t, s, fmt.Sprintf("192.0.2.%d/32", i), 0)
				pullSince(t, s, listCopy{})
			}
		},
		"a restart": func(s *servertest.Server) { s.Restart() },
		"a clock that was ahead": func(s *servertest.Server) {
			s.Advance(year)
			block(t, s, "192.0.2.1/32", 0)
			pullSince(t, s, listCopy{})
			s.Advance(-year)
		},
	} {
		s := servertest.Start(t, nil)
		_, held := pullSince(t, s, listCopy{})
		disturb(s)
		s.Advance(2 * time.Second)
		_, held = pullSince(t, s, held)
		for range 3 {
			if status, _ := pullSince(t, s, held); status != http.StatusNotModified {
				t.Errorf("after %s, an unchanged list gives %d", name, status)
			}
			s.Advance(time.Hour)
		}
	}
}

// curl -z and wget -N keep their copy unless the date has moved forward.
func TestAListThatChangesBackGetsALaterDate(t *testing.T) {
	s := servertest.Start(t, nil)
	pullSince(t, s, listCopy{})
	s.Advance(time.Minute)
	block(t, s, "192.0.2.1/32", time.Minute)
	_, blocked := pullSince(t, s, listCopy{})
	s.Advance(time.Minute)
	_, empty := pullSince(t, s, blocked)
	if empty.body != "" || !must(http.ParseTime(empty.date)).After(must(http.ParseTime(blocked.date))) {
		t.Errorf("%+v follows %+v", empty, blocked)
	}
}

func TestLastModifiedIsNotAfterDate(t *testing.T) {
	s := servertest.Start(t, nil)
	header := s.Do("GET /api/v1/blocklist", s.ConsumerToken, "").Header
	if must(http.ParseTime(header.Get("Last-Modified"))).After(must(http.ParseTime(header.Get("Date")))) {
		t.Errorf("with the database's clock ahead of this machine's: %v", header)
	}
}

func TestLaterDateOfOneClientCostsNoOtherIts304(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	pull := func(date string) servertest.Answer {
		s.Advance(4 * time.Second)
		return s.Do("GET /api/v1/blocklist", s.ConsumerToken, "", "If-Modified-Since", date)
	}
	first := pull("").Header.Get("Last-Modified")
	pull("Fri, 01 Jan 2100 00:00:00 GMT")
	// As from a replica that has served other content since.
	later := s.Now()
	if got := pull(later.Format(http.TimeFormat)); got.Status != 200 || !must(http.ParseTime(got.Header.Get("Last-Modified"))).After(later) {
		t.Errorf("a client with a later date gets %d, dated %s", got.Status, got.Header.Get("Last-Modified"))
	}
	if got := pull(first); got.Status != 304 {
		t.Errorf("the first date gets %d", got.Status)
	}
}
