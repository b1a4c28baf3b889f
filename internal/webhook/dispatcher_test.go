package webhook_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

// fixture is a server with one webhook, and its receiver.
type fixture struct {
	*servertest.Server
	t    *testing.T
	hook api.Webhook

	mu         sync.Mutex
	received   []string
	answer     func() int
	retryAfter string
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{Server: servertest.Start(t, servertest.Settings{"OUTBOUND_ALLOW_PRIVATE": "true"}), t: t, answer: func() int { return 204 }}
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := must(io.ReadAll(r.Body))
		mac := hmac.New(sha256.New, must(base64.StdEncoding.DecodeString(strings.TrimPrefix(f.hook.Secret, "whsec_"))))
		_, _ = fmt.Fprintf(mac, "%s.%s.%s", r.Header.Get("webhook-id"), r.Header.Get("webhook-timestamp"), body)
		if r.Header.Get("webhook-signature") != "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)) {
			t.Error("the signature is wrong")
		}
		var e api.WebhookEvent
		must(0, json.Unmarshal(body, &e))
		var about api.ReporterEvent
		must(0, json.Unmarshal(body, &about))
		summary := fmt.Sprint(e.Type, " ", about.Reporter.Name, " ", about.Reporter.Held)
		if e.IP != "" {
			summary = fmt.Sprintf("%s %s>%s %d %s", strings.TrimPrefix(e.Type, "threat."), e.PreviousStatus[:1], e.Status[:1], e.Score, e.Cause)
		}
		f.mu.Lock()
		f.received = append(f.received, summary)
		f.mu.Unlock()
		w.Header().Set("Retry-After", f.retryAfter)
		w.WriteHeader(f.answer())
	}))
	t.Cleanup(receiver.Close)
	f.hook = must(f.Admin.Webhooks().Create(t.Context(), api.WebhookInput{URL: new(receiver.URL + "/hunter2")}))
	return f
}

func (f *fixture) alert(ip string) {
	must(f.Reporter.Incident(f.t.Context(), api.Incident{IP: ip, Severity: api.SeverityCritical, Rule: "R", AutoBlocked: true}))
}

func (f *fixture) expect(want string) {
	f.t.Helper()
	must(0, f.Webhooks.Drain(f.t.Context(), f.hook.ID))
	if got := strings.Join(f.received, ", "); got != want {
		f.t.Fatalf("received %q, want %q", got, want)
	}
	f.received = nil
}

func TestEvents(t *testing.T) {
	f := newFixture(t)
	announce := func() { must(f.Admin.TriggerJob(t.Context(), "announce-decay", api.JobInput{})) }
	f.alert("192.0.2.1")
	f.alert("192.0.2.1")
	f.Restart()
	f.expect("block_started N>N 8 incident, status_changed N>S 32 incident, block_started N>S 32 incident")
	must(f.Admin.SetThreat(t.Context(), "192.0.2.1", 52))
	announce()
	f.expect("status_changed S>M 52 operator")
	f.Advance(24 * time.Hour)
	announce()
	announce()
	f.expect("status_changed M>S 46 decay")
	must(f.Admin.Forgive(t.Context(), "192.0.2.1", api.ForgiveInput{}))
	f.expect("status_changed S>N 0 operator")

	must(f.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("192.0.2.2")}))
	f.alert("192.0.2.2")
	f.alert("192.0.2.2")
	must(f.Admin.Retract(t.Context(), 1, api.RetractInput{Since: f.Now()}))
	f.expect("status_changed N>S 32 incident, status_changed S>N 0 operator")
	if audit := f.Do("GET /api/v1/admin/audit-log", f.AdminToken, "").Body; strings.Contains(audit, "hunter2") || strings.Contains(audit, "whsec_") {
		t.Error("the audit log holds a secret")
	}
}

func TestEventsOfAHeldReporter(t *testing.T) {
	f := newFixture(t)
	must(f.Admin.Reporters().Update(t.Context(), 1, api.ReporterInput{MaxAddressesPerHour: api.Set(1)}))
	f.Report("192.0.2.1", "spam")
	f.alert("192.0.2.2")
	f.alert("192.0.2.2")
	f.expect("reporter.held web true")
	retraction := must(f.Admin.Retract(t.Context(), 1, api.RetractInput{}))
	f.expect("reporter.resumed web false")
	must(f.Admin.UndoRetraction(t.Context(), retraction.ID))
	f.expect("reporter.held web true")
	must(f.Admin.Webhooks().Update(t.Context(), f.hook.ID, api.WebhookInput{ReporterEvents: new(false)}))
	must(f.Admin.Release(t.Context(), 1))
	f.expect("status_changed N>S 32 operator, block_started N>S 32 operator")
}

func TestReleaseAnnouncesAnAddressThatGoesOnAttacking(t *testing.T) {
	f := newFixture(t)
	must(f.Admin.Reporters().Update(t.Context(), 1, api.ReporterInput{MaxAddressesPerHour: api.Set(1)}))
	f.FileReports(100_000, 1, servertest.IPv4) // so that the rebuild takes a while
	f.alert("192.0.2.2")
	f.alert("192.0.2.2")
	f.expect("reporter.held web true")
	var releasing sync.WaitGroup
	held := f.Engine.View()
	releasing.Go(func() { must(f.Admin.Release(t.Context(), 1)) })
	<-held.Replaced
	must(f.Reporter.Incident(t.Context(), api.Incident{IP: "192.0.2.2", Severity: api.SeverityWarning, Rule: "R"}))
	releasing.Wait()
	must(0, f.Webhooks.Drain(t.Context(), f.hook.ID))
	if got := strings.Join(f.received, ", "); !strings.Contains(got, "status_changed N>S") || !strings.Contains(got, "block_started") {
		t.Errorf("received %q", got)
	}
}

func TestNoEventIsLostOrFalse(t *testing.T) {
	f := newFixture(t)
	f.alert("127.0.0.1")
	must(f.Admin.SetThreat(t.Context(), "192.0.2.1", 11))
	f.Advance(24 * time.Hour)
	// This comes between the decay to 9 and the job that would announce it.
	must(f.Reporter.Incident(t.Context(), api.Incident{IP: "192.0.2.1", Severity: api.SeverityWarning, Rule: "R"}))
	must(f.Admin.TriggerJob(t.Context(), "announce-decay", api.JobInput{}))
	f.expect("status_changed N>S 11 operator, status_changed S>N 10 incident")
}

func TestSlowReceiverHoldsUpNeitherIngestNorAnotherProcess(t *testing.T) {
	f := newFixture(t)
	other := f.Replica()
	defer other.Stop()
	f.alert("192.0.2.1")
	f.answer = func() int {
		f.answer = func() int { return 200 }
		f.alert("192.0.2.2")
		must(0, other.Webhooks.Drain(t.Context(), f.hook.ID))
		return 200
	}
	f.expect("block_started N>N 8 incident, block_started N>N 8 incident")
}

func TestOnDatabaseServers(t *testing.T) {
	servertest.OnEachServer(t, func(t *testing.T, _ *servertest.Database) {
		t.Run("events", TestEvents)
		t.Run("held", TestEventsOfAHeldReporter)
		t.Run("retries", TestEachEventGetsTheWholeSchedule)
		t.Run("limits", TestQueueLimitsSpareTheEventBeingRetried)
		t.Run("gone", TestGoneDisablesTheWebhook)
		t.Run("one process", TestSlowReceiverHoldsUpNeitherIngestNorAnotherProcess)
	})
}
