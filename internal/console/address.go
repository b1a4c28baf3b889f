package console

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

func addressPage(v *visit) *page {
	a := call(v.irdb.Address(v.ctx, v.r.PathValue("ip"))).orFail(v)
	if v.err != nil {
		return nil
	}
	p := &page{Title: a.IP, Mono: true, Pill: verdictOf(a.AddressSummary).Pill, Back: link{Label: "IPs", Href: searchPath}, Answer: words.Explain(a)}
	if v.hasRole(api.RoleOperator) {
		p.Actions, p.Dialogs = addressControls(v, a)
	}
	scoreHistory := card{Title: "Scores over time", Width: "two-thirds", Note: "No score in the last 30 days."}
	if curves := call(v.irdb.Curves(v.ctx, a.IP)).orFail(v); len(curves.Categories) > 0 {
		scoreHistory.Note = "Dashed: how they will fade if nothing more is reported."
		scoreHistory.Chart = scoreChart(curves, call(v.irdb.Policies().All(v.ctx)).orFail(v))
	}
	p.Cards = []card{
		scoreHistory, scoresCard(a),
		verdictsCard(a),
		threatCard(a.Threat), reputationCard(a), enrichmentCard(a),
	}
	if len(a.ManualBlocks)+len(a.Allowlist) > 0 {
		p.Cards = append(p.Cards, overridesCard("Overrides", a.ManualBlocks, a.Allowlist, ""))
	}
	p.Cards = append(p.Cards, card{
		Title: "History", Note: choose(a.HasMore, "These are the last 200 events. There are older ones.", ""),
		Table: plainTable(a.History, []string{"When", "Event", "What", "Reporter", ">Weight", "Metadata"}, "Nothing has happened to this address.", eventCells),
	})
	return p
}

func scoresCard(a api.AddressDetail) card {
	c := card{Title: "Score per category", Width: "third", Note: choose(len(a.Scores) == 0, "No score.", "")}
	for _, slug := range slices.SortedFunc(maps.Keys(a.Scores), func(x, y string) int { return cmp.Or(cmp.Compare(a.Scores[y], a.Scores[x]), cmp.Compare(x, y)) }) {
		recent := fmt.Sprintf("%s (%s%s in 30d)", words.Score(a.Scores[slug]), words.Int(a.Reports30d[slug]), choose(a.ReportsMore, "+", ""))
		c.Bars = append(c.Bars, bar{Label: slug, Value: recent, Length: 100 * a.Scores[slug] / a.MaxScore})
	}
	return c
}

func verdictsCard(a api.AddressDetail) card {
	witnesses := choose(a.Reporters == 0, "none", words.Count(a.Reporters, "reporter", "reporters")) + " in the last 30 days"
	return card{
		Title: "Verdict of each policy", Facts: []fact{{"Witnesses", cell{Text: witnesses, Note: strings.Join(a.Witnesses, ", ")}}},
		Table: plainTable(a.Verdicts, []string{"Policy", "Verdict", "Because", "Until"}, "There is no policy.",
			func(verdict api.PolicyVerdict) []cell { return verdictCells(a, verdict) }),
	}
}

func verdictCells(a api.AddressDetail, verdict api.PolicyVerdict) []cell {
	reasons := textCell(strings.Join(words.AppendReasons(nil, a.IP, verdict, true), "; "))
	switch {
	case verdict.Cut:
		reasons = cell{Text: "the policy's cap cuts it from the list", Note: "It would be blocked because " + reasons.Text + "."}
	case verdict.Allowlisted && len(a.Allowlist) == 0 && a.AllowingFeed != nil:
		reasons.Text = "the feed “" + a.AllowingFeed.Name + "” allows it"
	case verdict.Allowlisted:
		reasons.Text = "it is allowlisted"
	case verdict.NeedsReporters > 0:
		reasons = cell{
			Text: "it waits for " + words.MissingWitness(a.Reporters),
			Note: "The policy needs " + words.Int(verdict.NeedsReporters) + ".",
		}
	}
	until := cell{}
	if verdict.Blocked {
		until = timeCell(verdict.ExpiresAt, "no end")
	}
	return []cell{
		{Text: verdict.Policy, Href: policyPath(verdict.PolicyID)}, pillCell(string(verdict.Action)), reasons, until,
	}
}

func threatCard(t api.Threat) card {
	block := cell{Note: "none"}
	if t.Block != nil {
		block = cell{Time: &t.Block.Until, Note: t.Block.Reason}
	}
	return card{Title: "Threat", Width: "third", Facts: []fact{
		{"Score", cell{Text: strconv.Itoa(t.Score), Pill: string(t.Status)}},
		{"Alerts", textCell(words.Int(t.TotalAlerts) + choose(t.TotalAlerts > 0, " ("+words.Int(t.CriticalAlerts)+" critical)", ""))},
		{"Auto-blocks", textCell(words.Int(t.AutoBlockCount))},
		{"Rate limit", textCell("divided by " + words.Float(t.RateLimitMultiplier))},
		{"Block ends", block},
	}}
}

func reputationCard(a api.AddressDetail) card {
	c := card{Title: "iprepd reputation", Width: "third", Note: "No entry, which counts as 100."}
	if e := a.ReputationEntry; e != nil {
		c.Note = choose(e.Reputation != a.Reputation, "An exception hides this entry.", "")
		c.Facts = []fact{
			{"Reputation", textCell(strconv.Itoa(e.Reputation) + " of 100")}, {"Reviewed", textCell(choose(e.Reviewed, "yes", "no"))},
			{"Last write", timeCell(&e.LastUpdated, "")}, {"Recovers", timeCell(e.DecayAfter, "now")},
		}
	}
	return c
}

func enrichmentCard(a api.AddressDetail) card {
	c := card{Title: "Location", Width: "third", Note: "Unknown: the server has no GeoIP files.", Credits: a.Attribution}
	if e := a.Enrichment; e != nil && e.CountryCode == "" && e.ASN == 0 {
		c.Note = "The GeoIP files do not know this address."
	} else if e != nil {
		network := cell{Text: formatASN(e.ASN), Href: choose(e.ASN == 0, "", "https://bgp.he.net/"+formatASN(e.ASN)), External: true}
		c.Note, c.Facts = "", []fact{{"Country", cell{Text: formatCountry(e.CountryCode), Note: words.Country(e.CountryCode)}}, {"ASN", network}, {"Organisation", textCell(e.ASOrg)}, {"As of", timeCell(&e.EnrichedAt, "")}}
	}
	return c
}

func eventCells(e api.Event) []cell {
	what := cell{Text: cmp.Or(e.Category, e.Rule, e.IPOrCIDR, formatOptionalInt(e.Value)), Note: e.Reason}
	switch e.Kind {
	case api.EventIncident:
		what.Note = string(e.Severity) + choose(e.AutoBlocked, ", auto-blocked", "")
	case api.EventViolation:
		what.Note = "penalty " + formatOptionalInt(e.Value)
	}
	at, weight, metadata := timeCell(&e.At, ""), cell{Number: true}, cell{}
	if e.ObservedAt != nil && !e.ObservedAt.Equal(e.At) {
		at.Note = "observed " + words.DateTime(*e.ObservedAt)
	}
	if e.Kind == api.EventReport {
		weight.Text = words.Score(*e.Weight)
	}
	if e.Metadata != nil {
		metadata.Details = indentJSON(e.Metadata)
	}
	kind, reporter := cell{Pill: string(e.Kind), Note: choose(e.Voided, "voided by "+e.VoidedBy, "")}, textCell(e.Reporter)
	if e.Held && !e.Voided {
		kind.Note, reporter.Pill = "counts nothing yet", "held"
	}
	return []cell{at, kind, what, reporter, weight, metadata}
}

func addressPath(ip string) string { return "/app/ips/" + url.PathEscape(ip) }
