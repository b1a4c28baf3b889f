package main

import (
	"context"
	"fmt"
	"io"
)

func measureMemory(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	var seen tally
	if _, err := s.pull(ctx, asText, &seen); err != nil {
		return nil, err
	}
	if err := seen.expectAtLeast(l.addresses); err != nil {
		return nil, err
	}
	resident, err := s.memory("VmRSS")
	return []row{{name: "Resident memory after serving the text list", unit: megabytes, measured: resident, target: l.atAMillion(100)}}, err
}

// measureMemoryInFullUse pulls each format itself, since -only may leave out the list steps.
func measureMemoryInFullUse(ctx context.Context, l *lab) ([]row, error) {
	s, err := l.loaded(ctx)
	if err != nil {
		return nil, err
	}
	formats := append([]format{asText}, l.otherFormats()...)
	for _, f := range formats {
		if _, err := s.pull(ctx, f, io.Discard); err != nil {
			return nil, err
		}
	}
	if err := l.whileFollowed(ctx, s, func() error { return nil }); err != nil {
		return nil, err
	}
	resident, err := s.memory("VmRSS")
	name := fmt.Sprintf("Resident memory after %d formats and a changes client", len(formats))
	return []row{{name: name, unit: megabytes, measured: resident, target: l.atAMillion(160)}}, err
}
