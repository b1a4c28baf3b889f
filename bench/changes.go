package main

import (
	"context"
	"fmt"
	"net/http/httptrace"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/irdb-project/irdb/api"
)

const (
	waiters      = 1000
	changeRounds = 5
	// settleTime lets the server read the requests that have been sent.
	settleTime = 500 * time.Millisecond
)

func measureChanges(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	// The waiters share a cursor, which spares each a pull of the whole list.
	var cursor string
	fanOut := func(clients int) trial {
		return func() (time.Duration, error) {
			latest, err := s.consumer.Changes(ctx, api.ChangesOptions{Cursor: cursor})
			if err != nil {
				return 0, err
			}
			cursor = latest.Cursor
			return s.fanOut(ctx, clients, cursor, l.pool.freshReports(1)[0])
		}
	}
	took, err := medians(changeRounds, fanOut(waiters), fanOut(1))
	if err != nil {
		return nil, err
	}
	var followed row
	err = l.whileFollowed(ctx, s, func() (err error) {
		followed, err = l.againstBare(ctx, "Single reports while a list's changes are followed", s, s.reportRequest(), writeShare)
		return err
	})
	return []row{followed, {
		name: "A report reaches the last of " + count(waiters) + " waiting clients", unit: seconds, measured: took[0].Seconds(),
		yardstick: yardstick{"one client", took[1].Seconds()},
	}}, err
}

// fanOut gives the time from sending report until every client has its address.
func (s *server) fanOut(ctx context.Context, clients int, cursor string, report api.Report) (time.Duration, error) {
	group, ctx := errgroup.WithContext(ctx)
	var sent sync.WaitGroup
	sent.Add(clients)
	for range clients {
		group.Go(func() error {
			markSent := sync.OnceFunc(sent.Done)
			defer markSent()
			traced := httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteRequest: func(httptrace.WroteRequestInfo) { markSent() }})
			changes, err := s.consumer.Changes(traced, api.ChangesOptions{Cursor: cursor, Wait: new(api.MaxWaitSeconds)})
			if err == nil && (changes.Reset || !slices.Contains(changes.Added, report.IP)) {
				return fmt.Errorf("a waiting client did not get %s as a change", report.IP)
			}
			return err
		})
	}
	sent.Wait()
	pause(ctx, settleTime)
	return timed(func() error {
		group.Go(func() error {
			_, err := s.reporter.Report(ctx, report)
			return err
		})
		return group.Wait()
	})
}
