package server_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

var recordAs = flag.String("record", "", "save what this version stores as testdata/released/`NAME`.json.gz")

// A release is a database as one version wrote it, with what that version answered.
type release struct {
	Backup                    []byte
	AdminToken, ConsumerToken string
	Now                       time.Time
	// Answers is keyed by request.
	Answers map[string]json.RawMessage
}

func recordingOf(version string) string {
	return filepath.Join("testdata", "released", version+".json.gz")
}

func startWithIprepd(t *testing.T) *servertest.Server {
	return servertest.Start(t, servertest.Settings{servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig)})
}

func (r *release) ask(s *servertest.Server, request string) servertest.Answer {
	if strings.Contains(request, "/admin/") {
		return s.Do(request, r.AdminToken, "")
	}
	return s.Do(request, r.ConsumerToken, "")
}

func TestReleasedDataOpensWhole(t *testing.T) {
	if *recordAs != "" {
		recordRelease(t, recordingOf(*recordAs))
	}
	openReleases(t)
	servertest.OnEachServer(t, func(t *testing.T, _ *servertest.Database) { openReleases(t) })
}

func openReleases(t *testing.T) {
	for _, released := range servertest.Releases {
		path := recordingOf(released.Version)
		var r release
		unpacked := servertest.Must(gzip.NewReader(bytes.NewReader(servertest.Must(os.ReadFile(path)))))
		servertest.Must(0, json.Unmarshal(servertest.Must(io.ReadAll(unpacked)), &r))

		s := startWithIprepd(t)
		if s.Settings["DB_URL"] == "" {
			s.Settings["DATA_DIR"] = t.TempDir()
		}
		target := store.Options{URL: s.Settings["DB_URL"], DataDir: s.Settings["DATA_DIR"]}
		servertest.Must(store.Restore(t.Context(), servertest.File(t, string(r.Backup)), target, true))
		s.Advance(r.Now.Sub(s.Now()))
		s.Restart()
		check := func(from string) {
			for request, recorded := range r.Answers {
				var want, got any
				answer := r.ask(s, request)
				if json.Unmarshal(recorded, &want) != nil || json.Unmarshal([]byte(answer.Body), &got) != nil || !servertest.Holds(got, want, 0) {
					t.Errorf("%s, from its %s: %s\n got %s\nwant %s", path, from, request, answer.Body, recorded)
				}
			}
			// No release before witnesses had them in its checkpoint, and this report is older than that.
			if got := servertest.Must(s.Client(r.ConsumerToken).Lookup(t.Context(), "192.0.2.2")); got.Reporters != 1 {
				t.Errorf("%s, from its %s: %d witnesses", path, from, got.Reporters)
			}
		}
		check("checkpoint")
		if target.URL == "" {
			// As after a salvage, only the checkpoint has this report.
			s.Tamper("UPDATE log SET weight = 0 WHERE ip = x'c0000202'")
			s.Restart()
			if got := servertest.Must(s.Client(r.ConsumerToken).Lookup(t.Context(), "192.0.2.2")); !got.Blocked {
				t.Errorf("%s: its checkpoint was not used", path)
			}
			s.Tamper("UPDATE log SET weight = 1 WHERE ip = x'c0000202'")
		}
		servertest.Must(0, s.Store.Write(t.Context(), (*store.Tx).RequestRebuild))
		s.Restart()
		check("log")
	}
}

// recordRelease uses every kind of log entry and of object, before a checkpoint and after it.
func recordRelease(t *testing.T, path string) {
	s := startWithIprepd(t)
	do := func(token, pattern, body string) {
		if answer := s.Do(strings.Replace(pattern, " ", " /api/v1/", 1), token, body); answer.Status >= 300 {
			t.Fatalf("%s: %d %s", pattern, answer.Status, answer.Body)
		}
		s.Advance(7 * time.Minute)
	}
	do(s.AdminToken, "POST admin/categories", `{"slug":"probe","name":"Prüfung","decay_function":"linear","decay_param":3}`)
	do(s.AdminToken, "POST admin/feeds", `{"name":"drop"}`)
	do(s.AdminToken, "PUT admin/feeds/1/content", "45.0.0.0/24\n2a00:1::/32\nbroken\n")
	do(s.AdminToken, "POST admin/feeds", `{"name":"eu","where":{"region":"eu"},"hold_big_changes":true,"expire_after_seconds":864000}`)
	do(s.AdminToken, "PUT admin/feeds/2/content", "ip,region\n45.1.0.1,eu\n45.1.0.2,us\n")
	code := servertest.Must(s.Admin.Invites().Create(t.Context(), api.InviteInput{URL: new("https://irdb.example")})).Code
	joining := api.JoinInput{Code: code, Name: "web-01", ReporterToken: api.NewToken(api.TokenReporter), ConsumerToken: api.NewToken(api.TokenConsumer)}
	servertest.Must(s.Client("").Join(t.Context(), joining))
	servertest.Must(s.Client(joining.ReporterToken).With(client.WithIdempotencyKey("once")).Report(t.Context(), api.Report{IP: "2001:db8::1", Category: "spam"}))
	do(s.AdminToken, "PATCH admin/policies/2", `{"thresholds":{"probe":1,"brute_force":0.5},"feed_ids":[1,2],"max_reputation":80,"ipv6_prefix":64,"max_entries":100}`)
	do(s.AdminToken, "POST admin/oidc-role-mappings", `{"group_id":"ops","role":"operator"}`)
	do(servertest.ServiceToken, "POST auth/users/upsert-oidc", `{"subject":"https://id.example#1","groups":["ops"]}`)
	do(s.AdminToken, "POST admin/webhooks", `{"url":"https://alerts.example/irdb"}`)
	do(s.ReporterToken, "POST report", `{"ip":"192.0.2.1","category":"brute_force"}`)
	do(s.AdminToken, "POST admin/reporters/1/retract", `{"since":"2030-01-01T00:00:00Z"}`)
	r := release{AdminToken: s.AdminToken, ConsumerToken: s.ConsumerToken, Answers: map[string]json.RawMessage{}}
	requests := []string{"blocklist/changes", "admin/ips/192.0.2.1", "admin/ips/2001:db8::1"}
	for _, net := range []string{"192.0.2.", "203.0.113."} {
		for range 3 {
			do(s.ReporterToken, "POST report", `{"ip":"`+net+`2","category":"probe","metadata":{"line":"ü"}}`)
			do(s.ReporterToken, "POST report", `{"ip":"2001:db8::1","category":"brute_force","observed_at":"2030-05-31T00:00:00Z"}`)
			do(s.ReporterToken, "POST incidents", `{"ip":"`+net+`3","severity":"critical","rule":"ssh","auto_blocked":true}`)
		}
		do(s.ReporterToken, "POST report", `{"ip":"`+net+`4","category":"brute_force"}`)
		do(s.AdminToken, "POST admin/ips/"+net+"4/forgive", `{"reason":"a test"}`)
		do(s.AdminToken, "PUT admin/ips/"+net+"4/threat", `{"score":-20}`)
		do(s.AdminToken, "PUT admin/reputations/email/"+net+"a@example.com", `{"reputation":40,"reviewed":true}`)
		s.Iprepd("PUT /violations/type/ip/"+net+"5", "write-key", `{"violation":"medium","suppress_recovery":600}`)
		do(s.AdminToken, "POST admin/manual-blocks", `{"cidr":"`+net+`65/29","expires_at":"2031-01-01T00:00:00Z"}`)
		do(s.AdminToken, "POST admin/allowlist", `{"ip":"`+net+`66","reason":"ours"}`)
		if requests = append(requests, "admin/ips/"+net+"2", "admin/ips/"+net+"3", "admin/ips/"+net+"4", "admin/ips/"+net+"5"); net == "192.0.2." {
			servertest.Must(s.Engine.Checkpoint(t.Context(), true))
		}
	}
	for name := range strings.FieldsSeq("categories policies feeds manual-blocks allowlist users oidc-role-mappings webhooks reputations audit-log ips invites hosts") {
		requests = append(requests, "admin/"+name)
	}
	for _, request := range requests {
		request = "GET /api/v1/" + request
		if answer := r.ask(s, request); answer.Status == 200 {
			r.Answers[request] = json.RawMessage(answer.Body)
		} else {
			t.Fatalf("%s: %d %s", request, answer.Status, answer.Body)
		}
	}
	backup := filepath.Join(t.TempDir(), "backup")
	servertest.Must(0, s.Store.Backup(t.Context(), backup))
	r.Backup, r.Now = servertest.Must(os.ReadFile(backup)), s.Now()

	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	servertest.Must(0, json.NewEncoder(packer).Encode(r))
	servertest.Must(0, packer.Close())
	servertest.Must(0, os.WriteFile(path, packed.Bytes(), 0o644))
}
