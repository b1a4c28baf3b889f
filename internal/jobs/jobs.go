// Package jobs runs periodic upkeep, each job on one process at a time.
package jobs

import (
	"context"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/feeds"
	"github.com/irdb-project/irdb/internal/fleet"
	"github.com/irdb-project/irdb/internal/overview"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/webhook"
)

// Job is a piece of periodic work.
type Job struct {
	Name     string
	Interval time.Duration
	// MaxRuntime is a run's timeout. Its lock expires then too, in case the process has died.
	MaxRuntime time.Duration
	// Scope, if set, makes the job local: only processes with the same scope share its runs and its lock.
	Scope string
	// Check, if set, returns why the job cannot run.
	Check func() error
	// Run returns the number of items that it handled.
	Run func(ctx context.Context, request Request) (int64, error)
}

// key is the job's name in the records of runs.
func (j Job) key() string { return strings.TrimSuffix(j.Name+scopeSeparator+j.Scope, scopeSeparator) }

const scopeSeparator = "@"

func (j Job) check() error {
	if j.Check == nil {
		return nil
	}
	return j.Check()
}

// Request says how a run came about.
type Request struct {
	api.JobInput
	// Manual is false for a run that the schedule asked for.
	Manual bool
	Caller auth.Caller
}

const (
	day            = 24 * time.Hour
	defaultRuntime = 10 * time.Minute
)

// Workers are the services that the jobs call.
type Workers struct {
	Engine   *engine.Engine
	Upkeep   *Upkeep
	Admin    *admin.Service
	Feeds    *feeds.Service
	Fleet    *fleet.Service
	Explorer *query.Explorer
	Overview *overview.Service
}

// Standard returns IRDB's jobs.
func Standard(w Workers, cfg *config.Config) []Job {
	locator := w.Explorer.GeoIP()
	machine := locator.DirectoryID()
	jobs := []Job{
		{
			Name: "recompute-scores", Interval: cfg.RecomputeInterval, MaxRuntime: cfg.RecomputeMaxRuntime,
			Run: func(ctx context.Context, request Request) (int64, error) {
				if request.Full {
					if err := w.Upkeep.RebuildScores(ctx, request.Caller); err != nil {
						return 0, err
					}
				}
				return w.Upkeep.TidyScores(ctx, cfg.RecomputeStep, request.Manual)
			},
		},
		{
			Name: "cleanup-audit", Interval: day, MaxRuntime: defaultRuntime, Check: w.Upkeep.CheckClock,
			Run: func(ctx context.Context, _ Request) (int64, error) {
				return w.Upkeep.PruneAudit(ctx, cfg.AuditRetention)
			},
		},
		{
			Name: "cleanup-expired-manual-blocks", Interval: day, MaxRuntime: defaultRuntime, Check: w.Upkeep.CheckClock,
			Run: func(ctx context.Context, _ Request) (int64, error) { return w.Admin.DeleteExpiredBlocks(ctx) },
		},
		{
			Name: "cleanup-threats", Interval: 7 * day, MaxRuntime: defaultRuntime, Check: w.Upkeep.CheckClock,
			Run: func(ctx context.Context, _ Request) (int64, error) {
				return w.Upkeep.CleanUpThreats(ctx, cfg.ReportRetention)
			},
		},
		{
			Name: "announce-decay", Interval: 5 * time.Minute, MaxRuntime: time.Minute,
			Run: func(ctx context.Context, _ Request) (int64, error) { return webhook.AnnounceDecay(ctx, w.Engine) },
		},
		{
			Name: "announce-silent-hosts", Interval: min(cfg.HostSilence, time.Minute), MaxRuntime: time.Minute,
			Run: func(ctx context.Context, _ Request) (int64, error) { return w.Fleet.AnnounceSilence(ctx) },
		},
		{
			Name: "cleanup-idempotency-keys", Interval: time.Hour, MaxRuntime: time.Hour, Check: w.Upkeep.CheckClock,
			Run: func(ctx context.Context, _ Request) (int64, error) { return w.Upkeep.PruneReceipts(ctx) },
		},
		{
			Name: "record-statistics", Interval: 5 * time.Minute, MaxRuntime: defaultRuntime, Check: w.Upkeep.CheckClock,
			Run: func(ctx context.Context, _ Request) (int64, error) { return w.Overview.Sample(ctx) },
		},
		{
			Name: "refresh-feeds", Interval: 5 * time.Minute, MaxRuntime: time.Hour,
			Run: func(ctx context.Context, request Request) (int64, error) {
				return w.Feeds.RefreshAll(ctx, request.Manual)
			},
		},
		{
			Name: "enrich-pending", Scope: machine, Interval: 5 * time.Minute, MaxRuntime: defaultRuntime,
			Run: func(ctx context.Context, _ Request) (int64, error) { return w.Explorer.Enrich(ctx) },
		},
		{
			// The scope includes the provider, so that the job is due at once when that changes.
			Name: "refresh-geoip", Scope: machine + cfg.GeoIP.Provider, Interval: cfg.GeoIP.RefreshInterval, MaxRuntime: defaultRuntime,
			Check: locator.CheckCredential,
			Run: func(ctx context.Context, _ Request) (int64, error) {
				replaced, err := locator.Refresh(ctx)
				if err == nil {
					_, err = w.Explorer.Enrich(ctx)
				}
				return int64(replaced), err
			},
		},
	}
	if cfg.ReportRetention > 0 {
		jobs = append(jobs, Job{
			Name: "cleanup-reports", Interval: day, MaxRuntime: time.Hour, Check: w.Upkeep.CheckClock,
			Run: func(ctx context.Context, _ Request) (int64, error) {
				return w.Upkeep.ApplyRetention(ctx, cfg.ReportRetention)
			},
		})
	}
	return jobs
}
