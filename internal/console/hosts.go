package console

import (
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

const hostsPath = "/app/hosts"

func hostsPage(v *visit) *page {
	hosts, isAdmin := call(v.irdb.Hosts().List(v.ctx, v.paging())).orFail(v), v.hasRole(api.RoleAdmin)
	p := &page{Title: "Hosts", Lead: "The machines that have joined or run irdb sync. Appliances and scripts are under Consumers and Reporters."}
	columns := []string{"Host", "State", "Policy", "Checked in", ">Dropped so far", "State", ">Reports (24h)"}
	groups := []columnGroup{{"", 1}, {"Enforcing", 4}, {"Reporting", 2}}
	if isAdmin {
		p.Actions = []action{{Label: "Invite a host", Href: invitesPath + openNew, Tone: "primary"}}
		columns, groups = append(columns, ""), append(groups, columnGroup{"", 1})
	}
	all := pagedTable(v, hosts, columns, "No host has joined or checked in yet.", func(host api.Host) []cell {
		cells := slices.Concat(enforcingCells(host), reportingCells(host))
		if !isAdmin {
			return cells
		}
		consequence := choose(host.JoinedAt != nil, "Its tokens stop working, and its name is free again.", "It is back if it checks in again.")
		return append(cells, cell{Actions: []action{{
			Label: "Remove", Post: hostsPath + "/" + formatID(host.ID) + "/delete", Confirm: "Remove " + host.Name + "? " + consequence, Tone: "danger",
		}}})
	})
	all.Groups = groups
	p.Cards = []card{{Class: "hosts", Table: all}}
	return p
}

func enforcingCells(host api.Host) []cell {
	summary := words.SummarizeSyncs(host)
	return []cell{
		{Text: host.Name, Href: consumerPath(host.ConsumerID), Note: summary.Versions}, {Pill: string(host.State), Note: shorten(summary.Trouble)},
		{Text: host.Policy, Href: policyPath(host.PolicyID), Note: summary.Targets}, timeCell(host.CheckedInAt, "never"), numberCell(summary.Dropped),
	}
}

// shorten keeps the start of a trouble. The consumer's page has all of it.
func shorten(trouble string) string {
	const longest = 70
	if letters := []rune(trouble); len(letters) > longest {
		return string(letters[:longest]) + "…"
	}
	return trouble
}

func reportingCells(host api.Host) []cell {
	if host.Reporting == nil {
		return []cell{{Note: "no reporter"}, {}}
	}
	reporter, state := host.Reporting.Reporter, cell{Pill: "reporting"}
	switch {
	case host.ReporterRefused || !reporter.Active:
		state = cell{Pill: "refused", Note: "Its reporter is deactivated, or has no active token."}
	case reporter.Held:
		state = cell{Pill: "held", Note: "Its reports count nothing."}
	case host.Reporting.Reports24h == 0:
		state.Pill = "quiet"
	}
	return []cell{state, {Text: words.Int(host.Reporting.Reports24h), Href: reporterPath(reporter.ID), Number: true}}
}

func removeHost(v *visit, _ *input) (outcome, error) {
	return outcome{hostsPath, "Done."}, v.irdb.Hosts().Delete(v.ctx, v.pathID())
}

// enforcingCards says whether a consumer's firewall is in step.
func enforcingCards(v *visit, consumer api.Consumer) []card {
	host := call(v.irdb.HostOf(v.ctx, consumer.ID)).orFail(v)
	if host == nil {
		return []card{{
			Title: "Is it in step?", Note: "Only irdb sync says which list is in force, and it has not checked in for this consumer.",
			Facts: []fact{{"Last heard from", timeCell(consumer.LastSeenAt, "never")}},
		}}
	}
	answer := "It is " + words.SummarizeHost(*host).State + ": it " + words.HostStateMeaning(host.State) + "."
	c := card{Title: "Is it in step?", Answer: &words.Explanation{Tone: pillTones[string(host.State)], Text: answer}}
	if host.Reporting != nil {
		reporting := reportingCells(*host)
		reports := cell{Text: words.Count(host.Reporting.Reports24h, "report", "reports") + " in 24 hours", Href: reporting[1].Href, Pill: reporting[0].Pill, Note: reporting[0].Note}
		c.Facts = append(c.Facts, fact{"Reporting", reports})
	}
	if host.DroppedPackets != nil {
		c.Facts = append(c.Facts, fact{"Packets dropped", textCell(words.Int(*host.DroppedPackets) + " in all")})
	}
	c.Table = plainTable(host.Syncs, []string{"Machine", "Target", "State", "Address", "Checked in"}, "It has joined, but irdb sync has not checked in yet.", func(s api.Sync) []cell {
		return []cell{{Text: s.Machine, Note: s.Version}, textCell(s.Target), {Pill: string(s.State), Note: words.SyncTrouble(s)}, addressCell(s.Address), timeCell(&s.CheckedInAt, "")}
	})
	return []card{c}
}
