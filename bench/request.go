package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
)

// A request is for wrk or for send. In path and body, {ip} stands for an address.
type request struct {
	method, path string
	credential   header
	body         string
}

type header struct{ name, value string }

func bearer(token string) header { return header{"Authorization", "Bearer " + token} }

// userAgent has the form that CrowdSec wants: it logs a warning for any other.
const userAgent = "bench/v1"

func (s *server) lookupRequest() request {
	return request{http.MethodGet, "/api/v1/lookup/{ip}", bearer(s.tokens.consumer), ""}
}

func (s *server) listRequest() request {
	return request{http.MethodGet, "/api/v1/blocklist", bearer(s.tokens.consumer), ""}
}

func (s *server) reportRequest() request {
	return request{http.MethodPost, "/api/v1/report", bearer(s.tokens.reporter), `{"ip":"{ip}","category":"` + category + `"}`}
}

func (r request) about(ip string) request {
	r.path, r.body = strings.ReplaceAll(r.path, "{ip}", ip), strings.ReplaceAll(r.body, "{ip}", ip)
	return r
}

// plain neither follows redirects nor asks for gzip.
var plain = &http.Transport{DisableCompression: true, MaxIdleConnsPerHost: connections}

func (r request) build(ctx context.Context, url string) (*http.Request, error) {
	outgoing, err := http.NewRequestWithContext(ctx, r.method, url+r.path, strings.NewReader(r.body))
	if err == nil {
		outgoing.Header.Set(r.credential.name, r.credential.value)
		outgoing.Header.Set("User-Agent", userAgent)
	}
	return outgoing, err
}

// A statusError is an answer with any status but 2xx.
type statusError struct {
	status     int
	path, body string
}

func (e *statusError) Error() string { return fmt.Sprintf("%s: %d %s", e.path, e.status, e.body) }

// roundTrip leaves it to the caller to close the body.
func roundTrip(outgoing *http.Request) (*http.Response, error) {
	response, err := plain.RoundTrip(outgoing)
	if err != nil || response.StatusCode/100 == 2 {
		return response, err
	}
	defer func() { _ = response.Body.Close() }()
	cause, _ := io.ReadAll(io.LimitReader(response.Body, 500))
	return nil, &statusError{response.StatusCode, outgoing.URL.Path, string(cause)}
}

// open is roundTrip for r.
func (r request) open(ctx context.Context, url string) (*http.Response, error) {
	outgoing, err := r.build(ctx, url)
	if err != nil {
		return nil, err
	}
	return roundTrip(outgoing)
}

// decode reads a JSON answer into result.
func (r request) decode(ctx context.Context, url string, result any) error {
	response, err := r.open(ctx, url)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return err
	}
	return json.Unmarshal(body, result)
}

// send returns the length of the answer's body.
func (r request) send(ctx context.Context, url string) (int64, error) {
	response, err := r.open(ctx, url)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	if length := response.ContentLength; length >= 0 && length < 64<<10 {
		return io.Copy(io.Discard, response.Body)
	}
	return copyBody(io.Discard, response)
}

func copyBody(w io.Writer, response *http.Response) (int64, error) {
	// Discard's own small reads would make this client the bottleneck of a pull.
	return io.CopyBuffer(struct{ io.Writer }{w}, response.Body, make([]byte, 256<<10))
}
