package server

import (
	"context"
	"net"
	"net/http"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/abuseipdb"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/bouncer"
	"github.com/irdb-project/irdb/internal/crowdsec"
	"github.com/irdb-project/irdb/internal/httpapi"
	"github.com/irdb-project/irdb/internal/iprepd"
	"github.com/irdb-project/irdb/internal/jobs"
)

// Handlers holds the edges. As a handler, it is the API port: all of them together.
type Handlers struct {
	API       *httpapi.Handler
	Iprepd    *iprepd.Handler
	Bouncer   *bouncer.Handler
	CrowdSec  *crowdsec.Handler
	AbuseIPDB *abuseipdb.Handler
	Jobs      *jobs.Runner
}

// Handlers makes the edges.
func (a *App) Handlers(ctx context.Context) (h *Handlers, err error) {
	cfg := a.Config()
	h = &Handlers{}
	h.API, h.Jobs = a.newAPI()
	h.Bouncer = bouncer.New(bouncer.Options{
		Auth: a.Auth, Verdicts: a.Verdicts, Lists: a.Lists, TrustedProxies: cfg.TrustedProxies, Now: a.opts.Now, Logger: a.opts.Logger,
	})
	h.CrowdSec = crowdsec.New(crowdsec.Options{
		Auth: a.Auth, Ingest: a.Ingest, Verdicts: a.Verdicts, Bodies: &a.Bodies, Limiter: &a.Limiter,
		Metrics: h.API.Metrics, Now: a.opts.Now, Logger: a.opts.Logger,
	})
	h.AbuseIPDB = abuseipdb.New(abuseipdb.Options{
		Auth: a.Auth, Ingest: a.Ingest, Verdicts: a.Verdicts, Lists: a.Lists, Explorer: a.Explorer,
		Bodies: &a.Bodies, Limiter: &a.Limiter, Now: a.opts.Now, Logger: a.opts.Logger,
	})
	statsdAddr := cfg.Iprepd.Statsd.Addr
	if cfg.StatsdHost != "" {
		statsdAddr = net.JoinHostPort(cfg.StatsdHost, cfg.StatsdPort)
	}
	h.Iprepd, err = iprepd.New(ctx, iprepd.Options{
		Auth: a.Auth, Admin: a.Admin, Ingest: a.Ingest, Verdicts: a.Verdicts, Bodies: &a.Bodies, DatabaseOK: a.Engine.DatabaseOK,
		Config: &cfg.Iprepd, StatsdAddr: statsdAddr, TrustedProxies: cfg.TrustedProxies,
		Version: a.opts.Version, Now: a.opts.Now, Logger: a.opts.Logger,
	})
	return h, err
}

func (a *App) newAPI() (*httpapi.Handler, *jobs.Runner) {
	cfg := a.Config()
	workers := jobs.Workers{Engine: a.Engine, Upkeep: a.Upkeep, Admin: a.Admin, Feeds: a.Feeds, Fleet: a.Fleet, Explorer: a.Explorer, Overview: a.Overview}
	runner := jobs.NewRunner(a.Store, jobs.Standard(workers, cfg), a.opts.Now, a.opts.Logger)
	return httpapi.New(httpapi.Options{
		Auth: a.Auth, Admin: a.Admin, Ingest: a.Ingest, Feeds: a.Feeds, Fleet: a.Fleet, Verdicts: a.Verdicts, Lists: a.Lists, Explorer: a.Explorer,
		Overview: a.Overview, Bodies: &a.Bodies, Health: a.health, Jobs: runner, Config: api.Config{Version: a.opts.Version, Settings: cfg.Effective},
		TrustedProxies: cfg.TrustedProxies, SkipProxies: cfg.SkipProxies, Limiter: &a.Limiter, JobToken: cfg.InternalJobToken,
		Metrics: a.metrics(runner), Now: a.opts.Now, Logger: a.opts.Logger,
	}), runner
}

// SystemClient calls the admin API without a network, as IRDB itself. It is for a command that has opened the database.
func (a *App) SystemClient() *client.Client {
	handler, _ := a.newAPI()
	return InProcess(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler.ServeHTTP(w, r.WithContext(auth.AsSystem(r.Context())))
	}), "")
}

func (h *Handlers) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch path := r.URL.Path; {
	case iprepd.Owns(path):
		h.Iprepd.ServeHTTP(w, r)
	case crowdsec.Owns(r):
		h.CrowdSec.ServeHTTP(w, r)
	case bouncer.Owns(path):
		h.Bouncer.ServeHTTP(w, r)
	case abuseipdb.Owns(path):
		h.AbuseIPDB.ServeHTTP(w, r)
	default:
		h.API.ServeHTTP(w, r)
	}
}

// IsBrief reports whether a request to the API port is one of the frequent ones
// that have a short answer and need no cancelling.
func IsBrief(r *http.Request) bool {
	return httpapi.IsBrief(r) || iprepd.IsBrief(r) || bouncer.IsBrief(r)
}
