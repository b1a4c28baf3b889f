package bouncer_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func ask(s *servertest.Server, pattern string) servertest.Answer {
	return s.Do(pattern, "", "", "X-Api-Key", s.ConsumerToken)
}

// requirePull compares a pull with want, where + marks a new value and - a deleted one.
func requirePull(t *testing.T, s *servertest.Server, query, want string) {
	t.Helper()
	var stream struct{ New, Deleted []map[string]any }
	must(0, json.Unmarshal([]byte(ask(s, "GET /v1/decisions/stream?"+query).Body), &stream))
	var got []string
	for i, decision := range append(stream.New, stream.Deleted...) {
		value, remaining, sign := decision["value"].(string), must(time.ParseDuration(decision["duration"].(string))), "+"
		if i >= len(stream.New) {
			sign = "-"
		}
		if len(decision) != 7 || (decision["scope"] == "Range") != strings.Contains(value, "/") || sign == "+" && remaining < time.Hour || remaining%time.Second != 0 {
			t.Errorf("%v", decision)
		}
		got = append(got, sign+value)
	}
	if strings.Join(got, " ") != want {
		t.Fatalf("pull %q gives %v, want %q", query, got, want)
	}
}

func TestStream(t *testing.T) {
	s := servertest.Start(t, nil)
	s.Report("192.0.2.1", "spam")
	block := must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: new("198.51.100.0/24")}))
	requirePull(t, s, "startup=true&scopes=RANGE", "+198.51.100.0/24")
	requirePull(t, s, "startup=true&origins=CAPI", "")
	requirePull(t, s, "startup=true&community_pull=false", "+192.0.2.1 +198.51.100.0/24")
	requirePull(t, s, "startup=false", "")

	s.Report("192.0.2.2", "spam")
	must(0, s.Admin.ManualBlocks().Delete(t.Context(), block.ID))
	// Neither of these moves the bouncer's place.
	ask(s, "HEAD /v1/decisions/stream")
	ask(s, "GET /v1/decisions?ip=127.0.0.255")
	requirePull(t, s, "", "+192.0.2.2 -198.51.100.0/24")
	// Once more, in case that answer was lost.
	requirePull(t, s, "", "+192.0.2.2 -198.51.100.0/24")
	requirePull(t, s, "", "")

	must(0, s.Lists.SaveSent(t.Context()))
	must(s.Admin.Forgive(t.Context(), "192.0.2.1", api.ForgiveInput{}))
	s.Restart()
	requirePull(t, s, "", "+192.0.2.2 -192.0.2.1 -198.51.100.0/24")
}

func TestABanFromAnotherReplicaIsLifted(t *testing.T) {
	s := servertest.Start(t, nil)
	other := s.Replica()
	defer other.Stop()
	requirePull(t, s, "startup=true", "")
	s.Report("192.0.2.1", "spam")
	must(s.Consumer.Changes(t.Context(), api.ChangesOptions{})) // so that its journal has seen the line
	other.Engine.Refresh(t.Context())
	requirePull(t, other, "", "+192.0.2.1")
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.1")}))
	requirePull(t, s, "", "-192.0.2.1")
}

func TestLongBansAreSentAgainAroundTheirEnd(t *testing.T) {
	s := servertest.Start(t, nil) // at 10:00, so that bans run to midnight
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.1")}))
	requirePull(t, s, "startup=true", "+192.0.2.1")
	for _, step := range []struct {
		wait time.Duration
		want string
	}{
		{12 * time.Hour, ""}, {90 * time.Minute, "+192.0.2.1"}, {time.Minute, ""},
		{29 * time.Minute, "+192.0.2.1"}, {10 * time.Second, "+192.0.2.1"}, {time.Minute, "+192.0.2.1"}, {time.Minute, ""},
	} {
		s.Advance(step.wait)
		requirePull(t, s, "", step.want)
	}
}

func TestLiveQueriesAndErrors(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{"API_RATE_LIMIT_PER_SECOND": "1"})
	must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{CIDR: new("198.51.100.0/24"), ExpiresAt: api.Set(s.Now().Add(time.Hour))}))
	const found = `"scope":"Range","value":"198.51.100.0/24","duration":"1h0m0s"`
	for _, c := range []struct {
		pattern, want string
		status        int
	}{
		{"GET /v1/decisions?ip=198.51.100.7&banned=true", found, 200},
		{"GET /v1/decisions?ip=::ffff:198.51.100.7", found, 200},
		{"GET /v1/decisions?range=198.51.100.0/25", found, 200},
		{"GET /v1/decisions?range=198.51.0.0/16&contains=false", found, 200},
		{"GET /v1/decisions", found, 200},
		{"GET /v1/decisions?ip=192.0.2.1", "null", 200},
		{"GET /v1/decisions?range=198.51.0.0/16", "null", 200},
		{"GET /v1/decisions?ip=198.51.100.7&type=captcha", "null", 200},
		{"GET /v1/decisions?ip=x", `"message"`, 400},
		{"GET /v1/signals", `"message"`, 404},
		{"DELETE /v1/decisions", `"message"`, 405},
		{"POST /v1/usage-metrics", "", 201},
		{"GET /health", `{"status":"up"}`, 200},
	} {
		if got := ask(s, c.pattern); got.Status != c.status || !strings.Contains(got.Body, c.want) || c.want == "null" && got.Body != "null" {
			t.Errorf("%s: %d %q", c.pattern, got.Status, got.Body)
		}
	}
	for _, key := range []string{"", "wrong", s.ReporterToken, s.AdminToken} {
		if got := s.Do("GET /v1/decisions/stream", "", "", "X-Api-Key", key); got.Status != 403 || got.Body != `{"message":"access forbidden"}` {
			t.Errorf("%+v", got)
		}
	}
}
