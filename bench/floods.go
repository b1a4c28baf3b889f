package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	slowClients = 2000
	// Each flooder has a connection, and sends its next request this long after the last.
	flooders      = 50
	floodInterval = 20 * time.Millisecond
)

// measureFloods gives the rate of lookups beside each nuisance, against that just before it.
func measureFloods(ctx context.Context, l *lab) (rows []row, err error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	for _, flood := range []struct {
		name string
		run  func(context.Context, <-chan struct{}) error
	}{
		{count(slowClients) + " slow clients", s.holdConnections},
		{"a flood of bad tokens", times(flooders, s.guessTokens)},
		{"a flood of sign-ins", times(flooders, s.guessPasswords)},
	} {
		calm, err := l.lookupsBeside(ctx, s)
		if err != nil {
			return nil, err
		}
		flooded, err := l.lookupsBeside(ctx, s, func(done <-chan struct{}) error { return flood.run(ctx, done) })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flood.name, err)
		}
		rows = append(rows, row{name: "Lookups beside " + flood.name, unit: perSecond, measured: flooded.perSecond, yardstick: yardstick{"alone", calm.perSecond}})
	}
	return rows, nil
}

func times(n int, run func(context.Context, <-chan struct{}) error) func(context.Context, <-chan struct{}) error {
	return func(ctx context.Context, done <-chan struct{}) error {
		var group errgroup.Group
		for range n {
			group.Go(func() error { return run(ctx, done) })
		}
		return group.Wait()
	}
}

// holdConnections starts many requests, and finishes none.
func (s *server) holdConnections(ctx context.Context, done <-chan struct{}) error {
	for range slowClients {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", strings.TrimPrefix(s.url, "http://"))
		if err != nil {
			return err
		}
		defer func() { _ = conn.Close() }()
		if _, err := io.WriteString(conn, "GET /healthz HTTP/1.1\r\nHost: "); err != nil {
			return err
		}
	}
	<-done
	return nil
}

// guessTokens sends tokens of the right shape, which make the server look for new ones.
func (s *server) guessTokens(ctx context.Context, done <-chan struct{}) error {
	guess := s.lookupRequest().about("192.0.2.1")
	return every(floodInterval, done, func() error {
		guess.credential = bearer("irdb_con_" + (rand.Text() + rand.Text())[:32])
		_, err := guess.send(ctx, s.url)
		if refusal, refused := errors.AsType[*statusError](err); !refused || refusal.status != http.StatusUnauthorized {
			return errors.Join(errors.New("a bad token did not get 401"), err)
		}
		return nil
	})
}

var csrfToken = regexp.MustCompile(`name="csrf_token" value="([^"]+)"`)

// guessPasswords takes a new name each time, so that no attempt is throttled.
func (s *server) guessPasswords(ctx context.Context, done <-chan struct{}) error {
	jar, _ := cookiejar.New(nil) // never fails
	browser, form := &http.Client{Transport: plain, Jar: jar}, url.Values{"password": {"guess"}}
	method := http.MethodGet
	return every(floodInterval, done, func() error {
		form.Set("username", rand.Text())
		outgoing, err := request{method, "/login", header{"Content-Type", "application/x-www-form-urlencoded"}, form.Encode()}.build(ctx, s.consoleURL)
		if err != nil {
			return err
		}
		response, err := browser.Do(outgoing)
		if err != nil {
			return err
		}
		defer func() { _ = response.Body.Close() }()
		page, err := io.ReadAll(response.Body)
		// Any other page than the form means that no password was looked at.
		token := csrfToken.FindSubmatch(page)
		if token == nil || !strings.Contains(string(page), `name="password"`) {
			return errors.Join(fmt.Errorf("signing in gave %s", response.Status), err)
		}
		method, form["csrf_token"] = http.MethodPost, []string{string(token[1])}
		return nil
	})
}
