package console

import (
	"context"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

const reportersPath = "/app/reporters"

var reporters = &screen[api.ReporterFilter, api.ReporterInput, api.Reporter]{
	path: reportersPath, title: "Reporters", itemName: "reporter", readRole: api.RoleViewer, writeRole: api.RoleAdmin,
	lead:      "The servers and services that report abuse.",
	emptyText: "There is no reporter here. Create one for each server, and then issue it a token.",
	collection: func(c *client.Client) collection[api.ReporterFilter, api.ReporterInput, api.Reporter] {
		return reporterCollection{c.Reporters(), c}
	},
	filter: func(v *visit) api.ReporterFilter {
		return api.ReporterFilter{Paging: v.paging(), Held: v.r.URL.Query().Get("held") == "true"}
	},
	tabs:       func(v *visit) []link { return v.tabs(reportersPath, "held", option{"", "All"}, option{"true", "Held"}) },
	identify:   func(r api.Reporter) (int64, string) { return r.ID, r.Name },
	columns:    []string{"Name", ">Trust weight", ">Addresses per hour", "Description", "Last heard from", "Status"},
	rowBuilder: plainRows(reporterCells),
	fields: func(_ *visit, item *api.Reporter) []field {
		r := orDefault(item, api.Reporter{TrustWeight: 1})
		return append([]field{
			nameField(r.Name),
			{Name: "trust_weight", Label: "Trust weight", Type: "number", Value: words.Float(r.TrustWeight), Required: true, Help: "From 0 (muted) to 2. It applies to reports from now on."},
			{
				Name: "max_addresses_per_hour", Label: "Most addresses per hour", Type: "number", Value: formatOptionalInt(r.MaxAddressesPerHour),
				Help: "One more puts it on hold, and it then counts nothing until an admin decides. Empty is no limit.",
			},
			descriptionField(r.Description),
		}, onlyWhenEditing(item, checkbox("active", "Active", r.Active))...)
	},
	parse: parseReporter,
	create: func(v *visit, in *input) (string, error) {
		_, err := submit(v, in, v.irdb.Reporters().Create, parseReporter(v, in))
		return "", err
	},
	deletePrompt: func(r api.Reporter) (string, string) {
		return choose(r.Active, "Deactivate", ""), "Its tokens stop working. Its reports go on counting."
	},
	topCards: holdCards,
	extraCards: func(v *visit, r api.Reporter) []card {
		note := "A host that has joined needs none of this. Otherwise put one of this reporter's tokens in place of TOKEN. " + v.addressAdvice()
		return append(retractionCards(v, r), card{Title: "Set-up", Note: note, Snippets: v.reporterRecipes(r.Name, "TOKEN")})
	},
}

func reporterPath(id int64) string { return reportersPath + "/" + formatID(id) }

func reporterCells(r api.Reporter) []cell {
	name, limit := cell{Text: r.Name, Pill: choose(r.Held, "held", "")}, cell{Number: true, Note: "no limit"}
	if r.MaxAddressesPerHour != nil {
		limit = numberCell(words.Int(*r.MaxAddressesPerHour))
	}
	return []cell{name, numberCell(words.Score(r.TrustWeight)), limit, textCell(r.Description), timeCell(r.LastSeenAt, "never"), activeCell(r.Active)}
}

func parseReporter(v *visit, in *input) api.ReporterInput {
	return api.ReporterInput{
		Name: new(in.text("name")), Description: new(in.text("description")), TrustWeight: in.float("trust_weight"), Active: parseActive(v, in),
		MaxAddressesPerHour: nullable(in.integer("max_addresses_per_hour")),
	}
}

// reporterCollection lists all reporters, or only the held ones.
type reporterCollection struct {
	collection[api.Paging, api.ReporterInput, api.Reporter]
	irdb *client.Client
}

func (c reporterCollection) List(ctx context.Context, filter api.ReporterFilter) (api.Page[api.Reporter], error) {
	if filter.Held {
		return c.irdb.HeldReporters(ctx, filter.Paging)
	}
	return c.collection.List(ctx, filter.Paging)
}
