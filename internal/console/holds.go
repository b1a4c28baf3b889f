package console

import (
	"net/http"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

// errNotHeld answers a page that was opened before someone else ended the hold.
var errNotHeld = &client.Error{Status: http.StatusConflict, Body: api.Error{Message: "this reporter is not held"}}

// holdCards returns the card of a held reporter, and none for any other.
func holdCards(v *visit, r api.Reporter) []card {
	if r.HeldSince == nil {
		return nil
	}
	c := card{
		Title: "Held since " + words.DateTime(*r.HeldSince),
		Note:  "It named more addresses in an hour than its limit allowed. What it has sent since is stored, but counts nothing. ",
	}
	if !v.hasRole(api.RoleAdmin) {
		c.Note += "An admin can release or retract it."
		return []card{c}
	}
	c.Note += "Release it if the reports are right, and retract them if they are wrong. If its token was stolen, revoke that first. You see the effect before you confirm."
	c.Actions = []action{
		{Label: "Release", Post: reporterPath(r.ID) + "/release/preview"},
		{Label: "Retract what is held", Post: reporterPath(r.ID) + "/retract/preview", Hidden: map[string]string{onlyHeldField: "on"}},
		{Label: "Retract since a time", Href: reporterPath(r.ID) + "#retract-since"},
	}
	return []card{c}
}

func reviewRelease(v *visit, _ *input) (*page, error) {
	r, err := v.irdb.Reporters().Get(v.ctx, v.pathID())
	if err != nil {
		return nil, err
	}
	if !r.Held {
		return nil, errNotHeld
	}
	impact, err := v.irdb.PreviewRelease(v.ctx, r.ID)
	return impactPage(r, impact, "Release "+r.Name+"?",
		"This ends the hold, and lets "+words.Count(impact.Entries, "held entry", "held entries")+" count, with any that arrive before you confirm.",
		action{Label: "Release", Post: reporterPath(r.ID) + "/release", Tone: "primary"}), err
}

func releaseReporter(v *visit, _ *input) (outcome, error) {
	done, err := v.irdb.Release(v.ctx, v.pathID())
	return outcome{reporterPath(v.pathID()), "Released " + words.Count(done.Released, "entry", "entries") + "."}, err
}
