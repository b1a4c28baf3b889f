package query

import (
	"context"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/geoip"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Explorer shows admins what is known of addresses. It is safe for concurrent use.
type Explorer struct {
	store  *store.Store
	engine *engine.Engine
	geoIP  *geoip.Locator
}

// NewExplorer returns an explorer of an open store and its engine.
func NewExplorer(db *store.Store, eng *engine.Engine, geoIP *geoip.Locator) *Explorer {
	return &Explorer{store: db, engine: eng, geoIP: geoIP}
}

// Address returns all that is known of an address, reported or not.
func (s *Explorer) Address(ctx context.Context, caller auth.Caller, ip string) (api.AddressDetail, error) {
	addr, err := validate.ParseAddr(ip)
	if err != nil {
		return api.AddressDetail{}, err
	}
	view, now := s.engine.View(), s.engine.Now().Unix()
	covering := func(overrides *rules.Overrides, addr netip.Addr) []api.Override {
		found := []api.Override{}
		for row := range overrides.Covering(ipnet.Host(addr), now) {
			found = append(found, present.Override(*row))
		}
		return found
	}
	detail := api.AddressDetail{
		AddressSummary: s.summarise(view, addr, now), Scores: present.Scores(view.Scores(addr, now, nil)),
		ManualBlocks: covering(view.Blocks, addr), Allowlist: covering(view.Allowed, addr), Verdicts: []api.PolicyVerdict{},
		Threat: present.Threat(view, view.Threat(addr), now), Witnesses: []string{}, Attribution: s.geoIP.Attribution(),
	}
	for reporter := range view.EachWitness(addr, now) {
		detail.Reporters, detail.Witnesses = detail.Reporters+1, append(detail.Witnesses, reporterName(view.Catalog, reporter))
	}
	if client, translated := ipnet.Translated(addr); translated {
		detail.Allowlist = append(detail.Allowlist, covering(view.Allowed, client)...)
	}
	if current, exists := view.Reputation(view.ObjectOf(addr), now*1000); exists {
		detail.ReputationEntry = new(present.Reputation(view.ObjectOf(addr), current))
	}
	if feed := view.AllowingFeed(addr); feed != nil {
		detail.AllowingFeed = &api.Ref{ID: feed.ID, Name: feed.Name}
	}
	for _, policy := range view.Catalog.Policies.All() {
		found := judge(s.engine.Lists, &verdict.List{View: view, Policy: &policy, Now: now}, addr, detail.ThreatStatus)
		if !caller.IsAdmin() {
			hideFeedEntries(found.Reasons, addr)
		}
		detail.Verdicts = append(detail.Verdicts, api.PolicyVerdict{PolicyID: policy.ID, Policy: policy.Name, Verdict: found})
	}
	err = s.addHistory(ctx, view, addr, now, &detail)
	return detail, err
}

// hideFeedEntries replaces the feed's entry in each reason with the address that was asked about.
func hideFeedEntries(reasons []api.Reason, asked netip.Addr) {
	for i := range reasons {
		if reasons[i].Kind == api.ReasonFeed {
			reasons[i].IPOrCIDR = asked.String()
		}
	}
}
