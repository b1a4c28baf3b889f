package console

import (
	"cmp"
	"net/url"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

const (
	networksPath = "/app/networks"
	asnsPath     = networksPath + "/asns"
)

func networksPage(v *visit) *page {
	found := runSearch(v, v.rankingOptions, func(options api.RankingOptions) (api.Page[api.NetworkRank], error) {
		return v.irdb.Networks(v.ctx, api.NetworkOptions{RankingOptions: options})
	})
	columns := []string{"Network", ">Listed addresses", "Whole network", "Country", "ASN"}
	return rankingPage(v, pagedTable(v, found, columns, "This policy lists no address for what was reported of it.", func(n api.NetworkRank) []cell {
		place, whole := orDefault(n.Enrichment, api.Enrichment{}), cell{Note: "not listed"}
		if n.Listed {
			whole = cell{Pill: "listed", Tone: "bad"}
		}
		return []cell{
			{Text: n.Network, Href: searchPath + "?q=" + url.QueryEscape(n.Network), Mono: true}, numberCell(words.Int(n.Addresses)), whole,
			textCell(formatCountry(place.CountryCode)), {Text: formatASN(place.ASN), Href: asnSearchPath(place.ASN), Note: place.ASOrg},
		}
	}))
}

func asnsPage(v *visit) *page {
	found := runSearch(v, v.rankingOptions, func(options api.RankingOptions) (api.Page[api.ASNRank], error) { return v.irdb.ASNs(v.ctx, options) })
	const empty = "This policy lists no address whose ASN is known. That needs a GeoIP database."
	return rankingPage(v, pagedTable(v, found, []string{"ASN", ">Listed addresses", "Organisation"}, empty, func(a api.ASNRank) []cell {
		return []cell{{Text: formatASN(a.ASN), Href: asnSearchPath(a.ASN)}, numberCell(words.Int(a.Addresses)), textCell(a.ASOrg)}
	}))
}

func asnSearchPath(asn uint32) string { return searchPath + "?asn=" + formatID(int64(asn)) }

func (v *visit) rankingOptions(in *input) api.RankingOptions {
	return api.RankingOptions{Paging: v.paging(), PolicyID: in.integer64("policy_id")}
}

// rankingPage puts the choice of a policy, and the tabs, above a ranking.
func rankingPage(v *visit, ranking *table) *page {
	all := optionsOf(call(v.irdb.Policies().All(v.ctx)).orFail(v), policies.identify)
	here, query := v.r.URL.Path, ""
	filter := v.fillForm(&form{ID: "filter", Action: here, Filter: true, Submit: "Show", Fields: []field{{Name: "policy_id", Label: "Policy", Type: "select", Options: all}}})
	policy := &filter.Fields[0]
	if policy.Value != "" {
		query = "?policy_id=" + url.QueryEscape(policy.Value)
	}
	// Without a choice the API takes the default policy, or else the first, as a select does.
	if i := slices.IndexFunc(all, func(o option) bool { return o.Label == api.DefaultPolicy }); i >= 0 {
		policy.Value = cmp.Or(policy.Value, all[i].Value)
	}
	return &page{
		Title: "Networks", Lead: "Where a policy's listed addresses come from, most first. Manual blocks and feeds are not counted.",
		Cards: []card{{Form: filter}, {
			Tabs:  []link{{"Networks", networksPath + query, here == networksPath}, {"ASNs", asnsPath + query, here == asnsPath}},
			Table: ranking, Credits: call(v.irdb.Countries(v.ctx)).orFail(v).Attribution,
		}},
	}
}
