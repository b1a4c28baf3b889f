package console

import (
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

const (
	concernsPath  = "/app/concerns"
	concernsTitle = "Needs attention"
	// concernsShown leaves room on the dashboard when a whole fleet is silent.
	concernsShown = 6
)

var concernColumns = []string{"What", "State", "Detail", "Since"}

// addConcerns adds nothing to the dashboard while all is well.
func addConcerns(v *visit, p *page) {
	found := call(v.irdb.Concerns(v.ctx, api.Paging{PageSize: new(concernsShown)})).orFail(v)
	if found.Total == 0 {
		return
	}
	c := card{Title: concernsTitle, Class: "concerns", Table: plainTable(found.Items, concernColumns, "", v.concernCells)}
	if found.Total > len(found.Items) {
		c.Actions = []action{{Label: "Show all " + words.Int(found.Total), Href: concernsPath}}
	}
	p.TopCards = append(p.TopCards, c)
	p.NamesHeldReporters = slices.ContainsFunc(found.Items, func(c api.Concern) bool { return c.Kind == api.ConcernReporter })
}

func concernsPage(v *visit) *page {
	found := call(v.irdb.Concerns(v.ctx, v.paging())).orFail(v)
	return &page{
		Title: concernsTitle, Back: link{Label: "Dashboard", Href: homePath}, Live: true,
		Cards: []card{{Class: choose(found.Total > 0, "concerns", ""), Table: pagedTable(v, found, concernColumns, "Nothing is wrong.", v.concernCells)}},
	}
}

func (v *visit) concernCells(c api.Concern) []cell {
	subject := cell{Text: c.Subject, Href: v.concernPath(c)}
	if c.Kind != api.ConcernServer && c.Kind != api.ConcernBackup {
		subject.Note = string(c.Kind)
	}
	state := cell{Pill: c.State, Tone: choose(c.Kind == api.ConcernServer || pillTones[c.State] == "bad", "bad", "warn")}
	return []cell{subject, state, textCell(c.Message), timeCell(c.Since, "")}
}

// concernPath returns the page on which to mend it, or "" if the user has none.
func (v *visit) concernPath(c api.Concern) string {
	switch {
	case c.Kind == api.ConcernHost:
		return consumerPath(c.ID)
	case c.Kind == api.ConcernReporter:
		return reporterPath(c.ID)
	case !v.hasRole(api.RoleAdmin):
		return ""
	case c.Kind == api.ConcernFeed:
		return feedPath(c.ID)
	case c.Kind == api.ConcernWebhook:
		return webhooks.path + "/" + formatID(c.ID)
	}
	return settingsPath
}
