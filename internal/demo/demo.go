// Package demo fills a database with a month of made-up activity, and keeps that going while
// it is served. All addresses are from ranges that are set aside for documentation and tests.
package demo

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/server"
)

const hoursOfActivity = 30 * 24

// Demo is a month that has been played.
type Demo struct {
	// ReporterToken and ConsumerToken are for the user to try.
	ReporterToken, ConsumerToken string
	story                        *story
}

// story acts on an app, from one goroutine at a time. After a failure, err is the first cause.
type story struct {
	ctx     context.Context
	app     *server.App
	edges   *server.Handlers
	rng     *rand.Rand
	version string
	// reporterTokens and consumerTokens are keyed by their owners' names.
	reporterTokens, consumerTokens map[string]string
	agents                         []*agent
	// unsent holds each reporter's next batch.
	unsent map[string][]api.Report
	err    error
}

// operator makes the changes that an admin would.
var operator auth.Caller

func (s *story) note(err error) { s.err = cmp.Or(s.err, err) }

func errorOf[T any](_ T, err error) error { return err }

func (s *story) now() time.Time { return s.app.Engine.Now() }

func (s *story) actOn(ctx context.Context, app *server.App) (err error) {
	s.ctx, s.app = ctx, app
	s.edges, err = app.Handlers(ctx)
	return err
}

// Fill plays the month that ends at end into an empty database. The settings must have been through [Configure].
func Fill(ctx context.Context, opts server.Options, end time.Time) (*Demo, error) {
	if err := writePlaces(opts.Config.DataDir, end.Add(-hoursOfActivity*time.Hour)); err != nil {
		return nil, err
	}
	var timeLeft atomic.Int64
	timeLeft.Store(int64(hoursOfActivity * time.Hour))
	opts.Now = func() time.Time { return end.Add(-time.Duration(timeLeft.Load())) }
	// The month's warnings are part of the story, and its requests come faster than any rate limit allows.
	settings := *opts.Config
	settings.RateLimit = 0
	opts.Config, opts.Logger = &settings, slog.New(slog.DiscardHandler)
	app, err := server.Open(ctx, opts)
	if err != nil {
		return nil, err
	}
	s := &story{
		rng: rand.New(rand.NewPCG(1, 2)), version: opts.Version,
		reporterTokens: map[string]string{}, consumerTokens: map[string]string{}, unsent: map[string][]api.Report{},
	}
	if err := s.actOn(ctx, app); err != nil {
		return nil, errors.Join(err, app.Close())
	}
	s.setUp()
	for left := hoursOfActivity - 1; left >= 0 && s.err == nil; left-- {
		timeLeft.Store(int64(time.Duration(left) * time.Hour))
		s.playHour(left)
	}
	// A job that has never run is overdue.
	s.note(errorOf(s.edges.Jobs.Tick(ctx)))
	s.note(app.Auth.SaveUsage(ctx))
	return &Demo{ReporterToken: s.reporterTokens["web-01"], ConsumerToken: s.consumerTokens[userConsumer], story: s}, errors.Join(s.err, app.Close())
}

func (s *story) setUp() {
	s.setUpAccess()
	s.setUpFleet()
	s.setUpFeeds()
	s.setUpTrust()
	s.setUpProtocols()
}

func (s *story) playHour(hoursLeft int) {
	s.background(hoursLeft)
	s.highlights(hoursLeft)
	s.trustStories(hoursLeft)
	s.protocolStories(hoursLeft)
	s.feedStories(hoursLeft)
	s.fleetStories(hoursLeft)
	s.upkeep(hoursLeft)
}
