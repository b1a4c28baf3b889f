package server

import (
	"context"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/dnsbl"
)

// listenDNSBL returns a server that answers SERVFAIL until it is opened.
func (p *ports) listenDNSBL(ctx context.Context, settings config.DNSBL) (*dnsbl.Server, error) {
	server, err := dnsbl.Listen(ctx, settings, p.logger)
	if err != nil {
		return nil, explainBind(err, "DNSBL_LISTEN")
	}
	p.run(server, server.Serve)
	return server, nil
}

// health adds a warning for each zone that cannot answer.
func (a *App) health() api.Health {
	health, policies := a.Engine.Health(), a.Engine.View().Catalog.Policies
	for _, zone := range a.Config().DNSBL.Zones {
		if policies.ByName(zone.Policy) == nil {
			health.Warnings = append(health.Warnings, api.HealthProblem{
				Code: api.WarningZoneFailing, Message: "the DNS blocklist answers SERVFAIL for " + zone.Name + ", since DNSBL_ZONES names a policy that does not exist",
			})
		}
	}
	return health
}
