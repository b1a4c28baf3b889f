package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/irdb-project/irdb/api"
)

// measureExpress compares the server's two ways of answering the same lookup.
func measureExpress(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	express, standard := s.lookupRequest(), s.lookupRequest()
	// internal/express hands a request with an empty query to net/http. The handler
	// sees the same path, query and headers.
	standard.path += "?"
	ip := dotted(l.pool.loaded[0])
	for _, r := range []request{express, standard} {
		var found api.Lookup
		if err := r.about(ip).decode(ctx, s.url, &found); err != nil {
			return nil, err
		}
		if found.IP != ip || !found.Blocked {
			return nil, fmt.Errorf("%s does not say that %s is blocked", r.path, ip)
		}
	}
	compare := func(cores string, goal target) (row, error) {
		ours, other, err := l.ratesInTurns(ctx, traffic{url: s.url, request: express}, traffic{url: s.url, request: standard})
		return row{
			name: "Lookups through internal/express, " + cores, unit: perSecond, measured: ours,
			yardstick: yardstick{"net/http", other}, target: goal,
		}, err
	}
	shared, err := compare("sharing the cores with wrk", target{})
	if err != nil || runtime.NumCPU() < 2 {
		return []row{shared}, err
	}
	// On shared cores wrk is much of the work. Kept apart, the server alone sets the rate.
	if err := l.relaunch(ctx, s, true); err != nil {
		return nil, err
	}
	apart, err := compare("on a core of its own", target{atLeast, 1.3})
	return []row{shared, apart}, errors.Join(err, l.relaunch(ctx, s, false))
}
