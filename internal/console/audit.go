package console

import (
	"strings"

	"github.com/irdb-project/irdb/api"
)

// entityTones colours an action by its entity type.
var entityTones = map[string]string{
	"manual_block": "bad", "allowlist": "good", "ip": "warn", "reputation": "warn", "token": "info", "user": "info", "oidc_role_mapping": "info", "password": "info",
	"reporter": "info", "consumer": "info", "webhook": "info", "policy": "warn", "category": "warn", "feed": "warn",
}

// actionNotes explain the actions whose names do not say enough.
var actionNotes = map[string]string{
	"reporter.held":              "It passed its limit of addresses per hour",
	"reporter.released":          "What was held now counts",
	"reporter.retracted":         "What it had sent was voided",
	"reporter.retraction_undone": "What was voided is back",
}

func auditPage(v *visit) *page {
	found := runSearch(v, func(in *input) api.AuditFilter {
		return api.AuditFilter{
			Paging: v.paging(), ActorKind: api.ActorKind(in.text("actor_kind")), ActorID: in.integer64("actor_id"), Action: in.text("action"),
			EntityType: in.text("entity_type"), EntityID: in.text("entity_id"), From: in.time("from"), To: in.time("to"),
		}
	}, func(filter api.AuditFilter) (api.Page[api.AuditEntry], error) { return v.irdb.AuditLog(v.ctx, filter) })
	actions := enumOptions("")
	for _, action := range call(v.irdb.AuditActions(v.ctx)).orFail(v) {
		actions = append(actions, option{action, action})
	}
	filter := v.fillForm(&form{ID: "filter", Action: "/app/audit", Filter: true, Submit: "Filter", Fields: []field{
		{Name: "actor_kind", Label: "Actor kind", Type: "select", Options: enumOptions("", api.ActorUser, api.ActorAdminToken, api.ActorReporter, api.ActorConsumer, api.ActorSystem)},
		{Name: "actor_id", Label: "Actor id", Type: "number"}, {Name: "action", Label: "Action", Type: "select", Options: actions},
		{Name: "entity_type", Label: "Entity type"}, {Name: "entity_id", Label: "Entity id"},
		{Name: "from", Label: "From (ISO)", Placeholder: "2026-04-01"}, {Name: "to", Label: "To (ISO)", Placeholder: "2026-04-02T00:00:00Z"},
	}})
	entries := pagedTable(v, found, []string{"When", "Actor", "Action", "Entity", "Source IP", "Details"}, "No entry matches.", func(e api.AuditEntry) []cell {
		actor := pillCell(string(e.ActorKind))
		if e.ActorID != nil {
			actor.Pill += " #" + formatID(*e.ActorID)
		}
		details := cell{Details: indentJSON(e.Details)}
		if e.DetailsHidden {
			details = cell{Note: "for admins only"}
		}
		entity := textCell(strings.TrimSpace(e.EntityType + " " + e.EntityID))
		switch e.EntityType {
		case "reporter":
			entity.Href = reportersPath + "/" + e.EntityID
		case "ip":
			entity = addressCell(e.EntityID)
		}
		return []cell{
			timeCell(&e.OccurredAt, ""), actor, {Pill: e.Action, Tone: entityTones[e.EntityType], Mono: true, Note: actionNotes[e.Action]},
			entity, addressCell(e.SourceIP), details,
		}
	})
	return &page{Title: "Audit log", Lead: "Every change that an operator, a token or a job has made, newest first.", Cards: []card{{Form: filter}, {Table: entries}}}
}
