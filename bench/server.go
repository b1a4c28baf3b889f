package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

const (
	category = "brute_force"
	// policy lists an address for weeks after one report.
	policy   = "paranoid"
	policyID = 3
)

// A server is a running "irdb serve".
type server struct {
	*process
	url, consoleURL           string
	env, args                 []string
	tokens                    struct{ reporter, consumer, admin string }
	reporter, consumer, admin *client.Client
	// witness, if set, repeats what report sends.
	witness *client.Client
}

// newServer starts a server with a data folder of its own. env and args add to
// its settings and its command line.
func (l *lab) newServer(ctx context.Context, env []string, args ...string) (*server, error) {
	data, err := os.MkdirTemp(l.dir, "data-")
	if err != nil {
		return nil, err
	}
	address, err := freeAddress(ctx)
	if err != nil {
		return nil, err
	}
	consoleAddress, err := freeAddress(ctx)
	if err != nil {
		return nil, err
	}
	s := &server{url: "http://" + address, consoleURL: "http://" + consoleAddress, args: append([]string{"serve"}, args...)}
	s.env = append([]string{
		"DATA_DIR=" + data, "API_LISTEN=" + address, "UI_LISTEN=" + consoleAddress, "API_RATE_LIMIT_PER_SECOND=0",
		// No download leaves the machine, and no job runs unless a step asks for it.
		"GEOIP_PROVIDER=none", "SCHEDULER_ENABLED=false",
	}, env...)
	for _, want := range []struct {
		token  *string
		client **client.Client
		flags  []string
	}{
		{&s.tokens.reporter, &s.reporter, []string{"--kind=reporter", "--name=bench"}},
		{&s.tokens.consumer, &s.consumer, []string{"--kind=consumer", "--name=bench", "--policy=" + policy}},
		{&s.tokens.admin, &s.admin, []string{"--kind=admin", "--role=admin"}},
	} {
		if *want.token, err = output(l.command(ctx, s.env, l.irdb, append([]string{"token", "create"}, want.flags...)...)); err != nil {
			return nil, err
		}
		*want.client = client.New(s.url, *want.token)
	}
	return s, l.launch(ctx, s)
}

// launch starts a server that is not running, and waits until it is ready.
func (l *lab) launch(ctx context.Context, s *server) error {
	started, err := l.start(ctx, l.pinnedCommand(ctx, "0", s.env, l.irdb, s.args...), s.consumer.Ready)
	if err == nil {
		s.process = started
	}
	return err
}

// report files reports in batches, and fails unless all are accepted.
func (s *server) report(ctx context.Context, reports ...api.Report) error {
	for batch := range slices.Chunk(reports, api.MaxBatchReports) {
		receipt, err := s.reporter.ReportBatch(ctx, batch)
		if err == nil && s.witness != nil {
			_, err = s.witness.ReportBatch(ctx, batch)
		}
		if err != nil {
			return err
		}
		if len(receipt.Rejected) > 0 {
			return fmt.Errorf("a report was rejected: %s", receipt.Rejected[0].Details)
		}
	}
	return nil
}

func (l *lab) relaunch(ctx context.Context, s *server, pinned bool) error {
	l.pinned = pinned
	if err := s.stop(); err != nil {
		return err
	}
	return l.launch(ctx, s)
}
