package e2e

import (
	"slices"
	"strings"
	"testing"
)

func TestAWrongMethodGets405WithAllow(t *testing.T) {
	s := newHost(t).serve()
	for _, c := range []struct{ url, request, allows string }{
		{s.URL, "DELETE /v1/decisions", "GET"},
		{s.URL, "POST /v1/decisions/stream", "HEAD"},
		{s.URL, "GET /v1/usage-metrics", "POST"},
		{s.URL, "GET /api/v1/report", "POST"},
		{s.URL, "PUT /api/v1/admin/policies/1", "PATCH"},
		{s.URL, "POST /healthz", "GET"},
		{s.URL, "POST /type/ip/192.0.2.1", "PUT"},
		{s.URL, "GET /violations/type/ip", "PUT"},
		{s.URL, "POST /192.0.2.1", "DELETE"},
		{s.ConsoleURL, "GET /logout", "POST"},
		{s.ConsoleURL, "PUT /login", "POST"},
		{s.ConsoleURL, "POST /app/dashboard", "GET"},
		{s.ConsoleURL, "POST /healthz", "GET"},
		{s.ConsoleURL, "DELETE /static/console.css", "HEAD"},
	} {
		got := rawRequest(t, c.url, c.request, "Accept: */*")
		method, _, _ := strings.Cut(c.request, " ")
		allowed := strings.Split(got.Header.Get("Allow"), ", ")
		if got.Status != 405 || !slices.Contains(allowed, c.allows) || slices.Contains(allowed, method) {
			t.Errorf("%s: %d, allowing %q; want 405, allowing %s", c.request, got.Status, allowed, c.allows)
		}
	}
}
