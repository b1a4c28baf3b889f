package fleet_test

import (
	"encoding/json"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/invite"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/store"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

type fixture struct {
	*servertest.Server
	t *testing.T
}

func start(t *testing.T) fixture { return fixture{servertest.Start(t, nil), t} }

func (f fixture) invite(in api.InviteInput) api.Invite {
	return must(f.Admin.Invites().Create(f.t.Context(), in))
}

func request(code, name string) api.JoinInput {
	return api.JoinInput{Code: code, Name: name, ReporterToken: api.NewToken(api.TokenReporter), ConsumerToken: api.NewToken(api.TokenConsumer)}
}

func (f fixture) join(in api.JoinInput) api.Host { return must(f.Client("").Join(f.t.Context(), in)) }

func (f fixture) refused(in api.JoinInput, code, cause string) {
	f.t.Helper()
	before := f.Engine.View().Seq
	if _, err := f.Client("").Join(f.t.Context(), in); client.CodeOf(err) != code || !strings.Contains(err.Error(), cause) || f.Engine.View().Seq != before {
		f.t.Errorf("joining as %s: %v; want %s with %q, and no change", in.Name, err, code, cause)
	}
}

func TestJoining(t *testing.T) {
	testJoining(t)
	servertest.OnEachServer(t, func(t *testing.T, _ *servertest.Database) { testJoining(t) })
}

func testJoining(t *testing.T) {
	f := start(t)
	issued := f.invite(api.InviteInput{PolicyID: new(int64(3)), URL: new("https://[2001:db8::1]:8443/")})
	if issued.Command != "irdb join 'https://[2001:db8::1]:8443' "+issued.Code || issued.ExpiresAt != f.Now().Add(time.Hour) {
		t.Errorf("%+v", issued)
	}
	in := request(issued.Code, "web-01")
	host := f.join(in)
	must(f.Client(in.ReporterToken).Report(t.Context(), api.Report{IP: "192.0.2.1", Category: "spam"}))
	if list := must(f.Client(in.ConsumerToken).BlocklistEntries(t.Context())); list.Policy != "paranoid" || list.Count != 1 || host.Name != "web-01" {
		t.Errorf("%+v follows %+v", host, list)
	}

	if limit := must(f.Admin.Reporters().Get(t.Context(), host.ReporterID)).MaxAddressesPerHour; limit == nil || *limit != 1000 {
		t.Errorf("its reporter has the limit %v", limit)
	}

	f.Advance(2 * time.Hour)
	f.Restart()
	if again := f.join(in); again.ID != host.ID || must(f.Admin.Invites().Get(t.Context(), issued.ID)).Used != 1 {
		t.Errorf("a repeat gives %+v", again)
	}
	in.Code = f.invite(api.InviteInput{}).Code
	if moved := f.join(in); moved.ID != host.ID || moved.Policy != "moderate" {
		t.Errorf("a new invite gives %+v", moved)
	}

	audit := must(f.Admin.AuditLog(t.Context(), api.AuditFilter{}))
	stored := string(must(json.Marshal(audit)))
	must(0, f.Store.Read(t.Context(), func(tx *store.Tx) error {
		stored += string(must(json.Marshal(must(store.Invites.All(tx))))) + string(must(json.Marshal(must(store.Tokens.All(tx)))))
		return nil
	}))
	for _, secret := range []string{issued.Code, in.ReporterToken, in.ConsumerToken} {
		if strings.Contains(stored, secret[len(secret)-24:]) {
			t.Errorf("%s is stored", secret)
		}
	}
	if !strings.Contains(stored, `"invite.created"`) || audit.Items[0].Action != "host.joined" || audit.Items[0].SourceIP != "127.0.0.1" {
		t.Errorf("the audit log: %s", stored)
	}

	// Several replicas, and more hosts than the invite admits.
	replica, shared := f.Replica(), f.invite(api.InviteInput{Uses: new(3)})
	defer replica.Stop()
	var joined atomic.Int64
	var joining sync.WaitGroup
	for i, name := range strings.Fields("a b c d e f g h") {
		joining.Go(func() {
			if _, err := []*servertest.Server{f.Server, replica}[i%2].Client("").Join(t.Context(), request(shared.Code, name)); err == nil {
				joined.Add(1)
			}
		})
	}
	if joining.Wait(); joined.Load() != 3 {
		t.Errorf("%d hosts joined with an invite for 3", joined.Load())
	}
}

func TestARefusedCodeNamesTheCause(t *testing.T) {
	f := start(t)
	used, revoked, expired := f.invite(api.InviteInput{}), f.invite(api.InviteInput{}), f.invite(api.InviteInput{ExpiresAt: new(f.Now().Add(time.Minute))})
	policy := must(f.Admin.Policies().Create(t.Context(), api.PolicyInput{Name: new("brief")}))
	orphaned := f.invite(api.InviteInput{PolicyID: &policy.ID})
	f.join(request(used.Code, "first"))
	must(0, f.Admin.Invites().Delete(t.Context(), revoked.ID))
	must(0, f.Admin.Policies().Delete(t.Context(), policy.ID))
	f.Advance(time.Minute)
	for code, cause := range map[string]string{
		used.Code: "has been used", revoked.Code: "has been revoked", expired.Code: "expired at 2030-06-01T10:01:00Z",
		orphaned.Code: "policy has been deleted", invite.NewSecret(): "does not know",
	} {
		f.refused(request(code, "second"), api.CodeInviteRefused, cause)
	}
	f.refused(request(used.Code[:30], "second"), api.CodeValidationFailed, "incomplete")
	weak := request(f.invite(api.InviteInput{}).Code, "second")
	weak.ConsumerToken = "irdb_con_" + strings.Repeat("\n", 32)
	f.refused(weak, api.CodeValidationFailed, "consumer_token")
}

func TestAnInviteHoldsNothingForAShell(t *testing.T) {
	f := start(t)
	for _, url := range []string{"https://a.example/$(id)", "https://a.example;id", "https://u:p@a.example", "a.example", "https://a.example/?x", "https://a.example\n", ""} {
		if issued, err := f.Admin.Invites().Create(t.Context(), api.InviteInput{URL: &url}); client.StatusOf(err) != 400 {
			t.Errorf("%q gives %q, %v", url, issued.Command, err)
		}
	}
}

func TestANameIsNeverTakenOver(t *testing.T) {
	f := start(t)
	code := f.invite(api.InviteInput{Uses: new(10)}).Code
	f.refused(request(code, "web"), api.CodeNameTaken, "did not join")
	f.refused(request(code, "edge"), api.CodeNameTaken, "did not join")
	first := request(code, "web-01")
	host := f.join(first)
	f.refused(request(code, "web-01"), api.CodeNameTaken, "another host")
	// Tokens that an admin has made are no host's.
	f.refused(api.JoinInput{Code: code, Name: "new", ReporterToken: f.ReporterToken, ConsumerToken: f.ConsumerToken}, api.CodeTokensSpent, "")

	// Shut out by an admin, the host keeps its name.
	must(f.Admin.Reporters().Update(t.Context(), host.ReporterID, api.ReporterInput{Active: new(false), TrustWeight: new(0.5)}))
	f.refused(first, api.CodeTokensSpent, "")
	if !must(f.Admin.Hosts().Get(t.Context(), host.ID)).ReporterRefused || host.ReporterRefused {
		t.Error("the host does not show whether it can report")
	}
	f.refused(request(code, "web-01"), api.CodeNameTaken, "another host")

	must(0, f.Client(first.ConsumerToken).Leave(t.Context()))
	if _, err := f.Client(first.ConsumerToken).OwnHost(t.Context()); client.StatusOf(err) != 401 || len(must(f.Admin.Hosts().All(t.Context()))) != 0 {
		t.Errorf("after leaving: %v", err)
	}
	second := request(code, "web-01")
	if back := f.join(second); back.ReporterID != host.ReporterID || must(f.Admin.Reporters().Get(t.Context(), host.ReporterID)).TrustWeight != 0.5 {
		t.Errorf("the name comes back as %+v", back)
	}
	report := api.Report{IP: "192.0.2.1", Category: "spam"}
	must(f.Client(second.ReporterToken).Report(t.Context(), report))
	must(0, f.Admin.Hosts().Delete(t.Context(), host.ID))
	for _, token := range []string{first.ReporterToken, second.ReporterToken} {
		if _, err := f.Client(token).Report(t.Context(), report); client.StatusOf(err) != 401 {
			t.Errorf("a token of a host that is gone: %v", err)
		}
	}
}
