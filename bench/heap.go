package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
)

const cutoffSetting = "SCORE_REPORT_HARD_CUTOFF_DAYS"

// A tuning departs from the default settings in its fields that are not zero.
type tuning struct {
	name         string
	halfLifeDays float64
	cutoffDays   string
}

// Under these, a report still counts for something when it reaches the cutoff.
var tunings = []tuning{{name: "half-life 30 days", halfLifeDays: 30}, {name: "cutoff 90 days", cutoffDays: "90"}}

func measureHeap(ctx context.Context, l *lab) (rows []row, err error) {
	h := history{addresses: l.pool.loaded[:max(1, l.addresses/5)], end: time.Now()}
	usual, err := l.heapWith(ctx, h, tuning{})
	if err != nil {
		return nil, err
	}
	for _, t := range tunings {
		live, err := l.heapWith(ctx, h, t)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", t.name, err)
		}
		rows = append(rows, row{
			name: fmt.Sprintf("Live heap, a fifth of the addresses, %d reports each, %s", historyReports, t.name),
			unit: megabytes, measured: live, yardstick: yardstick{"default settings", usual}, target: target{atMost, 1.5},
		})
	}
	return rows, nil
}

// heapWith reads the heap after a clean restart, which drops what only the ingest needed.
func (l *lab) heapWith(ctx context.Context, h history, t tuning) (float64, error) {
	s, err := l.newTunedServer(ctx, t)
	if err != nil {
		return 0, err
	}
	// A restart replaces the process, so this must not be bound yet.
	defer func() { s.kill() }()
	if err := h.send(ctx, s); err != nil {
		return 0, err
	}
	if err := s.stop(); err != nil {
		return 0, err
	}
	if err := l.launch(ctx, s); err != nil {
		return 0, err
	}
	live, err := s.liveHeap(ctx)
	if err != nil {
		return 0, err
	}
	reported, err := s.reportedCategory(ctx)
	if err != nil {
		return 0, err
	}
	return live, h.expectScores(ctx, s, cmp.Or(t.halfLifeDays, reported.DecayParam))
}

func (l *lab) newTunedServer(ctx context.Context, t tuning) (*server, error) {
	var env []string
	if t.cutoffDays != "" {
		env = []string{cutoffSetting + "=" + t.cutoffDays}
	}
	s, err := l.newServer(ctx, env)
	if err == nil && t.halfLifeDays != 0 {
		err = s.setDecay(ctx, api.CategoryInput{DecayParam: &t.halfLifeDays})
	}
	if err == nil && t.cutoffDays != "" {
		err = s.expectSetting(ctx, cutoffSetting, t.cutoffDays)
	}
	return s, err
}

func (s *server) expectSetting(ctx context.Context, name, value string) error {
	config, err := s.admin.Config(ctx)
	if err == nil && !slices.ContainsFunc(config.Settings, func(got api.Setting) bool { return got.Name == name && got.Value == value }) {
		return fmt.Errorf("the server does not run with %s=%s", name, value)
	}
	return err
}
