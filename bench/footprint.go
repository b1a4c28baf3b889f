package main

import (
	"context"
	"fmt"
)

// atAMillion is a target that holds for that many addresses only.
func (l *lab) atAMillion(bound float64) target {
	if l.addresses != 1_000_000 {
		return target{}
	}
	return target{atMost, bound}
}

func measureLoad(ctx context.Context, l *lab) ([]row, error) {
	_, err := l.loaded(ctx)
	return []row{{name: "Load the addresses", unit: seconds, measured: l.loadTime.Seconds(), target: l.atAMillion(8)}}, err
}

// measureRestart times a start after a clean stop, which has saved a checkpoint.
func measureRestart(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	stopping, err := timed(s.stop)
	if err != nil {
		return nil, err
	}
	// The server limits the time for that, and stops cleanly all the same.
	gaveUp, err := s.hasLogged("cannot save a checkpoint")
	if err != nil {
		return nil, err
	}
	stop, restart := "Stop, saving a checkpoint", "Restart until ready"
	if gaveUp {
		stop, restart = "Stop, giving up on the checkpoint", "Restart until ready, replaying the log"
	}
	starting, err := timed(func() error { return l.launch(ctx, s) })
	if err != nil {
		return nil, err
	}
	return []row{
		{name: stop, unit: seconds, measured: stopping.Seconds()},
		{name: restart, unit: seconds, measured: starting.Seconds(), target: l.atAMillion(2)},
	}, s.expectBlocked(ctx, dotted(l.pool.loaded[0]))
}

// expectBlocked guards against timing a server that has lost its data.
func (s *server) expectBlocked(ctx context.Context, ip string) error {
	verdict, err := s.consumer.Lookup(ctx, ip)
	if err == nil && !verdict.Blocked {
		return fmt.Errorf("%s was reported, but is not blocked", ip)
	}
	return err
}
