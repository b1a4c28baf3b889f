package iprepd_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/iprepd"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

func start(t *testing.T, more string) *servertest.Server {
	return servertest.Start(t, servertest.Settings{servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig+more)})
}

// step is a request with the write key, after a wait. The answer must hold want.
type step struct {
	wait          time.Duration
	request, body string
	status        int
	want          string
}

func play(t *testing.T, s *servertest.Server, steps []step) {
	t.Helper()
	for i, step := range steps {
		s.Advance(step.wait)
		got := s.Iprepd(step.request, "write-key", step.body)
		if got.Status != step.status || !strings.Contains(got.Body, step.want) || step.want == "" && got.Status == 200 && got.Body != "" {
			t.Fatalf("step %d, %s %s: %d %s; want %d %s", i, step.request, step.body, got.Status, got.Body, step.status, step.want)
		}
	}
}

func TestRecordedExchanges(t *testing.T) {
	path := servertest.Sample(t, "iprepd-exchanges.json")
	var exchanges []struct {
		Method, Path, Authorization string
		Body                        json.RawMessage
		Status                      int
		Answer                      any
	}
	must(0, json.Unmarshal(must(os.ReadFile(path)), &exchanges))
	t.Chdir(filepath.Dir(path))
	s := servertest.Start(t, servertest.Settings{servertest.IprepdFile: "iprepd.yaml"})
	for _, e := range exchanges {
		got := s.Do(e.Method+" "+e.Path, "", string(e.Body), "Authorization", e.Authorization)
		var answer any
		if e.Answer != nil {
			must(0, json.Unmarshal([]byte(got.Body), &answer))
		}
		if fields, isObject := answer.(map[string]any); isObject {
			delete(fields, "lastupdated")
			delete(fields, "ip")
		}
		if got.Status != e.Status || !reflect.DeepEqual(answer, e.Answer) {
			t.Errorf("%s %s: %d %s; want %d %v", e.Method, e.Path, got.Status, got.Body, e.Status, e.Answer)
		}
	}
}

func TestViolationsAndRecovery(t *testing.T) {
	const get, violate, set = "GET /type/ip/192.0.2.1", "PUT /violations/type/ip/192.0.2.1", "PUT /type/ip/192.0.2.1"
	play(t, start(t, ""), []step{
		{0, violate, `{"violation":"unknown"}`, 200, ""},
		{0, get, "", 404, ""},
		{0, "PUT /violations/type/ip", `[{"violation":"medium","ip":"192.0.2.1"},{"violation":"medium","object":"::ffff:192.0.2.1"}]`, 200, ""},
		{0, get, "", 200, `{"object":"192.0.2.1","type":"ip","reputation":40,"reviewed":false,"lastupdated":"2030-06-01T10:00:00Z"}`},
		{0, violate, `{"violation":"medium"}`, 200, ""},
		{59 * time.Minute, get, "", 200, `"reputation":25`},
		{time.Minute, get, "", 200, `"reputation":27`},
		{0, set, `{"reputation":10,"reviewed":true}`, 200, ""},
		{0, violate, `{"violation":"medium","suppress_recovery":7200}`, 200, ""},
		{0, violate, `{"violation":"small","suppress_recovery":60}`, 200, ""},
		{time.Hour, get, "", 200, `"reputation":9,"reviewed":true,"lastupdated":"2030-06-01T11:00:00Z","decayafter":"2030-06-01T13:00:00Z"}`},
		{2 * time.Hour, get, "", 200, `"reputation":11,"reviewed":true,"lastupdated":"2030-06-01T11:00:00Z"}`},
		{0, set, `{"reputation":98,"reviewed":true,"decayafter":"0001-01-01T00:00:00Z"}`, 200, ""},
		{time.Hour, get, "", 200, `"reputation":100,"reviewed":false`},
		{14*24*time.Hour - time.Hour - time.Second, get, "", 200, `"reputation":100`},
		{time.Second, get, "", 404, ""},
	})
}

func TestBadRequestsChangeNothing(t *testing.T) {
	play(t, start(t, ""), []step{
		{0, "PUT /type/ip/192.0.2.1", `{}`, 400, "reputation"},
		{0, "PUT /type/ip/192.0.2.1", `{"reputation":101}`, 400, "0 to 100"},
		{0, "PUT /type/ip/192.0.2.1", `{"reputation":"5"}`, 400, "reputation"},
		{0, "PUT /type/email/nobody", `{"reputation":5}`, 400, "email"},
		{0, "PUT /violations/type/phone", `[]`, 400, "type"},
		{0, "PUT /violations/type/ip", `[{"violation":"small","ip":"192.0.2.1"},{"violation":"unknown","ip":"x"}]`, 400, "object"},
		{0, "PUT /violations/type/ip", `[` + strings.Repeat(`{"violation":"small","ip":"::1"},`, 10_000) + `{}]`, 400, "10000"},
		{0, "PUT /violations/type/ip/192.0.2.1", `{"violation":"small","suppress_recovery":1209601}`, 400, "1209600"},
		{0, "PUT /violations/192.0.2.1", `{"violation":"small","suppress_recovery":259201}`, 400, "259200"},
		{0, "PUT /violations/192.0.2.1", strings.Repeat(" ", api.MaxBodyBytes+1), 413, "65536"},
		{0, "GET /dump", "", 200, "[]"},
	})
}

func TestLegacyRoutesAndDump(t *testing.T) {
	s := start(t, "")
	play(t, s, []step{
		{0, "PUT /192.0.2.1", `{"ip":"192.0.2.1","reputation":75}`, 200, ""},
		{0, "PUT /violations/192.0.2.1", `{"violation":"small"}`, 200, ""},
		{0, "PUT /violations", `[{"ip":"192.0.2.1","violation":"small"},{"ip":"2001:db8::7","violation":"small"}]`, 200, ""},
		{0, "GET /192.0.2.1", "", 200, `{"object":"192.0.2.1","type":"ip","ip":"192.0.2.1","reputation":73`},
		{0, "GET /2001:db8::8", "", 200, `"ip":"2001:db8::","reputation":99`},
		{0, "DELETE /192.0.2.1", "", 200, ""},
		{0, "GET /192.0.2.1", "", 404, ""},
		{0, "PUT /violations/type/email/a@example.com/", `{"violation":"login"}`, 200, ""},
		{0, "GET /violations", "", 200, `{"name":"login","penalty":10,"decreaselimit":0}]`},
		{0, "GET /__version__", "", 200, `"version":"test"`},
	})
	must(s.Engine.Checkpoint(t.Context(), true))
	s.Restart()
	var dump []api.ReputationEntry
	must(0, json.Unmarshal([]byte(s.Iprepd("GET /dump", "write-key", "").Body), &dump))
	if len(dump) != 2 || dump[0].IP != "2001:db8::" || dump[1].Object != "a@example.com" || dump[1].Reputation != 90 || dump[1].IP != "" {
		t.Fatalf("%+v", dump)
	}
}

func TestEveryRouteAgainstEveryKey(t *testing.T) {
	s := start(t, "")
	adminToken := func(role api.Role) string { return s.Token(admin.NamedToken{Kind: api.TokenAdmin, Role: role}) }
	rights := map[string]int{
		"": 0, "wrong": 0, "hawk-write-secret": 0, servertest.ServiceToken: 0, "read-key": 1, s.ConsumerToken: 1, adminToken(api.RoleViewer): 1,
		s.ReporterToken: 2, "write-key": 3, adminToken(api.RoleOperator): 3,
	}
	const body = `{"violation":"small","reputation":5}`
	for _, c := range []struct {
		request, body string
		needs         int
	}{
		{"GET /__heartbeat__", "", 0}, {"GET /__lbheartbeat__", "", 0}, {"GET /__version__", "", 0},
		{"PUT /type/ip/::2", body, 3}, {"PUT /::2", body, 3}, {"GET /dump", "", 3},
		{"GET /violations", "", 1}, {"GET /type/ip/::2", "", 1}, {"GET /::2", "", 1},
		{"PUT /violations/type/ip/::2", body, 2}, {"PUT /violations/::2", body, 2}, {"PUT /violations/type/ip", "[]", 2}, {"PUT /violations", "[]", 2},
		{"DELETE /type/ip/::2", "", 3}, {"DELETE /::2", "", 3},
	} {
		for key, right := range rights {
			if got := s.Iprepd(c.request, key, c.body).Status; got != map[bool]int{true: 200, false: 401}[right >= c.needs] {
				t.Errorf("%s with %q: %d", c.request, key, got)
			}
		}
	}
}

func TestDisableAuthOpensOnlyIprepd(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{servertest.IprepdFile: servertest.File(t, "Auth: {DisableAuth: true}")})
	if s.Do("PUT /192.0.2.1", "", `{"reputation":5}`).Status != 200 || s.Do("GET /api/v1/blocklist", "", "").Status != 401 {
		t.Fatal("the wrong routes are open")
	}
}

func TestSimultaneousViolationsAllCount(t *testing.T) {
	s := start(t, "")
	var clients sync.WaitGroup
	for range 50 {
		clients.Go(func() { s.Iprepd("PUT /violations/type/ip/192.0.2.1", "write-key", `{"violation":"small"}`) })
	}
	clients.Wait()
	play(t, s, []step{{0, "GET /type/ip/192.0.2.1", "", 200, `"reputation":50,`}})
}

func TestExceptionsAndTheAllowlistWin(t *testing.T) {
	s := start(t, fmt.Sprintf("ip6prefix: 126\nexceptions: {file: [%q]}", servertest.File(t, "198.51.100.0/28\n2001:db8::1/128\n")))
	must(s.Admin.Policies().Update(t.Context(), 2, api.PolicyInput{MaxReputation: api.Set(90)}))
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.9")}))
	for _, ip := range []string{"198.51.100.3", "192.0.2.9", "192.0.2.1", "2001:db8::1"} {
		s.Iprepd("PUT /violations/"+ip, "write-key", `{"violation":"login"}`)
	}
	play(t, s, []step{
		{0, "GET /198.51.100.3", "", 404, ""}, {0, "GET /::ffff:198.51.100.3", "", 404, ""}, {0, "GET /192.0.2.9", "", 404, ""},
		{0, "GET /2001:db8::1", "", 404, ""}, {0, "GET /2001:db8::2", "", 200, `"reputation":90`},
	})
	hidden, reported := must(s.Consumer.Lookup(t.Context(), "2001:db8::1")), must(s.Consumer.Lookup(t.Context(), "192.0.2.1"))
	if got := s.List(); got != "192.0.2.1 2001:db8:: 2001:db8::2/127" || hidden.Blocked || hidden.Reputation != 100 || reported.Scores["brute_force"] != 1 {
		t.Fatalf("list %s, lookups %+v and %+v", got, hidden, reported)
	}
	if history := must(s.Admin.Address(t.Context(), "2001:db8::3")).History; len(history) != 1 || history[0].Rule != "login" || history[0].Reporter != "iprepd/writer" {
		t.Fatalf("%+v", history)
	}
}

func TestKeyIsAReporter(t *testing.T) {
	s := start(t, "")
	s.Iprepd("PUT /violations/192.0.2.1", "write-key", `{"violation":"login"}`)
	id := s.Engine.View().Catalog.Reporters.ByName("iprepd/writer").ID
	must(s.Admin.Retract(t.Context(), id, api.RetractInput{Since: s.Now()}))
	play(t, s, []step{{0, "GET /192.0.2.1", "", 404, ""}})
	must(0, s.Admin.Reporters().Delete(t.Context(), id))
	s.Restart()
	play(t, s, []step{{0, "GET /192.0.2.1", "", 401, ""}})
}

func TestRetractionDoesNotUndoForgiving(t *testing.T) {
	s := start(t, "")
	s.Iprepd("PUT /violations/192.0.2.1", s.ReporterToken, `{"violation":"medium"}`)
	s.Iprepd("DELETE /192.0.2.1", "write-key", "")
	must(s.Admin.Forgive(t.Context(), "192.0.2.1", api.ForgiveInput{}))
	must(s.Admin.Retract(t.Context(), s.Engine.View().Catalog.Reporters.ByName("iprepd/writer").ID, api.RetractInput{Since: s.Now()}))
	play(t, s, []step{{0, "GET /192.0.2.1", "", 404, ""}})
}

func TestDumpImportDoesNotRecoverTwice(t *testing.T) {
	s := start(t, "")
	const dump = "\ufeff" + `[
		{"object":"192.0.2.1","type":"ip","reputation":60,"reviewed":true,"lastupdated":"2030-06-01T00:00:00.5Z","decayafter":"0001-01-01T00:00:00Z"},
		{"ip":"192.0.2.2","reputation":50,"lastupdated":"2030-05-31T00:00:00Z"},
		{"ip":"192.0.2.3","reputation":50,"lastupdated":"2030-05-31T00:00:00Z"},
		{"object":"nobody","type":"email","reputation":5,"lastupdated":"2030-05-31T00:00:00Z"}]`
	load := func(content string) (string, error) {
		importer := iprepd.Importer{Ingest: s.Ingest, IP6Prefix: 64, OnSkip: func(string, error) {}, OnProgress: func() {}}
		err := importer.FromDump(t.Context(), strings.NewReader(content))
		return fmt.Sprint(importer.Imported, importer.Unchanged, importer.Skipped), err
	}
	if _, err := load(dump[:len(dump)-1]); err == nil {
		t.Error("a dump that is cut off was taken")
	}
	first := must(load(dump))
	play(t, s, []step{
		{0, "GET /192.0.2.1", "", 200, `"reputation":60,"reviewed":true,"lastupdated":"2030-06-01T00:00:00.5Z"}`},
		{time.Hour, "PUT /violations/192.0.2.2", `{"violation":"small"}`, 200, ""},
		{0, "DELETE /192.0.2.3", "", 200, ""},
	})
	if second := must(load(dump)); first != "3 0 1" || second != "0 3 1" {
		t.Errorf("imported, unchanged and skipped: %s, then %s", first, second)
	}
	play(t, s, []step{
		{0, "GET /192.0.2.1", "", 200, `"reputation":62`}, {0, "GET /192.0.2.2", "", 200, `"reputation":51`}, {0, "GET /192.0.2.3", "", 404, ""},
	})
}

func TestAKeyOfTheFileIsHeardFrom(t *testing.T) {
	s := servertest.Start(t, servertest.Settings{servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig)})
	s.Iprepd("PUT /violations/type/ip/192.0.2.1", "write-key", `{"violation":"small"}`)
	got := servertest.Must(s.Admin.Reporters().Get(t.Context(), s.Engine.View().Catalog.Reporters.ByName("iprepd/writer").ID))
	if got.LastSeenAt == nil || !got.LastSeenAt.Equal(s.Now()) {
		t.Errorf("%+v", got)
	}
}
