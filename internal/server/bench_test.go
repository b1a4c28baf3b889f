package server_test

import (
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

const million = 1_000_000

// sink is a response writer that keeps only the status.
type sink struct {
	header http.Header
	status int
}

func (s *sink) Header() http.Header         { return s.header }
func (s *sink) Write(p []byte) (int, error) { return len(p), nil }
func (s *sink) WriteHeader(status int)      { s.status = status }

// call goes through the whole handler, without the network.
func call(b *testing.B, s *servertest.Server, method, path, token, body string) {
	// A large body holds its share of memory until the request ends.
	ctx, end := context.WithCancel(b.Context())
	defer end()
	request, err := http.NewRequestWithContext(ctx, method, path, strings.NewReader(body))
	if err != nil {
		b.Error(err)
		return
	}
	request.Header.Set("Authorization", "Bearer "+token)
	answer := sink{header: http.Header{}}
	if s.ServeHTTP(&answer, request); answer.status/100 != 2 {
		recorder := httptest.NewRecorder()
		s.ServeHTTP(recorder, request)
		b.Errorf("%s %s: %d %s", method, path, answer.status, recorder.Body)
	}
}

func batchBodies(addrs []string) (bodies []string) {
	for chunk := range slices.Chunk(addrs, api.MaxBatchReports) {
		var batch api.ReportBatch
		for _, addr := range chunk {
			batch.Reports = append(batch.Reports, api.Report{IP: addr, Category: "scanner"})
		}
		bodies = append(bodies, string(servertest.Must(json.Marshal(batch))))
	}
	return bodies
}

func load(b *testing.B, s *servertest.Server, bodies []string) {
	for _, body := range bodies {
		call(b, s, http.MethodPost, "/api/v1/reports", s.ReporterToken, body)
	}
}

func BenchmarkLoadMillion(b *testing.B) {
	bodies := batchBodies(servertest.RandomAddresses(million))
	for b.Loop() {
		load(b, servertest.Start(b, nil), bodies)
	}
}

func BenchmarkAtMillion(b *testing.B) {
	addrs, s := servertest.RandomAddresses(million), servertest.Start(b, nil)
	load(b, s, batchBodies(addrs))
	get := func(token string, path func(i int) string) func(*testing.B) {
		return func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				call(b, s, http.MethodGet, path(i), token, "")
			}
		}
	}
	fixed := func(path string) func(int) string { return func(int) string { return path } }
	var fresh atomic.Uint32
	report := func(b *testing.B) {
		n := fresh.Add(1) * 2654435761
		addr := netip.AddrFrom4([4]byte{128 + byte(n>>27), byte(n >> 16), byte(n >> 8), byte(n)})
		call(b, s, http.MethodPost, "/api/v1/report", s.ReporterToken, `{"ip":"`+addr.String()+`","category":"scanner"}`)
	}
	changed := func(path string) func(*testing.B) {
		return get(s.ConsumerToken, func(int) string {
			report(b)
			return path
		})
	}

	b.Run("Lookup", get(s.ConsumerToken, func(i int) string { return "/api/v1/lookup/" + addrs[i%million] }))
	b.Run("ListChanged", changed("/api/v1/blocklist"))
	b.Run("ListUnchanged", get(s.ConsumerToken, fixed("/api/v1/blocklist")))
	b.Run("JSONListChanged", changed("/api/v1/blocklist?format=json"))
	b.Run("CSVListChanged", changed("/api/v1/blocklist?format=csv"))
	b.Run("MMDBListChanged", changed("/api/v1/blocklist?format=mmdb"))
	b.Run("Dashboard", get(s.AdminToken, func(int) string {
		report(b)
		return "/api/v1/admin/stats/dashboard"
	}))
	b.Run("SearchAll", get(s.AdminToken, fixed("/api/v1/admin/ips")))
	b.Run("SearchText", get(s.AdminToken, fixed("/api/v1/admin/ips?q=%2513.%25&status=scored")))
	b.Run("Address", get(s.AdminToken, func(i int) string { return "/api/v1/admin/ips/" + addrs[i%million] }))
	b.Run("RestartFromLog", func(b *testing.B) {
		for b.Loop() {
			s.Restart()
		}
	})
	b.Run("Checkpoint", func(b *testing.B) {
		for b.Loop() {
			servertest.Must(s.Engine.ReplaceCheckpoint(b.Context()))
		}
	})
	b.Run("RestartFromCheckpoint", func(b *testing.B) {
		servertest.Must(s.Engine.Checkpoint(b.Context(), true))
		for b.Loop() {
			s.Restart()
		}
	})
	b.Run("Report64Writers", func(b *testing.B) {
		b.ReportAllocs()
		b.SetParallelism(max(1, 64/runtime.GOMAXPROCS(0)))
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				report(b)
			}
		})
	})
}
