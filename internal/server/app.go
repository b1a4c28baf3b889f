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

	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/certs"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/feeds"
	"github.com/irdb-project/irdb/internal/fleet"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/httpkit"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/jobs"
	"github.com/irdb-project/irdb/internal/overview"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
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
	// Resolver looks up the host names of feeds; nil means the system's.
	Resolver feeds.Resolver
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
	Auth     *auth.Service
	Admin    *admin.Service
	Ingest   *ingest.Service
	Feeds    *feeds.Service
	Fleet    *fleet.Service
	Verdicts *query.Verdicts
	Lists    *query.Lists
	Explorer *query.Explorer
	Overview *overview.Service
	Upkeep   *jobs.Upkeep
	// All edges share these two, which bound the memory of the process and the rate of a token.
	Bodies   httpkit.Bodies
	Limiter  httpkit.Limiter
	Webhooks *webhook.Dispatcher
	opts     Options
	panics   *atomic.Int64
	// These two are nil unless the process serves, and certificates unless it serves TLS.
	endpoint     atomic.Pointer[store.Endpoint]
	certificates *certs.Source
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
	if opts.Resolver == nil {
		opts.Resolver = feeds.SystemResolver
	}
	a := &App{Store: db, opts: opts, panics: new(atomic.Int64), Limiter: httpkit.Limiter{PerSecond: cfg.RateLimit}}
	eng, err := engine.Open(ctx, db, engine.Options{
		Cutoff: cfg.HardCutoff, Retention: cfg.ReportRetention,
		Verdict:    verdict.Options{Escalation: cfg.Escalation, Recovery: cfg.Iprepd.Recovery(), ReputationPrefix: cfg.Iprepd.IP6Prefix},
		SkipScores: opts.SkipScores, Now: opts.Now, Logger: opts.Logger, OnPanic: func() { a.panics.Add(1) },
		OnHold: func(change engine.Change, reporter entity.Reporter) error {
			return a.Admin.AnnounceHold(change, reporter)
		},
	})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	a.Engine = eng
	a.Auth = auth.New(db, eng, auth.Options{ServiceToken: cfg.ServiceToken, DefaultRole: cfg.OIDCDefaultRole, LocalAdmin: cfg.LocalAdmin})
	a.Admin = admin.New(db, eng, a.Auth, opts.Logger)
	a.Ingest = ingest.New(db, eng)
	locator := geoip.New(filepath.Join(cfg.DataDir, "geoip"), cfg.GeoIP, cfg.Outbound, opts.Now)
	a.Feeds = feeds.New(db, eng, a.Admin.Feeds, feeds.Options{Outbound: cfg.Outbound, Resolver: opts.Resolver, Locator: locator, Logger: opts.Logger})
	a.Fleet = fleet.New(db, eng, a.Admin, fleet.Options{SilentAfter: cfg.HostSilence, Endpoint: a.Endpoint})
	a.Verdicts, a.Lists = query.NewVerdicts(eng), query.NewLists(db, eng)
	a.Explorer = query.NewExplorer(db, eng, locator)
	a.Overview = overview.New(db, eng, overview.Options{
		Admin: a.Admin, Fleet: a.Fleet, GeoIP: locator, Health: a.health, BackupAge: cfg.BackupWarnAge, ExpectsBackup: !db.IsRemote(),
	})
	a.Upkeep = jobs.NewUpkeep(db, eng, a.Lists)
	a.Webhooks = webhook.NewDispatcher(db, eng, cfg.Outbound, opts.Logger)
	return a, nil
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
