package service

import (
	"encoding/json"
	"iter"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// This file keeps one rule, which docs/security.md states: what only an admin may
// list, no other route shows to a viewer or an operator.

func (c Caller) isAdmin() bool { return c.Role == api.RoleAdmin }

// openEntities are those whose audit details every role may read. A new entity is
// hidden until it is added here.
var openEntities = []string{"allowlist", "category", "clock", "consumer", "ip", "manual_block", "policy", "reporter", "reputation", "scores"}

// visibleAuditEntry hides details as they are read, so that it covers rows of any age.
func (c Caller) visibleAuditEntry(entry api.AuditEntry) api.AuditEntry {
	if c.isAdmin() || slices.Contains(openEntities, entry.EntityType) {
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

// hideFeedEntries has each reason name the address that was asked about, in place of the feed's entry.
func hideFeedEntries(reasons []api.Reason, asked netip.Addr) {
	for i := range reasons {
		if reasons[i].Kind == api.ReasonFeed {
			reasons[i].IPOrCIDR = asked.String()
		}
	}
}

// linesWithoutFeeds yields those of a policy's lines that give away no entry of a feed.
func linesWithoutFeeds(view *engine.View, policy *engine.Policy, lines iter.Seq[netip.Prefix], now int64) iter.Seq[netip.Prefix] {
	row := policy.Policy
	row.FeedIDs, row.MaxEntries = nil, nil
	own := view.List(new(view.Catalog.Compile(row)), now).Lines()
	return func(yield func(netip.Prefix) bool) {
		for line, presence := range ipnet.Compare(own, lines) {
			if presence == ipnet.InBoth && !bordersAllowFeed(view, line) && !yield(line) {
				return
			}
		}
	}
}

// bordersAllowFeed reports whether an allow feed has an entry in the prefix that is one
// bit wider than a line. Such lines may be what is left around that entry, and outline it.
func bordersAllowFeed(view *engine.View, line netip.Prefix) bool {
	wider := netip.PrefixFrom(line.Addr(), max(line.Bits()-1, 0)).Masked()
	return slices.ContainsFunc(view.Feeds, func(feed *engine.Feed) bool {
		return feed.Use == api.FeedAllow && feed.Entries.Overlaps(wider)
	})
}

// VisibleJobs returns the jobs as the caller may see them. The cause of a failure may
// quote a feed, a setting or the database.
func (c Caller) VisibleJobs(jobs []api.Job) []api.Job {
	visible := append([]api.Job{}, jobs...)
	for i, job := range visible {
		if !c.isAdmin() && job.LastRun != nil && job.LastRun.Error != "" {
			run := *job.LastRun
			run.Error = "only an admin can see the cause"
			visible[i].LastRun = &run
		}
	}
	return visible
}
