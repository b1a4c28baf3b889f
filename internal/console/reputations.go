package console

import (
	"context"
	"strconv"

	"github.com/irdb-project/irdb/api"
)

const reputationsPath = "/app/reputations"

func reputationsPage(v *visit) *page {
	filter := api.ReputationFilter{Paging: v.paging(), Type: api.ObjectType(v.r.URL.Query().Get("type")), Query: v.r.URL.Query().Get("q")}
	columns, writable := []string{"Object", "Type", ">Reputation", "Reviewed", "Last write", "Recovers"}, v.hasRole(api.RoleOperator)
	p := &page{Title: "Reputations", Lead: "The entries of the iprepd API, worst first. Violations lower a reputation from 100, and time brings it back."}
	if writable {
		columns = append(columns, "")
		p.Actions = []action{{Label: "Set an entry", Dialog: "set", Tone: "primary"}}
		p.Dialogs = []*form{v.fillForm(&form{ID: "set", Title: "Set an entry", Action: reputationsPath, Submit: "Set", Fields: []field{
			{Name: "type", Label: "Type", Type: "select", Options: enumOptions(api.ObjectIP, api.ObjectEmail)},
			{Name: "object", Label: "Address", Required: true},
			{Name: "reputation", Label: "Reputation", Type: "number", Required: true, Help: "From 0 (worst) to 100."},
			checkbox("reviewed", "Reviewed", false), timeField("decayafter", "Recovers from", "Leave it empty for now.", nil),
		}})}
	}
	row := func(e api.ReputationEntry) []cell {
		cells := []cell{
			addressCell(e.Object), textCell(string(e.Type)),
			numberCell(strconv.Itoa(e.Reputation)), textCell(choose(e.Reviewed, "yes", "no")), timeCell(&e.LastUpdated, ""), timeCell(e.DecayAfter, "now"),
		}
		if writable {
			cells = append(cells, cell{Actions: []action{{
				Label: "Delete", Post: reputationsPath + "/delete", Confirm: "Delete the entry of " + e.Object + "?", Tone: "danger",
				Hidden: map[string]string{"type": string(e.Type), "object": e.Object},
			}}})
		}
		return cells
	}
	p.Cards = []card{
		{Form: v.fillForm(&form{ID: "filter", Action: reputationsPath, Filter: true, Submit: "Filter", Fields: []field{
			{Name: "q", Label: "Part of an address"}, {Name: "type", Label: "Type", Type: "select", Options: enumOptions("", api.ObjectIP, api.ObjectEmail)},
		}})},
		{Table: pagedTable(v, call(v.irdb.Reputations(v.ctx, filter)).orFail(v), columns, "There is no such entry. Entries come from iprepd's clients, and last 14 days.", row)},
	}
	return p
}

func setReputation(v *visit, in *input) (outcome, error) {
	if in.text("object") == "" {
		in.addProblem("object", "is required")
	}
	_, err := submit(v, in, func(ctx context.Context, entry api.ReputationInput) (api.ReputationEntry, error) {
		return v.irdb.SetReputation(ctx, api.ObjectType(in.text("type")), in.text("object"), entry)
	}, api.ReputationInput{Reputation: in.integer("reputation"), Reviewed: *in.checked("reviewed"), DecayAfter: in.time("decayafter")})
	return outcome{reputationsPath, "The entry is set."}, err
}

func deleteReputation(v *visit, in *input) (outcome, error) {
	err := v.irdb.DeleteReputation(v.ctx, api.ObjectType(in.text("type")), in.text("object"))
	return outcome{reputationsPath, "The entry is deleted."}, err
}
