package console

import (
	"cmp"
	"slices"

	"github.com/irdb-project/irdb/api"
)

// openNew ends the path of a list, to have its form for a new item open at once.
const openNew = "#new"

// firstStepsCards returns the set-up checklist for an admin, until all of it is done.
func firstStepsCards(v *visit, hasHosts bool) []card {
	if !v.hasRole(api.RoleAdmin) {
		return nil
	}
	// The dashboard is worth showing while the database is away, so a failure only hides the list.
	oneItem := api.Paging{PageSize: new(1)}
	allowed, allowedErr := v.irdb.Allowlist().List(v.ctx, api.OverrideFilter{Paging: oneItem})
	added, feedsErr := v.irdb.Feeds().List(v.ctx, oneItem)
	isProtecting, consumersErr := hasHosts, error(nil)
	if !hasHosts {
		// A firewall appliance pulls the list without joining.
		var all []api.Consumer
		all, consumersErr = v.irdb.Consumers().All(v.ctx)
		isProtecting = slices.ContainsFunc(all, func(c api.Consumer) bool { return c.LastSeenAt != nil })
	}
	ownAddress := choose(v.clientIP.IsLoopback(), "", " You are connecting from "+v.clientIP.String()+".")
	steps := []step{
		{link{Label: "Spare your own networks", Href: allowlist.path + openNew}, "What is on the allowlist is never blocked, so no report can lock you out." + ownAddress, allowed.Total > 0},
		{link{Label: "Add a feed", Href: presetsPath}, "A public list blocks known attackers before they reach you.", added.Total > 0},
		{link{Label: "Invite a host", Href: invitesPath + openNew}, "One line on a server makes it enforce the list, and report fail2ban's bans.", isProtecting},
	}
	if cmp.Or(allowedErr, feedsErr, consumersErr) != nil || !slices.ContainsFunc(steps, func(s step) bool { return !s.Done }) {
		return nil
	}
	return []card{{Title: "Get started", Class: "first-steps", Steps: steps}}
}
