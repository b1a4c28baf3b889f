package server

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/console"
)

// movedConsoleAddress is for when iprepd's file claims the console's default port.
const movedConsoleAddress = "127.0.0.1:8082"

// neverBrief leaves every request of the console to net/http.
func neverBrief(*http.Request) bool { return false }

func consoleAddress(opts Options) string {
	addr := opts.Config.Console.Listen
	if addr != config.DefaultConsoleAddress || !samePort(addr, opts.Config.Iprepd.Listen) {
		return addr
	}
	opts.Logger.Warn("the console moves, since iprepd's file takes its port", "console", movedConsoleAddress)
	return movedConsoleAddress
}

func newConsole(opts Options, settings config.Console, api *client.Client, listeners apiListeners, now func() time.Time) *console.Console {
	cfg := opts.Config
	return console.New(console.Options{
		API: api, APIAddressFor: listeners.addressFor, Settings: settings, LocalAdmin: cfg.LocalAdmin,
		TrustedProxies: cfg.TrustedProxies, Version: opts.Version, Now: now, Logger: opts.Logger,
	})
}

// ServeConsole runs the console alone, against an API elsewhere, until ctx ends.
func ServeConsole(ctx context.Context, opts Options, ready func(url string)) error {
	cfg, listeners := opts.Config, newPorts(opts.Logger)
	if cfg.ServiceToken == "" {
		return errors.New("UI_SERVICE_TOKEN: set it, to the same value here and on the API's server")
	}
	defer listeners.shutdown()
	consolePort, err := listeners.listen(ctx, cfg.Console.Listen, "UI_LISTEN", neverBrief)
	if err != nil {
		return err
	}
	elsewhere := apiListeners{publicURL: cmp.Or(cfg.Console.PublicAPIURL, cfg.Console.APIURL)}
	web := newConsole(opts, cfg.Console, client.New(cfg.Console.APIURL, cfg.ServiceToken), elsewhere, time.Now)
	consolePort.open(Recovering(web, opts.Logger, func() {}))
	ready(consolePort.url)
	return listeners.wait(ctx)
}
