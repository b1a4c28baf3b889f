package server_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestPanicIsA500AndAMetric(t *testing.T) {
	s := servertest.Start(t, nil)
	web := httptest.NewServer(s.Recovering(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"half"`)
		if r.URL.Path == "/late" {
			_, _ = io.WriteString(w, "192.0.2.1\n")
			_ = http.NewResponseController(w).Flush()
		}
		panic("a bug")
	})))
	defer web.Close()
	get := func(path string) (string, error) {
		response, err := http.DefaultClient.Do(must(http.NewRequestWithContext(t.Context(), http.MethodGet, web.URL+path, nil)))
		must(0, err)
		defer func() { _ = response.Body.Close() }()
		body, err := io.ReadAll(response.Body)
		return response.Status + response.Header.Get("ETag") + " " + string(body), err
	}
	if got := must(get("/early")); got != "500 Internal Server Error {\"error\":\"internal_error\"}\n" {
		t.Errorf("the answer is %q", got)
	}
	if got, err := get("/late"); err == nil {
		t.Errorf("half an answer passes for a whole one: %q", got)
	}
	if err := s.Engine.Append(1, func(*engine.Batch) { panic("another bug") }); err == nil {
		t.Error("a write that panicked succeeded")
	}
	s.Report("192.0.2.1", "spam")
	if metrics := s.Do("GET /metrics", s.AdminToken, "").Body; !strings.Contains(metrics, "irdb_panics_total 3\n") {
		t.Error("the metric does not count 3 panics")
	}
}
