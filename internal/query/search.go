package query

import (
	"fmt"
	"iter"
	"net/netip"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// SearchAddresses returns a page of the reported addresses, highest score first.
func (s *Explorer) SearchAddresses(filter api.AddressFilter) (api.Page[api.AddressSummary], error) {
	var p validate.Problems
	view, now := s.engine.View(), s.engine.Now().Unix()
	page, window := validate.Page[api.AddressSummary](&p, filter.Paging)
	query := s.queryOf(view.Catalog, filter, &p)
	if err := p.Err(); err != nil {
		return page, err
	}
	var addrs []netip.Addr
	addrs, page.Total = view.Search(query, now, window.Offset, window.Limit)
	for _, addr := range addrs {
		page.Items = append(page.Items, s.summarise(view, addr, now))
	}
	return page, nil
}

// ExportAddresses yields every match of a search, in order of address. It can be read once.
func (s *Explorer) ExportAddresses(filter api.AddressFilter) (iter.Seq[api.AddressSummary], error) {
	var p validate.Problems
	view, now := s.engine.View(), s.engine.Now().Unix()
	p.AddIf(filter.Paging != api.Paging{}, "page", "does not apply, nor does page_size: an export has every match")
	query := s.queryOf(view.Catalog, filter, &p)
	return func(yield func(api.AddressSummary) bool) {
		work := s.engine.Load.Start()
		for addr := range view.Matches(query, now) {
			work.Step()
			if !yield(s.summarise(view, addr, now)) {
				return
			}
		}
	}, p.Err()
}

// Summaries describes some addresses, reported or not.
func (s *Explorer) Summaries(in api.Targets) (api.Summaries, error) {
	if len(in.Targets) > api.MaxTargets {
		return api.Summaries{}, validate.Invalid("targets", fmt.Sprintf("must be at most %d", api.MaxTargets))
	}
	view, now := s.engine.View(), s.engine.Now().Unix()
	found := api.Summaries{Items: make([]api.AddressSummary, len(in.Targets))}
	for i, text := range in.Targets {
		addr, err := ipnet.ParseAddr(text)
		if err != nil {
			return api.Summaries{}, validate.Invalid("targets", fmt.Sprintf("must be addresses, which number %d is not", i+1))
		}
		found.Items[i] = s.summarise(view, addr, now)
	}
	return found, nil
}

func (s *Explorer) queryOf(catalog *rules.Catalog, filter api.AddressFilter, p *validate.Problems) verdict.Query {
	query := parseQuery(catalog, filter, p)
	for _, test := range []verdict.Filter{s.placeFilter(filter, p), s.policyFilter(catalog, filter.BlockedBy, p)} {
		if test != nil {
			query.Where = append(query.Where, test)
		}
	}
	return query
}

// policyFilter returns nil for no name.
func (s *Explorer) policyFilter(catalog *rules.Catalog, name string, p *validate.Problems) verdict.Filter {
	if policy := catalog.Policies.ByName(name); policy != nil {
		if list := s.engine.Lists.Current(policy.ID); list != nil {
			return list.Walk
		}
	}
	p.AddIf(name != "", "blocked_by", "must be the name of a policy")
	return nil
}

func parseQuery(catalog *rules.Catalog, filter api.AddressFilter, p *validate.Problems) verdict.Query {
	query := verdict.Query{MinScore: filter.MinScore, MaxScore: filter.MaxScore, Status: filter.Status, ThreatStatus: api.ThreatStatus(strings.ToUpper(string(filter.ThreatStatus)))}
	p.AddIf(query.ThreatStatus != "" && !slices.Contains(threatStatuses, query.ThreatStatus), "threat_status", "must be NORMAL, SUSPICIOUS or MALICIOUS")
	statuses := []api.AddressStatus{"", api.StatusAllowlisted, api.StatusManuallyBlocked, api.StatusScored, api.StatusClean}
	p.AddIf(!slices.Contains(statuses, filter.Status), "status", "must be allowlisted, manually_blocked, scored or clean")
	if category := catalog.Categories.ByName(filter.Category); category != nil {
		query.Category = category.ID
	} else {
		p.AddIf(filter.Category != "", "category", "must be the slug of a category")
	}
	if filter.ReportedSince != nil {
		query.ReportedSince = max(filter.ReportedSince.Unix(), 1)
	}
	text := strings.ToLower(strings.TrimSpace(filter.Query))
	if strings.Contains(text, "/") {
		query.Within = p.Subnet("q", text, true)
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

func (s *Explorer) summarise(view *verdict.View, addr netip.Addr, now int64) api.AddressSummary {
	summary := api.AddressSummary{
		IP: addr.String(), ThreatStatus: view.Escalation.Status(view.Threat(addr).At(now)), Reputation: present.ReputationOf(view, addr, now),
	}
	summary.Enrichment = s.geoIP.Enrich(addr)
	var highest float64
	var lastReport int64
	for _, own := range view.Scores(addr, now, nil) {
		if own.Value > highest {
			highest, summary.TopCategory = own.Value, own.Category.Slug
		}
		lastReport = max(lastReport, own.LastReport)
	}
	summary.MaxScore, summary.LastReportAt = score.Shown(highest), present.SecondOrNil(lastReport)
	summary.Status = view.Status(addr, highest, now)
	summary.BlockedBy, summary.BlockedFor = []string{}, []api.ReasonKind{}
	policies := view.Catalog.Policies.All()
	for i := range policies {
		found := judge(s.engine.Lists, &verdict.List{View: view, Policy: &policies[i], Now: now}, addr, summary.ThreatStatus)
		if !found.Blocked {
			continue
		}
		summary.Blocked, summary.BlockedBy = true, append(summary.BlockedBy, policies[i].Name)
		for _, reason := range found.Reasons {
			if !slices.Contains(summary.BlockedFor, reason.Kind) {
				summary.BlockedFor = append(summary.BlockedFor, reason.Kind)
			}
		}
	}
	return summary
}
