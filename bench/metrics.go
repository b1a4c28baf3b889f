package main

import (
	"context"
	"fmt"
	"net/http"
	"strings"
)

const (
	liveHeapMetric    = "go_gc_heap_live_bytes"
	collectionsMetric = "go_gc_duration_seconds_count"
)

// metric scrapes the value of a metric that has no labels.
func (s *server) metric(ctx context.Context, name string) (value float64, err error) {
	response, err := request{http.MethodGet, "/metrics", bearer(s.tokens.admin), ""}.open(ctx, s.url)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	var page strings.Builder
	if _, err := copyBody(&page, response); err != nil {
		return 0, err
	}
	_, figure, found := strings.Cut(page.String(), "\n"+name+" ")
	if !found {
		return 0, fmt.Errorf("the server does not export %s", name)
	}
	_, err = fmt.Sscan(figure, &value)
	return value, err
}

// liveHeap returns the megabytes that survive a collection begun after this call.
// The scrapes make the garbage that brings one about.
func (s *server) liveHeap(ctx context.Context) (float64, error) {
	before, err := s.metric(ctx, collectionsMetric)
	// The next collection to end may be under way already, so this waits for two.
	for now := before; err == nil && now < before+2; {
		now, err = s.metric(ctx, collectionsMetric)
	}
	if err != nil {
		return 0, err
	}
	live, err := s.metric(ctx, liveHeapMetric)
	return live / 1e6, err
}
