package demo

import (
	"context"
	"log/slog"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/server"
)

// Beat is a pause for [Demo.Continue] that lets the dashboard move, but not outgrow the month.
const Beat = 10 * time.Second

// Continue goes on with the story until ctx ends, on the app that serves its database.
// After each pause one report arrives, and the hosts check in. Call it once.
func (d *Demo) Continue(ctx context.Context, app *server.App, pause time.Duration, logger *slog.Logger) {
	s := d.story
	if err := s.actOn(ctx, app); err != nil {
		logger.Warn("the demo's hosts cannot go on, and will fall silent", "error", err)
		return
	}
	for {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
		s.err = nil
		s.trickle()
		s.dropPackets(pause.Hours())
		s.pullLists()
		s.checkIn()
		// The user is free to remove a host or revoke a token, and the others carry on.
		if s.err != nil {
			logger.Debug("a step of the demo was refused", "error", s.err)
		}
	}
}

// trickle sends one report, from any of the reporters that have ordinary ones.
func (s *story) trickle() {
	switch pick := s.rng.IntN(len(sources) + 2); pick {
	case len(sources):
		s.sendAlert(s.attacker(), scenarios[s.rng.IntN(len(scenarios))])
	case len(sources) + 1:
		s.sendAbuseReport(s.attacker())
	default:
		s.sendBatch(sources[pick].reporter, []api.Report{s.sighting(sources[pick])})
	}
}
