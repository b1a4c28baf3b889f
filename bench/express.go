package main

import (
	"context"
	"fmt"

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
	ours, other, err := l.ratesInTurns(ctx, traffic{s.url, express}, traffic{s.url, standard})
	return []row{{
		name: "Lookups through internal/express", unit: perSecond, measured: ours,
		yardstick: yardstick{"net/http", other}, target: target{atLeast, 1.3},
	}}, err
}
