package console

import (
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

const (
	categoriesPath       = "/app/categories"
	categoryMappingsPath = "/app/category-mappings"
	defaultMappingsPath  = categoryMappingsPath + "/defaults"
)

func categoryTabs(v *visit) []link {
	tabs := []link{{Label: "Categories", Href: categoriesPath}, {Label: "Your mappings", Href: categoryMappingsPath}, {Label: "Default mappings", Href: defaultMappingsPath}}
	for i := range tabs {
		tabs[i].Current = tabs[i].Href == v.r.URL.Path
	}
	return tabs
}

var protocolNames = map[api.Protocol]string{api.ProtocolCrowdSec: "CrowdSec", api.ProtocolAbuseIPDB: "AbuseIPDB"}

func mappedCell(category *string) cell {
	if category == nil {
		return cell{Note: "nothing"}
	}
	return monoCell(*category)
}

var categoryMappings = &screen[api.Paging, api.CategoryMappingInput, api.CategoryMapping]{
	path: categoryMappingsPath, title: "Your mappings", itemName: "mapping", readRole: api.RoleViewer, writeRole: api.RoleAdmin,
	lead:      "In which category a CrowdSec scenario or an AbuseIPDB number counts. Of those that match, the one with the most text outside its stars wins.",
	emptyText: "There is none, so the defaults apply.",
	collection: func(c *client.Client) collection[api.Paging, api.CategoryMappingInput, api.CategoryMapping] {
		return c.CategoryMappings()
	},
	filter: pagingOnly, tabs: categoryTabs,
	identify: func(m api.CategoryMapping) (int64, string) { return m.ID, m.Pattern },
	columns:  []string{"Pattern", "Protocol", "Counts as"},
	rowBuilder: plainRows(func(m api.CategoryMapping) []cell {
		return []cell{monoCell(m.Pattern), textCell(protocolNames[m.Protocol]), mappedCell(m.Category)}
	}),
	fields: categoryMappingFields,
	parse:  parseCategoryMapping,
	create: func(v *visit, in *input) (string, error) {
		_, err := submit(v, in, v.irdb.CategoryMappings().Create, parseCategoryMapping(v, in))
		return "", err
	},
	deletePrompt: func(api.CategoryMapping) (string, string) {
		return "Delete", "Later reports follow your other mappings, or the defaults."
	},
}

func categoryMappingFields(v *visit, item *api.CategoryMapping) []field {
	m := orDefault(item, api.CategoryMapping{CategoryRule: api.CategoryRule{Category: new("brute_force")}})
	chosen := orDefault(m.Category, "")
	var slugs []option
	for _, category := range call(v.irdb.Categories().All(v.ctx)).orFail(v) {
		if category.Active || category.Slug == chosen {
			slugs = append(slugs, option{category.Slug, category.Slug})
		}
	}
	protocols := []option{{string(api.ProtocolCrowdSec), "CrowdSec"}, {string(api.ProtocolAbuseIPDB), "AbuseIPDB"}}
	return []field{
		{Name: "protocol", Label: "Protocol", Type: "select", Value: string(m.Protocol), Options: protocols},
		{Name: "pattern", Label: "Pattern", Value: m.Pattern, Required: true, Help: "A scenario, such as crowdsecurity/http-crawl-*, or a number, such as 22. * stands for any text."},
		{Name: "category", Label: "Counts as", Type: "select", Value: chosen, Options: slices.Concat(slugs, []option{{"", "Nothing"}})},
	}
}

func parseCategoryMapping(_ *visit, in *input) api.CategoryMappingInput {
	changes := api.CategoryMappingInput{Protocol: new(api.Protocol(in.text("protocol"))), Pattern: new(in.text("pattern")), Category: api.Null[string]()}
	if slug := in.text("category"); slug != "" {
		changes.Category = api.Set(slug)
	}
	return changes
}

func defaultMappingsPage(v *visit) *page {
	groups := words.GroupRules(call(v.irdb.DefaultCategoryMappings(v.ctx)).orFail(v))
	list := plainTable(groups, []string{"Protocol", "Counts as", "Patterns"}, "", func(group words.RuleGroup) []cell {
		return []cell{textCell(protocolNames[group.Protocol]), mappedCell(group.Category), {Text: strings.Join(group.Patterns, ", "), Mono: true, Wrap: true}}
	})
	return &page{
		Title: "Default mappings", Lead: "These apply where none of yours does. The first that matches wins.",
		Cards: []card{{Tabs: categoryTabs(v), Table: list}},
	}
}
