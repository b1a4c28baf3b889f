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

func measureMemory(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := s.listRequest().send(ctx, s.url); err != nil {
		return nil, err
	}
	resident, err := s.memory("VmRSS")
	return []row{{name: "Resident memory after serving the list", unit: megabytes, measured: resident, target: l.atAMillion(200)}}, err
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
	starting, err := timed(func() error { return l.launch(ctx, s) })
	if err != nil {
		return nil, err
	}
	return []row{
		{name: "Stop, saving a checkpoint", unit: seconds, measured: stopping.Seconds()},
		{name: "Restart until ready", unit: seconds, measured: starting.Seconds(), target: l.atAMillion(2)},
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
