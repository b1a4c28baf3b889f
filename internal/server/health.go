package server

import "github.com/irdb-project/irdb/api"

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
