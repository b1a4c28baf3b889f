package lists

import (
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/verdict"
)

// explainer gives the details of the lines of one list.
type explainer struct {
	list verdict.List
	// until is when time alone first changes any of the details given so far.
	until int64

	listings []verdict.Listing
	details  listformat.Details
}

// explain returns details that are good until the next call.
func (e *explainer) explain(line netip.Prefix) *listformat.Details {
	e.listings = e.list.Covering(line, e.listings)
	end := verdict.End(e.listings)
	if len(e.listings) == 0 {
		// The line joins several. It has all their reasons, and lasts until the first of them ends.
		end = score.Never
		for _, part := range e.list.Around(line, nil) {
			own := e.list.Covering(part.Prefix, nil)
			e.listings, end = append(e.listings, own...), min(end, verdict.End(own))
		}
	}
	e.details = listformat.Details{Reason: e.listings[0].Kind, Categories: e.details.Categories[:0], Until: end}
	for i := range e.listings {
		e.until = min(e.until, e.listings[i].Until)
		if e.listings[i].Kind == api.ReasonScored {
			e.addScore(e.listings[i].Cell)
		}
	}
	return &e.details
}

func (e *explainer) addScore(cell ledger.Cell) {
	if slug := e.list.View.Catalog.Categories.ByID(cell.Category()).Slug; !slices.Contains(e.details.Categories, slug) {
		e.details.Categories = append(e.details.Categories, slug)
	}
	rounded := score.Round(cell.Score(e.list.Now))
	e.details.Score = max(e.details.Score, rounded)
	// Finding when a score next changes is slow, so first see whether it is the earliest.
	if score.Round(cell.Score(e.until-1)) < rounded {
		e.until = cell.Until(e.list.Now, rounded)
	}
}
