package e2e

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
)

// get returns the status and the body of an answer.
func (s *server) get(path, token string) (int, string) {
	request := must(http.NewRequestWithContext(s.t.Context(), http.MethodGet, s.URL+path, nil))
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	must(0, err)
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

// awaitProblem waits until /healthz fails with a problem, and returns its message.
func (s *server) awaitProblem(code string) (message string) {
	s.t.Helper()
	eventually(s.t, "the problem "+code, func() bool {
		var health api.Health
		status, body := s.get("/healthz", "")
		must(0, json.Unmarshal([]byte(body), &health))
		i := slices.IndexFunc(health.Problems, func(p api.HealthProblem) bool { return p.Code == code })
		if i >= 0 {
			message = health.Problems[i].Message
		}
		return i >= 0 && status == http.StatusServiceUnavailable && health.Status == "degraded"
	})
	return message
}

func (s *server) awaitHealthy() {
	s.t.Helper()
	eventually(s.t, "good health", func() bool {
		status, _ := s.get("/healthz", "")
		return status == http.StatusOK
	})
}

// listed returns the lines of a consumer's list, joined by spaces.
func (s *server) listed(token string) string {
	s.t.Helper()
	status, body := s.get("/api/v1/blocklist", token)
	if status != http.StatusOK {
		s.t.Fatalf("the list: %d %s", status, body)
	}
	return strings.Join(strings.Fields(body), " ")
}

func (s *server) requireListed(token, want string) {
	s.t.Helper()
	if got := s.listed(token); got != want {
		s.t.Fatalf("the list is %.200q, want %.200q", got, want)
	}
}
