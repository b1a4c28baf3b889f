package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/api"
)

const (
	// followPace is the least time between two requests, as in "irdb sync".
	followPace = 20 * time.Millisecond
	// followTimeout is how long a change may take to reach the follower.
	followTimeout = time.Minute
)

// whileFollowed runs do while a client follows the list's changes. That client
// must then get a new address as a change, which shows that it kept up.
func (l *lab) whileFollowed(ctx context.Context, s *server, do func() error) error {
	cursor, err := s.firstCursor(ctx, l.addresses)
	if err != nil {
		return err
	}
	last := l.pool.freshReports(1)[0]
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var follower errgroup.Group
	follower.Go(func() error { return s.followUntil(ctx, cursor, last.IP) })
	if err := do(); err != nil {
		return err
	}
	if err := s.report(ctx, last); err != nil {
		return err
	}
	late := time.AfterFunc(followTimeout, func() { cancel(fmt.Errorf("%s did not come as a change", last.IP)) })
	defer late.Stop()
	return follower.Wait()
}

func (s *server) followUntil(ctx context.Context, cursor, ip string) error {
	for {
		started := time.Now()
		changes, err := s.consumer.Changes(ctx, api.ChangesOptions{Cursor: cursor, Wait: new(api.MaxWaitSeconds)})
		switch {
		case err != nil:
			return fmt.Errorf("following the changes: %w", err)
		case changes.Reset:
			return errors.New("the follower was sent the whole list again")
		case slices.Contains(changes.Added, ip):
			return nil
		}
		cursor = changes.Cursor
		pause(ctx, followPace-time.Since(started))
	}
}

// firstCursor pulls the whole list as a new follower does, without holding it in memory.
func (s *server) firstCursor(ctx context.Context, addresses int) (cursor string, err error) {
	response, err := request{http.MethodGet, "/api/v1/blocklist/changes", bearer(s.tokens.consumer), ""}.open(ctx, s.url)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	var seen tally
	decoder := json.NewDecoder(io.TeeReader(response.Body, &seen))
	for token := json.Token(nil); token != "cursor"; {
		if token, err = decoder.Token(); err != nil {
			return "", fmt.Errorf("looking for the cursor: %w", err)
		}
	}
	if err := decoder.Decode(&cursor); err != nil {
		return "", err
	}
	if _, err := copyBody(&seen, response); err != nil {
		return "", err
	}
	return cursor, seen.expectAtLeast(addresses)
}
