package auth

import (
	"encoding/json"
	"slices"

	"github.com/irdb-project/irdb/api"
)

// This file enforces one rule, which docs/reference/security.md states: what only an admin may
// list, no other route shows to a viewer or an operator.

// openEntities are those whose audit details every role may read. A new entity is
// hidden until it is added here.
var openEntities = []string{"allowlist", "category", "category_mapping", "clock", "consumer", "host", "ip", "manual_block", "policy", "reporter", "reputation", "scores"}

// VisibleAuditEntry returns an entry as the caller may see it. Details are hidden on
// reading, not on writing, so that old entries are covered too.
func (c Caller) VisibleAuditEntry(entry api.AuditEntry) api.AuditEntry {
	if c.IsAdmin() || slices.Contains(openEntities, entry.EntityType) {
		return entry
	}
	entry.Details, entry.DetailsHidden = withoutValues(entry.Details), true
	return entry
}

// withoutValues keeps the fields of a JSON object, and empties them: a string becomes
// "", a list [], and a number or a boolean null. An id stays, and so does "sent",
// which holds only names of fields.
func withoutValues(value json.RawMessage) json.RawMessage {
	var fields map[string]json.RawMessage
	switch {
	case json.Unmarshal(value, &fields) == nil && fields != nil:
		for name, field := range fields {
			if name != "id" && name != "sent" {
				fields[name] = withoutValues(field)
			}
		}
		emptied, _ := json.Marshal(fields) // each field is valid JSON
		return emptied
	case len(value) > 0 && value[0] == '"':
		return json.RawMessage(`""`)
	case len(value) > 0 && value[0] == '[':
		return json.RawMessage(`[]`)
	}
	return json.RawMessage(`null`)
}

const hiddenCause = "only an admin can see the cause"

// HideErrorsOf changes a host to what the caller may see. An agent's error may quote the output of its reload command.
func (c Caller) HideErrorsOf(host api.Host) {
	for i := range host.Syncs {
		if !c.IsAdmin() && host.Syncs[i].LastError != "" {
			host.Syncs[i].LastError = hiddenCause
		}
	}
}

// VisibleJobs returns the jobs as the caller may see them. The cause of a failure may
// quote a feed, a setting or the database.
func (c Caller) VisibleJobs(jobs []api.Job) []api.Job {
	visible := append([]api.Job{}, jobs...)
	for i, job := range visible {
		if !c.IsAdmin() && job.LastRun != nil && job.LastRun.Error != "" {
			run := *job.LastRun
			run.Error = hiddenCause
			visible[i].LastRun = &run
		}
	}
	return visible
}
