package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

var categories = &screen[api.Paging, api.CategoryInput, api.Category]{
	path: categoriesPath, title: "Categories", itemName: "category", readRole: api.RoleViewer, writeRole: api.RoleAdmin,
	lead:       "The kinds of abuse. An address has a score in each, which fades at the category's own pace.",
	emptyText:  "There is no category, so nothing can be reported.",
	collection: func(c *client.Client) collection[api.Paging, api.CategoryInput, api.Category] { return c.Categories() },
	filter:     pagingOnly, tabs: categoryTabs,
	identify: func(c api.Category) (int64, string) { return c.ID, c.Slug },
	columns:  []string{"Slug", "Name", "Decay", "Status"},
	rowBuilder: plainRows(func(c api.Category) []cell {
		return []cell{monoCell(c.Slug), {Text: c.Name, Note: c.Description}, textCell(describeDecay(c)), activeCell(c.Active)}
	}),
	fields: func(_ *visit, item *api.Category) []field {
		c := orDefault(item, api.Category{DecayParam: 14})
		return append([]field{
			{Name: "slug", Label: "Slug", Value: c.Slug, Required: true, Help: "What reporters send, such as phishing."},
			nameField(c.Name), descriptionField(c.Description),
			{Name: "decay_function", Label: "Decay function", Type: "select", Value: string(c.DecayFunction), Options: enumOptions(api.DecayExponential, api.DecayLinear)},
			{
				Name: "decay_param", Label: "Decay param (days)", Type: "number", Value: words.Float(c.DecayParam), Required: true,
				Help: "The half-life, or with linear decay the time to reach zero. It applies to past reports too.",
			},
			{
				Name: "incident_severity", Label: "Each report is also an incident", Type: "select", Value: string(orDefault(c.IncidentSeverity, "")),
				Options: []option{{"", "No"}, {"warning", "Yes, a warning"}, {"critical", "Yes, a critical one"}},
			},
		}, onlyWhenEditing(item, checkbox("active", "Active", c.Active))...)
	},
	parse: parseCategory,
	create: func(v *visit, in *input) (string, error) {
		_, err := submit(v, in, v.irdb.Categories().Create, parseCategory(v, in))
		return "", err
	},
	deletePrompt: func(api.Category) (string, string) {
		return "Delete", "This works only if no policy, mapping or report uses it."
	},
	extraCards: func(*visit, api.Category) []card {
		return []card{{Title: "Decay preview", Note: "What one report is worth as it ages.", Width: "half", Chart: decayChart()}}
	},
}

func describeDecay(c api.Category) string {
	return choose(c.DecayFunction == api.DecayLinear, "linear, zero after ", "exponential, half-life ") + words.Float(c.DecayParam) + choose(c.DecayParam == 1, " day", " days")
}

func parseCategory(v *visit, in *input) api.CategoryInput {
	changes := api.CategoryInput{
		Slug: new(in.text("slug")), Name: new(in.text("name")), Description: new(in.text("description")),
		DecayFunction: new(api.DecayFunction(in.text("decay_function"))), DecayParam: in.float("decay_param"),
		Active: parseActive(v, in), IncidentSeverity: api.Null[api.Severity](),
	}
	if severity := in.text("incident_severity"); severity != "" {
		changes.IncidentSeverity = api.Set(api.Severity(severity))
	}
	return changes
}
