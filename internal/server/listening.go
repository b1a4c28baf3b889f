package server

import (
	"context"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/dnsbl"
	"github.com/irdb-project/irdb/internal/iprepd"
)

// listening holds the ports of a server. Those not in use are zero, or nil.
type listening struct {
	api, iprepd, console port
	tls                  *tlsPort
	dnsbl                *dnsbl.Server
}

func (p *ports) listenAll(ctx context.Context, opts Options) (on listening, err error) {
	cfg := opts.Config
	apiAddr, iprepdAddr := cfg.APIListen, cfg.Iprepd.Listen
	if samePort(apiAddr, iprepdAddr) {
		// The API port serves iprepd's routes anyway, and must be reachable where iprepd was.
		apiAddr, iprepdAddr = iprepdAddr, ""
		opts.Logger.Warn("the whole API, and not only iprepd's routes, listens where iprepd's file says", "address", apiAddr)
	}
	on.api, err = p.listen(ctx, apiAddr, "API_LISTEN", IsBrief)
	if err == nil && iprepdAddr != "" {
		on.iprepd, err = p.listen(ctx, iprepdAddr, `"listen" in iprepd's file`, iprepd.IsBrief)
	}
	if err == nil && !opts.APIOnly {
		on.console, err = p.listen(ctx, consoleAddress(opts), "UI_LISTEN", neverBrief)
	}
	if err == nil && cfg.TLS.Listen != "" {
		on.tls, err = p.listenTLS(ctx, cfg.TLS.Listen)
	}
	if err == nil && cfg.DNSBL.Listen != "" {
		on.dnsbl, err = p.listenDNSBL(ctx, cfg.DNSBL)
	}
	return on, err
}

// openPorts lets the requests in, and returns what to tell of the start.
func (a *App) openPorts(ctx context.Context, on listening, handlers *Handlers) (ready Ready, err error) {
	cfg, tlsAddr := a.Config(), ""
	ready = Ready{App: a, APIURL: on.api.url, IprepdURL: on.iprepd.url, ConsoleURL: on.console.url}
	if on.tls != nil {
		tlsAddr, ready.TLSURL = on.tls.addr, on.tls.url
	}
	endpoint := endpointOf(cfg, on.api.addr, tlsAddr)
	endpoint.LocalURL = on.api.url
	a.recordEndpoint(ctx, endpoint)
	if on.tls != nil {
		if a.certificates, err = a.newCertificates(ctx, endpoint.URL); err != nil {
			return ready, err
		}
	}
	// Only now, since it is shown once, and only by a start that succeeds.
	if ready.Password, err = a.Auth.EnsurePassword(ctx); err != nil {
		return ready, err
	}
	consoleWith := func(settings config.Console) http.Handler {
		listeners := apiListeners{publicURL: cfg.Console.PublicAPIURL, endpoint: endpoint, plain: on.api.addr, tls: tlsAddr, sharesTLS: settings.OverTLS}
		return newConsole(a.opts, settings, InProcess(handlers.API, cfg.ServiceToken), listeners, a.Engine.Now)
	}
	if on.console.gate != nil {
		on.console.open(a.Recovering(consoleWith(cfg.Console)))
	}
	on.api.open(a.Recovering(handlers))
	if on.iprepd.gate != nil {
		on.iprepd.open(a.Recovering(handlers.Iprepd))
	}
	if on.tls != nil {
		var handler http.Handler = handlers
		if settings := cfg.Console; cfg.TLS.Console && !a.opts.APIOnly {
			settings.OverTLS = true
			handler = withConsole(handlers, consoleWith(settings))
		}
		on.tls.source = a.certificates
		on.tls.open(a.Recovering(handler))
	}
	if on.dnsbl != nil {
		ready.DNSBLAddr = on.dnsbl.Addr()
		on.dnsbl.Open(dnsbl.Backend{Verdicts: a.Verdicts, OnPanic: func() { a.panics.Add(1) }})
		handlers.API.Metrics.MustRegister(prometheus.CollectorFunc(on.dnsbl.Collect))
	}
	return ready, nil
}
