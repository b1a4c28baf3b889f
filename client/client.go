// Package client calls IRDB's HTTP API.
//
// A client holds one token, and so can use the methods for that kind of token.
// Reports and incidents carry an idempotency key and are tried again after a passing
// failure, so each counts once. Nothing else is retried.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
)

// Client is safe for concurrent use.
type Client struct {
	baseURL string
	http    *http.Client
	header  http.Header
	retries int
}

// transport keeps enough connections for the lookups of a busy application.
var transport = &http.Transport{
	Proxy: http.ProxyFromEnvironment, DialContext: (&net.Dialer{Timeout: 30 * time.Second}).DialContext,
	ForceAttemptHTTP2: true, TLSHandshakeTimeout: 10 * time.Second, IdleConnTimeout: 90 * time.Second, MaxIdleConnsPerHost: 100,
}

// Option changes how a [Client] works.
type Option func(*Client)

// WithHTTPClient sends the requests through custom.
func WithHTTPClient(custom *http.Client) Option { return func(c *Client) { c.http = custom } }

// WithHeader sets a header on every request.
func WithHeader(name, value string) Option { return func(c *Client) { c.header.Set(name, value) } }

// WithToken sends another token.
func WithToken(token string) Option { return WithHeader("Authorization", "Bearer "+token) }

// WithActingUser has the service token act as a user.
func WithActingUser(id int64) Option {
	return WithHeader(api.ActingUserHeader, strconv.FormatInt(id, 10))
}

// WithSession has the service token act as a user who has signed in, until that
// user is deactivated. generation is the sign-in's [api.Identity.SessionGeneration].
func WithSession(userID, generation int64) Option {
	return func(c *Client) {
		WithActingUser(userID)(c)
		c.header.Set(api.SessionGenerationHeader, strconv.FormatInt(generation, 10))
	}
}

// New returns a client of the server at baseURL, such as "http://127.0.0.1:8081".
// Requests have no time limit but that of their context.
func New(baseURL, token string, options ...Option) *Client {
	c := &Client{
		baseURL: strings.TrimRight(baseURL, "/"),
		// Following a redirect would turn a POST into a GET, and report success.
		http:    &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }},
		header:  http.Header{"User-Agent": {"irdb-client"}},
		retries: defaultRetries,
	}
	if token != "" {
		WithToken(token)(c)
	}
	return c.With(options...)
}

// With returns a copy of the client with more options.
func (c *Client) With(options ...Option) *Client {
	copied := &Client{baseURL: c.baseURL, http: c.http, header: c.header.Clone(), retries: c.retries}
	for _, option := range options {
		option(copied)
	}
	return copied
}

// Error is an answer other than success.
type Error struct {
	Status int
	// Body is empty if the answer did not come from IRDB.
	Body api.Error
	// RetryAfter is how long the server asked the client to wait, if it did.
	RetryAfter time.Duration
	// raw is the body as it came.
	raw []byte
}

func (e *Error) Error() string {
	status := fmt.Sprintf("%d %s", e.Status, http.StatusText(e.Status))
	if len(e.Body.Details) == 0 && e.Body.Message == "" {
		return status
	}
	return status + ": " + e.Body.Error()
}

// StatusOf returns the HTTP status behind err, or 0 if there was no answer.
func StatusOf(err error) int {
	if failure, found := errors.AsType[*Error](err); found {
		return failure.Status
	}
	return 0
}

// CodeOf returns the [api.Error.Code] behind err, or "" if IRDB gave none.
func CodeOf(err error) string {
	if failure, found := errors.AsType[*Error](err); found {
		return failure.Body.Code
	}
	return ""
}

// do returns the answer if it is a success or a 304. The caller closes its body.
func (c *Client) do(ctx context.Context, method, path string, body io.Reader) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.baseURL+path, body)
	if err != nil {
		return nil, err
	}
	request.Header = c.header.Clone()
	if body != nil && request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode/100 == 2 || response.StatusCode == http.StatusNotModified {
		return response, nil
	}
	defer closeBody(response)
	seconds, _ := strconv.Atoi(response.Header.Get("Retry-After"))
	failure := &Error{Status: response.StatusCode, RetryAfter: time.Duration(seconds) * time.Second}
	failure.raw, _ = io.ReadAll(io.LimitReader(response.Body, 1<<20))
	_ = json.Unmarshal(failure.raw, &failure.Body)
	return nil, failure
}

// closeBody reads the last bytes too, so that the connection can be used again.
func closeBody(response *http.Response) {
	_, _ = io.CopyN(io.Discard, response.Body, 4096)
	_ = response.Body.Close()
}

func fetch[Result any](ctx context.Context, c *Client, method, path string, body io.Reader) (result Result, err error) {
	response, err := c.do(ctx, method, path, body)
	if err != nil {
		return result, err
	}
	defer closeBody(response)
	if response.StatusCode == http.StatusNoContent {
		return result, nil
	}
	if err := json.NewDecoder(response.Body).Decode(&result); err != nil {
		return result, fmt.Errorf("reading the answer to %s %s: %w", method, path, err)
	}
	return result, nil
}

func get[Result any](ctx context.Context, c *Client, path string) (Result, error) {
	return fetch[Result](ctx, c, http.MethodGet, path, nil)
}

func remove(ctx context.Context, c *Client, path string) error {
	_, err := fetch[struct{}](ctx, c, http.MethodDelete, path, nil)
	return err
}

func send[Result, Body any](ctx context.Context, c *Client, method, path string, body Body) (result Result, err error) {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	// Escapes would count against the limit on metadata.
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(body); err != nil {
		return result, err
	}
	return fetch[Result](ctx, c, method, path, &encoded)
}

// segment escapes text for a path, where even dots have a meaning.
func segment(text string) string {
	if strings.Trim(text, ".") == "" {
		return "%20" + text
	}
	return url.PathEscape(text)
}
