package service

import (
	"context"
	"net/netip"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// SearchAddresses returns a page of the reported addresses, highest score first.
func (s *Service) SearchAddresses(filter api.AddressFilter) (api.Page[api.AddressSummary], error) {
	var p problems
	view, now := s.engine.View(), s.engine.Now().Unix()
	page, part := window[api.AddressSummary](&p, filter.Paging)
	query := parseQuery(view.Catalog, filter, &p)
	query.Where = s.placeFilter(filter, &p)
	if err := p.err(); err != nil {
		return page, err
	}
	var addrs []netip.Addr
	addrs, page.Total = view.Search(query, now, part.Offset, part.Limit)
	for _, addr := range addrs {
		page.Items = append(page.Items, s.summarise(view, addr, now))
	}
	return page, nil
}

func parseQuery(catalog *engine.Catalog, filter api.AddressFilter, p *problems) engine.Query {
	query := engine.Query{MinScore: filter.MinScore, MaxScore: filter.MaxScore, Status: filter.Status, ThreatStatus: api.ThreatStatus(strings.ToUpper(string(filter.ThreatStatus)))}
	p.addIf(query.ThreatStatus != "" && !slices.Contains(threatStatuses, query.ThreatStatus), "threat_status", "must be NORMAL, SUSPICIOUS or MALICIOUS")
	statuses := []api.AddressStatus{"", api.StatusAllowlisted, api.StatusManuallyBlocked, api.StatusScored, api.StatusClean}
	p.addIf(!slices.Contains(statuses, filter.Status), "status", "must be allowlisted, manually_blocked, scored or clean")
	if category := catalog.Categories.ByName(filter.Category); category != nil {
		query.Category = category.ID
	} else {
		p.addIf(filter.Category != "", "category", "must be the slug of a category")
	}
	text := strings.ToLower(strings.TrimSpace(filter.Query))
	if strings.Contains(text, "/") {
		query.Within = p.subnet("q", text, true)
		return query
	}
	// "2001:db8::" is an address too, but is meant as the start of others.
	if addr, err := ipnet.ParseAddr(text); err == nil && !strings.HasSuffix(text, ":") {
		text = addr.String()
	}
	query.Text = []byte(strings.Trim(text, "%"))
	query.Anywhere = strings.HasPrefix(text, "%")
	return query
}

func (s *Service) summarise(view *engine.View, addr netip.Addr, now int64) api.AddressSummary {
	summary := api.AddressSummary{
		IP: addr.String(), ThreatStatus: view.Escalation().Status(view.Threat(addr).At(now)), Reputation: reputationOf(view, addr, now),
	}
	summary.Enrichment = s.opts.GeoIP.Enrich(addr)
	var highest float64
	var lastReport int64
	for _, standing := range view.Scores(addr, now, nil) {
		if standing.Value > highest {
			highest, summary.TopCategory = standing.Value, standing.Category.Slug
		}
		lastReport = max(lastReport, standing.LastReport)
	}
	summary.MaxScore, summary.LastReportAt = score.Shown(highest), secondOrNil(lastReport)
	summary.Status = view.Status(addr, highest, now)
	return summary
}

// Address returns all that is known of an address, reported or not.
func (s *Service) Address(ctx context.Context, caller Caller, ip string) (api.AddressDetail, error) {
	addr, err := parseAddr(ip)
	if err != nil {
		return api.AddressDetail{}, err
	}
	view, now := s.engine.View(), s.engine.Now().Unix()
	covering := func(overrides *engine.Overrides, addr netip.Addr) []api.Override {
		found := []api.Override{}
		for row := range overrides.Covering(ipnet.Host(addr), now) {
			found = append(found, showOverride(view, *row))
		}
		return found
	}
	detail := api.AddressDetail{
		AddressSummary: s.summarise(view, addr, now), Scores: showScores(view.Scores(addr, now, nil)),
		ManualBlocks: covering(view.Blocks, addr), Allowlist: covering(view.Allowed, addr), Verdicts: []api.PolicyVerdict{},
		Threat: showThreat(view, view.Threat(addr), now), Attribution: s.opts.GeoIP.Attribution(),
	}
	if client, translated := ipnet.Translated(addr); translated {
		detail.Allowlist = append(detail.Allowlist, covering(view.Allowed, client)...)
	}
	if current, exists := view.Reputation(view.ObjectOf(addr), now*1000); exists {
		detail.ReputationEntry = new(showReputation(view.ObjectOf(addr), current))
	}
	if feed := view.AllowingFeed(addr); feed != nil {
		detail.AllowingFeed = &api.Ref{ID: feed.ID, Name: feed.Name}
	}
	for _, policy := range view.Catalog.Policies.All() {
		verdict := s.judge(view, &policy, addr, detail.ThreatStatus, now)
		if !caller.isAdmin() {
			hideFeedEntries(verdict.Reasons, addr)
		}
		detail.Verdicts = append(detail.Verdicts, api.PolicyVerdict{PolicyID: policy.ID, Policy: policy.Name, Verdict: verdict})
	}
	err = s.addHistory(ctx, view, addr, now, &detail)
	return detail, err
}

// Forgive clears an address in all three models; for IPv6, the iprepd entry of
// its whole prefix. Its history and overrides stay.
func (s *Service) Forgive(ctx context.Context, caller Caller, ip string, in api.ForgiveInput) (api.AddressDetail, error) {
	var p problems
	addr := p.addr(ip)
	p.text("reason", in.Reason)
	if err := p.err(); err != nil {
		return api.AddressDetail{}, err
	}
	if err := s.engine.Change(ctx, func(change engine.Change) error {
		now, object := change.Now.Unix(), change.View.ObjectOf(addr)
		// Even without an entry: retracting its deletion would bring one back.
		change.Log(engine.ReputationEvent{Forgive: true}.Entry(object))
		logThreat(change.Batch, store.Entry{Kind: store.KindForgive, Addr: addr, Data: in.Reason}, api.WebhookEvent{Cause: causeOperator})
		return Audit(change.Tx, change.Now, caller, "ip", "forgiven", addr.String(), struct {
			api.ForgiveInput
			Scores     map[string]float64 `json:"scores"`
			Threat     int                `json:"threat_score"`
			Reputation int                `json:"reputation"`
		}{in, showScores(change.View.Scores(addr, now, nil)), change.View.Threat(addr).At(now), reputationOf(change.View, addr, now)})
	}); err != nil {
		return api.AddressDetail{}, err
	}
	return s.Address(ctx, caller, ip)
}
