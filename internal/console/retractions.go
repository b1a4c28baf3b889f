package console

import (
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

// onlyHeldField asks to retract what is held, so that an empty time never means that by accident.
const onlyHeldField = "only_held"

func retractionCards(v *visit, r api.Reporter) (cards []card) {
	if v.hasRole(api.RoleAdmin) {
		cards = append(cards, retractCard(v, r))
	}
	past := call(v.irdb.Retractions(v.ctx, api.RetractionFilter{ReporterID: &r.ID})).orFail(v).Items
	if len(past) == 0 {
		return cards
	}
	columns := []string{"Made", "Received since", ">Entries", "Status"}
	if v.hasRole(api.RoleAdmin) {
		columns = append(columns, "")
	}
	return append(cards, card{Title: "Retractions", Table: plainTable(past, columns, "", func(done api.Retraction) []cell { return retractionCells(v, r, done) })})
}

func retractCard(v *visit, r api.Reporter) card {
	since := timeField("since", "Received since", "", nil)
	if r.HeldSince != nil {
		since = timeField("since", "Received since", "The addresses up to the limit were believed, so this starts an hour before the hold.", new(r.HeldSince.Add(-time.Hour)))
	}
	since.Required = true
	return card{
		Title: "Retract since a time", Width: "half",
		Note: "If this reporter was broken or compromised, void all that it has sent since a time. The history keeps it, marked as void, and you can undo it.",
		Form: v.fillForm(&form{ID: "retract", Action: reporterPath(r.ID) + "/retract/preview", Submit: "Preview the retraction", Tone: "danger", Fields: []field{since}}),
	}
}

func retractionCells(v *visit, r api.Reporter, done api.Retraction) []cell {
	status := cell{Pill: "in force", Tone: "info", Note: choose(done.EndedHold, "It ended a hold. Undoing it brings the hold back.", "")}
	buttons := cell{Actions: []action{{Label: "Undo", Post: undoPath(r.ID, done.ID) + "/preview"}}}
	if done.UndoneAt != nil {
		status, buttons = cell{Pill: "undone", Note: words.DateTime(*done.UndoneAt)}, cell{}
	}
	cells := []cell{timeCell(&done.CreatedAt, ""), textCell(words.DateTime(done.Since)), numberCell(words.Int(done.Voided)), status}
	if v.hasRole(api.RoleAdmin) {
		cells = append(cells, buttons)
	}
	return cells
}

// parseRetraction returns the route's reporter, and what to retract of its work.
func parseRetraction(v *visit, in *input) (r api.Reporter, what api.RetractInput, err error) {
	r, err = v.irdb.Reporters().Get(v.ctx, v.pathID())
	switch onlyHeld := *in.checked(onlyHeldField); {
	case err != nil:
		return r, what, err
	case onlyHeld && !r.Held:
		return r, what, errNotHeld
	case onlyHeld:
		return r, what, nil
	}
	what.Since = orDefault(in.time("since"), time.Time{})
	if what.Since.IsZero() && in.err() == nil {
		in.addProblem("since", "is required")
	}
	return r, what, in.err()
}

func reviewRetraction(v *visit, in *input) (*page, error) {
	r, what, err := parseRetraction(v, in)
	if err != nil {
		return nil, err
	}
	impact, err := v.irdb.PreviewRetraction(v.ctx, r.ID, what)
	effect, fields := "This voids "+words.Count(impact.Entries, "held entry", "held entries")+".", map[string]string{onlyHeldField: "on"}
	if !what.Since.IsZero() {
		effect = "This voids " + words.Count(impact.Entries, "entry", "entries") + " received since " + words.DateTime(what.Since) + "."
		fields = map[string]string{"since": what.Since.Format(time.RFC3339Nano)}
	}
	if r.HeldSince != nil {
		effect += choose(what.Since.After(*r.HeldSince), " The reporter stays held, because its hold began earlier.", " It ends the hold, so what the reporter sends next counts.")
	}
	confirm := action{Label: "Retract", Post: reporterPath(r.ID) + "/retract", Hidden: fields, Tone: "danger solid"}
	return impactPage(r, impact, "Retract from "+r.Name+"?", effect, confirm), err
}

func retractReports(v *visit, in *input) (outcome, error) {
	r, what, err := parseRetraction(v, in)
	if err != nil {
		return outcome{}, err
	}
	done, err := v.irdb.Retract(v.ctx, r.ID, what)
	return outcome{reporterPath(r.ID), "Voided " + words.Count(done.Voided, "entry", "entries") + "." + choose(done.EndedHold, " The hold has ended.", "")}, err
}

func undoPath(reporterID, retractionID int64) string {
	return reporterPath(reporterID) + "/retractions/" + formatID(retractionID) + "/undo"
}

// retractionID is 0 for an invalid one, which the API does not find.
func (v *visit) retractionID() int64 {
	id, _ := strconv.ParseInt(v.r.PathValue("retraction"), 10, 64)
	return id
}

func reviewUndo(v *visit, _ *input) (*page, error) {
	r, err := v.irdb.Reporters().Get(v.ctx, v.pathID())
	if err != nil {
		return nil, err
	}
	impact, err := v.irdb.PreviewUndo(v.ctx, v.retractionID())
	effect := "This brings back " + words.Count(impact.Entries, "entry", "entries") + ". If the retraction ended a hold, that comes back too."
	confirm := action{Label: "Undo the retraction", Post: undoPath(r.ID, v.retractionID()), Tone: "danger solid"}
	return impactPage(r, impact, "Undo this retraction from "+r.Name+"?", effect, confirm), err
}

func undoRetraction(v *visit, _ *input) (outcome, error) {
	done, err := v.irdb.UndoRetraction(v.ctx, v.retractionID())
	return outcome{reporterPath(done.ReporterID), "The retraction was undone." + choose(done.EndedHold, " The hold is back.", "")}, err
}
