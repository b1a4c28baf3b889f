package console

import (
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/words"
)

const searchPath = "/app/ips"

// redirectSearch serves the search box. A single address goes to its page, even if it was never
// reported, and a pasted line to the verdicts on its addresses. Anything else goes to the search results.
func redirectSearch(v *visit) *page {
	query := strings.TrimSpace(v.r.FormValue("q"))
	host, err := ipnet.ParseHostOrPrefix(query)
	switch named, _ := tallyAddresses(query); {
	case err == nil && host.IsSingleIP():
		v.redirect(addressPath(host.Addr().String()))
	case len(named) > 0 && strings.ContainsAny(query, " \t,"):
		v.redirect(checkPathFor(named))
	default:
		v.redirect(searchPath + "?q=" + url.QueryEscape(query))
	}
	return nil
}

func parseAddressFilter(in *input) api.AddressFilter {
	return api.AddressFilter{
		Query: in.text("q"), Category: in.text("category"), MinScore: in.float("min_score"), MaxScore: in.float("max_score"),
		Country: in.text("country"), ASN: in.integer64("asn"), Status: api.AddressStatus(in.text("status")), ThreatStatus: api.ThreatStatus(in.text("threat_status")),
		BlockedBy: in.text("blocked_by"), ReportedSince: in.time("reported_since"),
	}
}

func searchPage(v *visit) *page {
	found := runSearch(v, parseAddressFilter, func(filter api.AddressFilter) (api.Page[api.AddressSummary], error) {
		filter.Paging = v.paging()
		return v.irdb.SearchAddresses(v.ctx, filter)
	})
	countries, query := call(v.irdb.Countries(v.ctx)).orFail(v), v.r.URL.Query().Encode()
	empty := choose(query == "", "Nothing has been reported yet. Any address still has a page: use the search box above.", "No reported address matches.")
	p := &page{Title: "IPs", Lead: words.Count(found.Total, "reported address", "reported addresses") + ", highest score first.", Cards: []card{{Form: searchForm(v, countries)}}}
	if found.Total > 0 {
		p.Actions = []action{{Label: "Export as CSV", Href: exportPath + "?" + query}}
	}
	if prefix, err := ipnet.ParsePrefix(strings.TrimSpace(v.r.FormValue("q"))); err == nil {
		p.Cards = append(p.Cards, rangeCard(v, prefix))
	}
	results := v.selectable(pagedTable(v, found, summaryColumns, empty, summaryCells), found.Items, searchPath+"?"+query)
	p.Cards = append(p.Cards, card{Note: omissions(v.r.URL.Query()), Credits: countries.Attribution, Table: results})
	return p
}

// omissions says why a search may find less than the user has counted elsewhere.
func omissions(filter url.Values) string {
	switch {
	case filter.Get("blocked_by") != "" || filter.Get("status") != "":
		return "Only reported addresses are searched. Others are under Manual blocks, Allowlist and Feeds."
	case filter.Get("category") != "":
		return "An address is left out once it has no score in this category, as after forgiving."
	}
	return ""
}

var summaryColumns = []string{"IP", "Verdict", "Country", "ASN", "Top category", ">Max score", "Last report"}

func summaryCells(a api.AddressSummary) []cell {
	place := orDefault(a.Enrichment, api.Enrichment{})
	return []cell{
		{Text: a.IP, Href: addressPath(a.IP), Mono: true}, {Verdict: verdictOf(a)},
		textCell(formatCountry(place.CountryCode)), {Text: formatASN(place.ASN), Note: place.ASOrg},
		{Text: a.TopCategory, Note: otherEvidence(a)}, numberCell(words.Score(a.MaxScore)), timeCell(a.LastReportAt, "never"),
	}
}

// otherEvidence names what counts against an address besides its scores.
func otherEvidence(a api.AddressSummary) string {
	var found []string
	for _, kind := range a.BlockedFor {
		if name := map[api.ReasonKind]string{api.ReasonManual: "manual block", api.ReasonFeed: "in a feed", api.ReasonNetwork: "bad network"}[kind]; name != "" {
			found = append(found, name)
		}
	}
	if a.ThreatStatus != api.ThreatNormal {
		found = append(found, strings.ToLower(string(a.ThreatStatus)))
	}
	if a.Reputation < 100 {
		found = append(found, "reputation "+strconv.Itoa(a.Reputation))
	}
	return strings.Join(found, ", ")
}

func searchForm(v *visit, countries api.Countries) *form {
	slugs := []string{""}
	for _, category := range call(v.irdb.Categories().All(v.ctx)).orFail(v) {
		slugs = append(slugs, category.Slug)
	}
	blockers := enumOptions("")
	for _, policy := range policyOptions(v) {
		blockers = append(blockers, option{policy.Label, policy.Label})
	}
	country := field{Name: "country", Label: "Country", Placeholder: "DE"}
	if len(countries.Countries) > 0 {
		country.Type, country.Options = "select", enumOptions("")
		for _, seen := range countries.Countries {
			country.Options = append(country.Options, option{seen.Name, seen.Name + " (" + words.Int(seen.Count) + ")"})
		}
	}
	return v.fillForm(&form{ID: "filter", Action: searchPath, Filter: true, Submit: "Filter", Fields: []field{
		{Name: "q", Label: "IP, prefix or CIDR", Placeholder: "203.0.113."},
		{Name: "blocked_by", Label: "Blocked by", Type: "select", Options: blockers},
		{Name: "category", Label: "Category", Type: "select", Options: enumOptions(slugs...)},
		{Name: "min_score", Label: "Min score", Type: "number"}, {Name: "max_score", Label: "Max score", Type: "number"},
		country, {Name: "asn", Label: "ASN", Type: "number"},
		{Name: "status", Label: "Status", Type: "select", Options: enumOptions("", api.StatusClean, api.StatusScored, api.StatusManuallyBlocked, api.StatusAllowlisted)},
		{Name: "threat_status", Label: "Threat", Type: "select", Options: enumOptions("", api.ThreatNormal, api.ThreatSuspicious, api.ThreatMalicious)},
		timeField("reported_since", "Reported since", "", nil),
	}})
}

// rangeCard lists the overrides that overlap a range, since the search finds only reported addresses.
func rangeCard(v *visit, prefix netip.Prefix) card {
	filter := api.OverrideFilter{Overlaps: prefix.String()}
	blocks := call(v.irdb.ManualBlocks().List(v.ctx, filter)).orFail(v)
	allowed := call(v.irdb.Allowlist().List(v.ctx, filter)).orFail(v)
	return overridesCard("Overrides that touch "+prefix.String(), blocks.Items, allowed.Items, "No manual block or allowlist entry touches this range.")
}
