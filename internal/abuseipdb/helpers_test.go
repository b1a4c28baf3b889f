package abuseipdb_test

import (
	"bytes"
	"encoding/json"
	"mime/multipart"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/servertest"
)

func must[V any](value V, err error) V { return servertest.Must(value, err) }

// server is a test server with this protocol's calls.
type server struct {
	*servertest.Server
	t testing.TB
}

func start(t testing.TB, settings servertest.Settings) server {
	return server{servertest.Start(t, settings), t}
}

func (s server) get(path string, headers ...string) servertest.Answer {
	return s.Do("GET /api/v2/"+path, "", "", append(headers, "Key", s.ConsumerToken)...)
}

func (s server) post(path, contentType, body string) servertest.Answer {
	return s.Do("POST /api/v2/"+path, "", body, "Key", s.ReporterToken, "Content-Type", contentType)
}

// report sends a form, which must be accepted.
func (s server) report(form string) {
	s.t.Helper()
	s.reportAs(s.ReporterToken, form)
}

func (s server) reportAs(token, form string) {
	s.t.Helper()
	if answer := s.Do("POST /api/v2/report", "", form, "Key", token); answer.Status != 200 {
		s.t.Fatalf("%s: %d %s", form, answer.Status, answer.Body)
	}
}

func multipartForm(field, content string) (contentType, body string) {
	var parts bytes.Buffer
	form := multipart.NewWriter(&parts)
	must(must(form.CreateFormFile(field, "report.csv")).Write([]byte(content)))
	must(0, form.Close())
	return form.FormDataContentType(), parts.String()
}

func (s server) upload(file string) servertest.Answer {
	contentType, body := multipartForm("csv", file)
	return s.post("bulk-report", contentType, body)
}

// newReporter returns its token and id.
func (s server) newReporter(name string) (string, int64) {
	token := s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: name})
	return token, s.Engine.View().Catalog.Reporters.ByName(name).ID
}

func (s server) block(cidr string) {
	must(s.Admin.ManualBlocks().Create(s.t.Context(), api.OverrideInput{CIDR: &cidr, Reason: new("a private note")}))
}

func (s server) allow(ip string) {
	must(s.Admin.Allowlist().Create(s.t.Context(), api.OverrideInput{IP: &ip, Reason: new("a private note")}))
}

func dataOf[Data any](t testing.TB, answer servertest.Answer) Data {
	t.Helper()
	var envelope struct{ Data Data }
	if err := json.Unmarshal([]byte(answer.Body), &envelope); err != nil || answer.Status != 200 {
		t.Fatalf("%d %.300s: %v", answer.Status, answer.Body, err)
	}
	return envelope.Data
}

type checked struct{ AbuseConfidenceScore, TotalReports, NumDistinctUsers int }

// check takes an address, perhaps with more parameters.
func (s server) check(ip string) checked {
	s.t.Helper()
	return dataOf[checked](s.t, s.get("check?ipAddress="+ip))
}

func (s server) requireScore(ip string, want int) {
	s.t.Helper()
	if got := s.check(ip).AbuseConfidenceScore; got != want {
		s.t.Errorf("%s has the score %d, want %d", ip, got, want)
	}
}

func requireBody(t testing.TB, answer servertest.Answer, want string) {
	t.Helper()
	var compact bytes.Buffer
	must(0, json.Compact(&compact, []byte(want)))
	if answer.Status != 200 || strings.TrimSpace(answer.Body) != compact.String() || answer.Header.Get("Content-Type") != "application/json" {
		t.Errorf("got %d\n%s, want\n%s", answer.Status, answer.Body, &compact)
	}
}

func requireFailure(t testing.TB, answer servertest.Answer, status int, parameter, says string) {
	t.Helper()
	var envelope struct {
		Errors []struct {
			Detail string
			Status int
			Source struct{ Parameter string }
		}
	}
	err := json.Unmarshal([]byte(answer.Body), &envelope)
	if all := envelope.Errors; err != nil || answer.Status != status || len(all) != 1 ||
		all[0].Status != status || all[0].Source.Parameter != parameter || !strings.Contains(all[0].Detail, says) {
		t.Errorf("got %d %.300s, want %d about %q with %q", answer.Status, answer.Body, status, parameter, says)
	}
}
