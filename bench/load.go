package main

import (
	"context"
	"fmt"
	"io"
	"time"
)

const (
	partFile = "part.txt"
	// partSize keeps a file well below the 256 MiB that "irdb import" reads.
	partSize = 10_000_000
)

// loaded returns the shared server, which has one report for each address.
func (l *lab) loaded(ctx context.Context) (*server, error) {
	if l.shared != nil {
		return l.shared, nil
	}
	s, err := l.newServer(ctx, nil)
	if err != nil {
		return nil, err
	}
	if l.loadTime, err = l.importAll(ctx, s); err != nil {
		return nil, err
	}
	l.shared = s
	return s, nil
}

// importAll gives the time spent in "irdb import". That sorts each file, and the
// parts are ascending ranges, so the server gets the same order as from one file.
func (l *lab) importAll(ctx context.Context, s *server) (total time.Duration, err error) {
	env := []string{"IRDB_URL=" + s.url, "IRDB_TOKEN=" + s.tokens.reporter}
	parts := (l.addresses + partSize - 1) / partSize
	for part := range parts {
		if err := l.stream(partFile, func(w io.Writer) error { return l.pool.writePart(w, part, parts) }); err != nil {
			return 0, err
		}
		took, err := timed(func() error {
			_, err := output(l.command(ctx, env, l.irdb, "import", partFile, "--category", category))
			return err
		})
		if err != nil {
			return 0, fmt.Errorf("loading the addresses: %w", err)
		}
		total += took
	}
	return total, nil
}
