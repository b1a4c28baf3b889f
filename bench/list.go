package main

import (
	"context"
	"fmt"
	"time"
)

const listRounds = 7

func measureList(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	var size int64
	pull := timing(func() (err error) {
		size, err = s.listRequest().send(ctx, s.url)
		return err
	})
	first, err := pull()
	if err != nil {
		return nil, err
	}

	changeAndPull := func() (time.Duration, error) {
		if err := s.report(ctx, l.pool.freshReports(1)...); err != nil {
			return 0, err
		}
		before := size
		took, err := pull()
		if err == nil && size == before {
			err = fmt.Errorf("the list still has %d bytes after a new address", size)
		}
		return took, err
	}
	// iprange gets the file that was imported, and its output is thrown away.
	merge := timing(func() error { return l.command(ctx, nil, "iprange", textFile).Run() })
	changed, err := medians(listRounds, changeAndPull, merge)
	if err != nil {
		return nil, err
	}

	nginx, url, err := l.startNginx(ctx, s)
	if err != nil {
		return nil, err
	}
	defer nginx.kill()
	unchanged, err := medians(3*listRounds, pull, timing(func() error {
		_, err := s.listRequest().send(ctx, url)
		return err
	}))
	if err != nil {
		return nil, err
	}
	return []row{
		{name: "Full list, first pull", unit: seconds, measured: first.Seconds(), yardstick: yardstick{"iprange", changed[1].Seconds()}},
		{
			name: "Full list, just changed", unit: seconds, measured: changed[0].Seconds(),
			yardstick: yardstick{"iprange", changed[1].Seconds()}, target: target{atMost, 0.5},
		},
		{
			name: "Full list, unchanged", unit: seconds, measured: unchanged[0].Seconds(),
			yardstick: yardstick{"nginx", unchanged[1].Seconds()}, target: target{atMost, 1.5},
		},
	}, nil
}
