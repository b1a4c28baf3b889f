package server

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
)

const (
	usageInterval = 30 * time.Second
	sweepInterval = 15 * time.Minute
	// checkpointTimeout is enough for a hundred million addresses, and within systemd's wait for a stop.
	checkpointTimeout = time.Minute
)

// Ready describes a server that has started.
type Ready struct {
	App *App
	// The URLs reach the listeners from this machine. Those not in use are empty.
	APIURL, TLSURL, IprepdURL, ConsoleURL string
	// DNSBLAddr is where the DNS blocklist listens, if it does.
	DNSBLAddr string
	// Password is the local admin's, if this start made it.
	Password string
}

// Serve runs until ctx ends, then finishes the requests in flight. It calls
// ready once requests are being answered.
func Serve(ctx context.Context, opts Options, ready func(Ready)) (err error) {
	cfg, listeners := opts.Config, newPorts(opts.Logger)
	defer listeners.shutdown()
	// Listening comes first: a port in use should fail before a long load.
	on, err := listeners.listenAll(ctx, opts)
	if err != nil {
		return err
	}

	if cfg.ServiceToken == "" {
		cfg.ServiceToken = api.NewToken(api.TokenService)
	}
	app, err := Open(ctx, opts)
	if errors.Is(ctx.Err(), context.Canceled) && err != nil {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, app.Close()) }()
	handlers, err := app.Handlers(ctx)
	if err != nil {
		return err
	}
	started, err := app.openPorts(ctx, on, handlers)
	if err != nil {
		return err
	}

	background, stopBackground := context.WithCancel(ctx)
	var workers sync.WaitGroup
	workers.Go(func() {
		app.repeat(background, usageInterval, "save when tokens were last used", app.Auth.SaveUsage)
	})
	workers.Go(func() {
		// The job does this too, but only on the replica that gets its lock.
		app.repeat(background, max(cfg.RecomputeInterval, sweepInterval), "free dead scores", func(ctx context.Context) error {
			_, err := app.Engine.Sweep(ctx, cfg.RecomputeStep)
			return err
		})
	})
	workers.Go(func() { app.repeat(background, usageInterval, "save what bouncers were sent", app.Lists.SaveSent) })
	workers.Go(func() { app.repeat(background, time.Second, "record the time", app.Upkeep.KeepTime) })
	workers.Go(func() { app.repeat(background, time.Second, "audit lost writes", app.Upkeep.AuditLosses) })
	workers.Go(func() { app.repeat(background, time.Second, "save the hosts' check-ins", app.Fleet.SaveCheckIns) })
	if app.certificates != nil {
		workers.Go(func() {
			app.repeat(background, time.Second, "keep the TLS certificate up to date", app.certificates.Maintain)
		})
	}
	for _, zone := range cfg.DNSBL.Zones {
		workers.Go(func() {
			app.repeat(background, time.Second, "serve the zone "+zone.Name, func(context.Context) error { return on.dnsbl.CheckZone(zone) })
		})
	}
	workers.Go(func() { app.Webhooks.Run(background) })
	workers.Go(func() { handlers.Iprepd.Run(background) })
	workers.Go(func() {
		if _, err := app.Explorer.Enrich(background); err != nil {
			opts.Logger.Warn("cannot read a GeoIP file", "error", err)
		}
	})
	if cfg.SchedulerEnabled {
		workers.Go(func() { handlers.Jobs.Schedule(background) })
		workers.Go(func() { app.repeat(background, time.Second, "refresh the feeds", app.Feeds.StartDue) })
	}
	ready(started)

	err = listeners.wait(ctx)
	opts.Logger.Info("shutting down")
	stopBackground()
	app.Lists.Drain()
	listeners.shutdown()
	workers.Wait()
	app.Feeds.Wait()
	app.saveBeforeExit(context.WithoutCancel(ctx))
	return err
}

// repeat does upkeep that every process needs for itself, until ctx ends.
// It logs a failure once, until the work succeeds or fails in another way.
func (a *App) repeat(ctx context.Context, interval time.Duration, what string, do func(context.Context) error) {
	logged := ""
	for {
		select {
		case <-time.After(interval):
		case <-ctx.Done():
			return
		}
		switch err := do(ctx); {
		case err == nil:
			logged = ""
		case ctx.Err() == nil && a.Store.Outage() == nil && err.Error() != logged:
			logged = err.Error()
			a.opts.Logger.Warn("cannot "+what, "error", err)
		}
	}
}

// saveBeforeExit saves what is only a convenience, so a failure is no error.
func (a *App) saveBeforeExit(ctx context.Context) {
	brief, cancel := context.WithTimeout(ctx, shutdownTimeout)
	defer cancel()
	err := errors.Join(a.Store.RecordTime(brief), a.Upkeep.AuditLosses(brief), a.Auth.SaveUsage(brief), a.Lists.SaveSent(brief), a.Fleet.SaveCheckIns(brief))
	if err == nil {
		ctx, cancel := context.WithTimeout(ctx, checkpointTimeout)
		defer cancel()
		_, err = a.Engine.Checkpoint(ctx, false)
	}
	if err != nil {
		a.opts.Logger.Warn("cannot save a checkpoint; the next start replays the log instead", "error", err)
	}
}
