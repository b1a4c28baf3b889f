// Package server puts IRDB's parts together, listens, and shuts down.
package server

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/service"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/webhook"
)

// Options configure an [App].
type Options struct {
	Config  *config.Config
	Version string
	Logger  *slog.Logger
	// Now is the clock; nil means the database's.
	Now func() time.Time
	// MachineClock stands in for this machine's clock, unless it is nil.
	MachineClock func() time.Time
	// APIOnly leaves the console out of [Serve].
	APIOnly bool
	// SkipScores opens quickly, for a command that touches no address.
	SkipScores bool
}

// Database says where the database is.
func (o Options) Database() store.Options {
	return store.Options{URL: o.Config.DatabaseURL, DataDir: o.Config.DataDir, Clock: o.MachineClock, TrustClock: o.Now != nil, Logger: o.Logger}
}

// App is an open database with everything that works on it.
type App struct {
	Store    *store.Store
	Engine   *engine.Engine
	Service  *service.Service
	Webhooks *webhook.Dispatcher
	opts     Options
	panics   *atomic.Int64
}

// Open migrates the database and loads it.
func Open(ctx context.Context, opts Options) (*App, error) {
	cfg := opts.Config
	db, err := store.Open(ctx, opts.Database())
	if err != nil {
		return nil, err
	}
	if opts.Now == nil {
		opts.Now = db.Now
	}
	panics := new(atomic.Int64)
	eng, err := engine.Open(ctx, db, engine.Options{
		Cutoff: cfg.HardCutoff, Retention: cfg.ReportRetention, Escalation: cfg.Escalation, Recovery: cfg.Iprepd.Recovery(), IPv6Prefix: cfg.Iprepd.IP6Prefix,
		SkipScores: opts.SkipScores, Now: opts.Now, Logger: opts.Logger, OnPanic: func() { panics.Add(1) },
	})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	svc := service.New(db, eng, service.Options{
		ServiceToken: cfg.ServiceToken, DefaultRole: cfg.OIDCDefaultRole, LocalAdmin: cfg.LocalAdmin, AllowPrivate: cfg.OutboundAllowPrivate,
		GeoIP: geoip.New(filepath.Join(cfg.DataDir, "geoip"), cfg.GeoIP, opts.Now), Logger: opts.Logger,
	})
	return &App{
		Store: db, Engine: eng, Service: svc, opts: opts, panics: panics,
		Webhooks: webhook.NewDispatcher(db, eng, cfg.OutboundAllowPrivate, opts.Logger),
	}, nil
}

// Config returns the settings that the app runs with.
func (a *App) Config() *config.Config { return a.opts.Config }

// Recovering is the function of that name, with the app's log and metric.
func (a *App) Recovering(next http.Handler) http.Handler {
	return Recovering(next, a.opts.Logger, func() { a.panics.Add(1) })
}

// Close stops the engine and closes the database. All that was acknowledged is
// on disk already.
func (a *App) Close() error {
	a.Engine.Close()
	return a.Store.Close()
}
