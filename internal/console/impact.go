package console

import (
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

// impactPage shows what a release or a retraction would do to each list, above the button that does it.
func impactPage(r api.Reporter, impact api.Impact, title, effect string, confirm action) *page {
	lists := plainTable(impact.Policies, []string{"Policy", "Would gain", "Would lose", ">Lines after"}, "There is no policy.", func(p api.PolicyImpact) []cell {
		return []cell{
			{Text: p.Policy, Href: policyPath(p.PolicyID)},
			changedLinesCell(p.Added, p.AddedSample), changedLinesCell(p.Removed, p.RemovedSample), numberCell(words.Int(p.Count)),
		}
	})
	return &page{
		Title: title, Lead: "Nothing has changed yet.", Back: link{Label: r.Name, Href: reporterPath(r.ID)}, Answer: &words.Explanation{Text: effect},
		Cards: []card{
			{Title: "Effect on each list", Table: lists},
			{Actions: []action{confirm, {Label: "Cancel", Href: reporterPath(r.ID)}}},
		},
	}
}

// changedLinesCell shows the first lines, and the whole sample on request.
func changedLinesCell(count int, sample []string) cell {
	const shownAtOnce = 2
	if count == 0 {
		return cell{Note: "nothing"}
	}
	c := cell{Text: words.Count(count, "line", "lines"), Note: strings.Join(sample[:min(len(sample), shownAtOnce)], ", ")}
	if count > shownAtOnce {
		c.Note += ", …"
		c.Details = strings.Join(sample, "\n")
	}
	if more := count - len(sample); more > 0 {
		c.Details += "\n… and " + words.Int(more) + " more"
	}
	return c
}
