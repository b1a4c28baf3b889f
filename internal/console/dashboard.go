package console

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

var periodOptions = []option{{string(api.PeriodDay), "24 hours"}, {string(api.PeriodWeek), "7 days"}, {string(api.PeriodMonth), "30 days"}}

const withoutDatabase = "while the database is away"

// dashboard lays out one period of activity.
type dashboard struct{ api.Activity }

func dashboardPage(v *visit) *page {
	in := &input{values: v.r.URL.Query()}
	options := api.ActivityOptions{Period: api.Period(in.text("period")), PolicyID: in.integer64("policy_id")}
	d := dashboard{call(v.irdb.Activity(v.ctx, options)).orFail(v)}
	if v.err != nil {
		return nil
	}
	// While the database is away there is no choice of policy, and the concerns say why.
	allPolicies, _ := v.irdb.Policies().All(v.ctx)
	p := &page{Title: "Dashboard", Live: true, Choices: d.choices(optionsOf(allPolicies, policies.identify)), Stats: d.stats()}
	addConcerns(v, p)
	p.TopCards = append(p.TopCards, firstStepsCards(v, orDefault(d.Hosts, 0) > 0)...)
	p.Cards = []card{d.reportsCard(), d.listSizeCard(), d.latestBlocksCard(), d.countriesCard(), d.droppedCard(), d.networksCard()}
	return p
}

// choices returns the links that change the period or the policy, and keep the other.
func (d dashboard) choices(allPolicies []option) []choiceGroup {
	current := url.Values{"period": {string(d.Period)}, "policy_id": {formatID(d.PolicyID)}}
	if d.PolicyID == 0 {
		current.Del("policy_id")
	}
	group := func(label, parameter string, options []option) choiceGroup {
		g := choiceGroup{Label: label}
		for _, o := range options {
			query := maps.Clone(current)
			query.Set(parameter, o.Value)
			g.Links = append(g.Links, link{o.Label, homePath + "?" + query.Encode(), o.Value == current.Get(parameter)})
		}
		return g
	}
	return []choiceGroup{group("Period", "period", periodOptions), group("Policy", "policy_id", allPolicies)}
}

// searchPath leads to the addresses that were reported in the period. pairs are further filters.
func (d dashboard) searchPath(pairs ...string) string {
	query := url.Values{"reported_since": {d.Since.UTC().Format(localTimeLayout)}}
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(pair[0], pair[1])
	}
	return searchPath + "?" + query.Encode()
}

func (d dashboard) stats() []stat {
	var dropped, dropping int64
	for _, host := range d.Dropped {
		dropped, dropping = dropped+host.Packets, dropping+min(host.Packets, 1)
	}
	list := stat{"On the blocklist", words.Int(d.ListSize), "under the policy " + d.Policy, policyPath(d.PolicyID)}
	if d.PolicyID == 0 {
		list.Note, list.Href = "there is no policy", policiesPath
	}
	hosts := stat{"Hosts in step", words.Int(d.HostsInStep) + " of " + words.Int(orDefault(d.Hosts, 0)), "enforce their current list", hostsPath}
	drops := stat{"Packets dropped", words.Int(dropped), "by " + words.Count(dropping, "host", "hosts"), hostsPath}
	if d.Hosts == nil {
		hosts.Value, hosts.Note, drops.Value, drops.Note = "unknown", withoutDatabase, "unknown", withoutDatabase
	}
	return []stat{hosts, list, {"Reports", words.Int(d.Reports), "against " + words.Count(d.Addresses, "address", "addresses"), d.searchPath()}, drops}
}

func (d dashboard) steps() timeSteps {
	return timeSteps{since: d.Since, step: time.Duration(d.StepSeconds) * time.Second, count: len(d.ListSizes)}
}

func (d dashboard) reportsCard() card {
	c := card{Title: "Reports by category", Width: "two-thirds", Note: "Times are UTC."}
	if d.Reports == 0 {
		c.Note = "No reports in this period."
	}
	// There are only so many colours, so the last stands for all the smaller categories.
	own, rest := slices.Clone(d.Categories), []api.CategoryActivity(nil)
	if len(own) > colours {
		own, rest = own[:colours-1], own[colours-1:]
	}
	// By name, so that a category keeps its colour when it overtakes another.
	slices.SortFunc(own, func(a, b api.CategoryActivity) int { return cmp.Compare(a.Category, b.Category) })
	var layers []layer
	for _, category := range own {
		layers = append(layers, layer{category.Category, d.searchPath("category", category.Category), category.Steps})
	}
	if rest != nil {
		others := layer{"others", d.searchPath(), make([]int64, len(d.ListSizes))}
		for _, category := range rest {
			for step, count := range category.Steps {
				others.values[step] += count
			}
		}
		layers = append(layers, others)
	}
	c.Chart = stackedChart("Reports by category over the period", d.steps(), layers)
	return c
}

func (d dashboard) listSizeCard() card {
	sizes := layer{name: "on the list", values: make([]int64, len(d.ListSizes))}
	for step, size := range d.ListSizes {
		sizes.values[step] = int64(orDefault(size, 0))
	}
	c := card{Title: "Size of the blocklist", Width: "third", Note: "Under " + d.Policy + ".", Chart: stackedChart("The size of the list over the period", d.steps(), []layer{sizes})}
	if slices.Contains(d.ListSizes, nil) {
		c.Note += " Gaps were not recorded."
	}
	return c
}

func (d dashboard) latestBlocksCard() card {
	empty := choose(d.Hosts == nil, "Unknown "+withoutDatabase+".", "Nothing that happened lately is blocked by this policy.")
	c := card{Title: "Latest blocks", Width: "two-thirds"}
	c.Table = plainTable(d.LatestBlocks, []string{"Address", "For", "Reported by", "When"}, empty, func(block api.LatestBlock) []cell {
		cause, reporter := textCell(cmp.Or(block.Category, strings.ReplaceAll(string(block.Kind), "_", " "))), cell{}
		if block.Reporter != nil {
			reporter = cell{Text: block.Reporter.Name, Href: reporterPath(block.Reporter.ID)}
		}
		return []cell{targetCell(block.IPOrCIDR), cause, reporter, timeCell(&block.At, "")}
	})
	return c
}

// rankingLength keeps the cards of one row about equally tall.
const rankingLength = 8

func (d dashboard) droppedCard() card {
	c := card{Title: "Packets dropped", Width: "half", Note: "By the host whose firewall dropped them."}
	for _, host := range d.Dropped[:min(len(d.Dropped), rankingLength)] {
		c.Bars = append(c.Bars, countBar(host.Name, consumerPath(host.ConsumerID), host.Packets, d.Dropped[0].Packets))
	}
	if c.Bars == nil {
		c.Note = choose(d.Hosts == nil, "Unknown "+withoutDatabase+".", "No host counts them yet. Those that run irdb sync with nftables do.")
	}
	return c
}

func (d dashboard) countriesCard() card {
	c := card{Title: "Top countries", Width: "third", Note: "By the number of reported addresses.", Credits: d.Attribution}
	for _, country := range d.Countries {
		c.Bars = append(c.Bars, countBar(cmp.Or(words.Country(country.Name), country.Name), d.searchPath("country", country.Name), country.Count, d.Countries[0].Count))
	}
	if c.Bars == nil {
		c.Note = choose(d.Addresses == 0, "No reports in this period.", "No country is known. That needs GeoIP files, and public addresses.")
	}
	return c
}

func (d dashboard) networksCard() card {
	c := card{Title: "Top networks", Width: "half", Note: choose(len(d.Networks) == 0, "No reports in this period.", "By the number of reported addresses.")}
	for _, network := range d.Networks {
		b := countBar(network.Network, d.searchPath("q", network.Network), int64(network.Addresses), int64(d.Networks[0].Addresses))
		b.Note, b.Pill = orDefault(network.Enrichment, api.Enrichment{}).ASOrg, choose(network.Listed, "blocked", "")
		c.Bars = append(c.Bars, b)
	}
	return c
}

func countBar(label, href string, count, highest int64) bar {
	return bar{Label: label, Href: href, Value: words.Int(count), Length: 100 * float64(count) / float64(max(highest, 1))}
}
