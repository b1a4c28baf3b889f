package words

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/irdb-project/irdb/api"
)

// Explanation is an answer in plain words. Its Tone is "good", "warn", "bad" or empty.
type Explanation struct{ Tone, Text string }

// TargetOf returns the address or the CIDR of a manual block or an allowlist entry.
func TargetOf(o api.Override) string { return cmp.Or(o.IP, o.CIDR) }

// Explain says in one sentence whether an address is blocked, why, by which
// policies, and until when. More sentences name the policies that omit it because their list is full, or for lack of witnesses.
func Explain(a api.AddressDetail) *Explanation {
	if len(a.Allowlist) > 0 {
		return &Explanation{"good", a.IP + " is never blocked, because " + TargetOf(a.Allowlist[0]) + " is on the allowlist."}
	}
	if a.AllowingFeed != nil {
		return &Explanation{"good", a.IP + " is never blocked, because the feed “" + a.AllowingFeed.Name + "” allows it."}
	}
	explanation := explainVerdicts(a)
	var capped, reasons []string
	for _, verdict := range a.Verdicts {
		if verdict.Cut {
			capped = append(capped, verdict.Policy)
			reasons = AppendReasons(reasons, a.IP, verdict, false)
		}
	}
	if capped != nil {
		explanation.Tone = cmp.Or(explanation.Tone, "warn")
		explanation.Text += " It would be blocked by " + JoinWithAnd(capped) + ", because " + JoinWithAnd(reasons) +
			choose(len(capped) == 1, ", but that list is full.", ", but those lists are full.")
	}
	if waiting := explainWaiting(a); waiting != "" {
		explanation.Tone = cmp.Or(explanation.Tone, "warn")
		explanation.Text += " " + waiting
	}
	return explanation
}

// explainWaiting is empty unless a policy would block the address if it had more witnesses.
func explainWaiting(a api.AddressDetail) string {
	var needs []string
	for _, verdict := range a.Verdicts {
		if verdict.NeedsReporters > 0 {
			needs = append(needs, verdict.Policy+" needs "+Int(verdict.NeedsReporters))
		}
	}
	if needs == nil {
		return ""
	}
	return "It waits for " + MissingWitness(a.Reporters) + ": " +
		choose(a.Reporters == 0, "no reporter", Count(a.Reporters, "reporter", "reporters")) + choose(a.Reporters > 1, " have", " has") +
		" reported it in the last 30 days, and " + JoinWithAnd(needs) + "."
}

func explainVerdicts(a api.AddressDetail) *Explanation {
	var reasons, ends []string
	policiesByEnd := map[string][]string{}
	for _, verdict := range a.Verdicts {
		if !verdict.Blocked {
			continue
		}
		end := "with no end"
		if verdict.ExpiresAt != nil {
			end = "until " + DateTime(*verdict.ExpiresAt)
		}
		ends = appendNew(ends, end)
		policiesByEnd[end] = append(policiesByEnd[end], verdict.Policy)
		reasons = AppendReasons(reasons, a.IP, verdict, false)
	}
	for i, end := range ends {
		ends[i] = "by " + JoinWithAnd(policiesByEnd[end]) + " " + end
	}
	switch {
	case len(ends) > 0:
		return &Explanation{"bad", a.IP + " is blocked " + JoinWithAnd(ends) + ", because " + JoinWithAnd(reasons) + "."}
	case a.ThreatStatus != api.ThreatNormal:
		return &Explanation{"warn", fmt.Sprintf("%s is not blocked by any policy, but applications are told to challenge it, because its threat score is %d.", a.IP, a.Threat.Score)}
	case a.Status == api.StatusScored:
		return &Explanation{"", a.IP + " is not blocked by any policy; its highest score is " + Score(a.MaxScore) + ", in " + a.TopCategory + "."}
	}
	return &Explanation{"", a.IP + " is not blocked by any policy."}
}

func appendNew(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// AppendReasons adds a clause for each of a verdict's reasons, unless the list has it.
func AppendReasons(list []string, ip string, verdict api.PolicyVerdict, withThresholds bool) []string {
	for _, reason := range verdict.Reasons {
		list = appendNew(list, describeReason(ip, reason, withThresholds))
	}
	return list
}

// describeReason returns a clause to follow "because". withThresholds adds the policy's limit to it.
func describeReason(ip string, reason api.Reason, withThresholds bool) string {
	switch reason.Kind {
	case api.ReasonScored:
		score := Score(*reason.Score) + choose(withThresholds, " (threshold "+Float(*reason.Threshold)+")", "")
		if reason.IP != "" && reason.IP != ip {
			return "it shares " + reason.IPOrCIDR + " with " + reason.IP + ", whose " + reason.Category + " score is " + score
		}
		return "its " + reason.Category + " score is " + score + choose(withThresholds && reason.IP != "", ", which lists all of "+reason.IPOrCIDR, "")
	case api.ReasonNetwork:
		return "its network " + reason.IPOrCIDR + " has " + Count(reason.Count, "offending address", "offending addresses") +
			choose(withThresholds, " (limit "+Int(reason.MinAddresses)+")", "")
	case api.ReasonFeed:
		return "the feed “" + reason.Feed + "” lists " + choose(reason.IPOrCIDR == ip, "it", reason.IPOrCIDR)
	case api.ReasonManual:
		return reason.IPOrCIDR + " is blocked by hand" + choose(reason.Reason == "", "", " (“"+reason.Reason+"”)")
	case api.ReasonEscalation:
		return "an incident started a timed block"
	case api.ReasonReputation:
		return "its reputation is " + Int(*reason.Reputation) + choose(withThresholds, " (limit "+Int(*reason.MaxReputation)+")", "")
	}
	return "of a reason of the kind " + string(reason.Kind)
}

// ExplainLookup is [Explain] for the verdict of a consumer's own policy.
func ExplainLookup(l api.Lookup) string {
	if l.Allowlisted {
		return l.IP + " is never blocked, because it is allowlisted."
	}
	detail := api.AddressDetail{Threat: l.Threat, Reporters: l.Reporters, Verdicts: []api.PolicyVerdict{{Policy: "this host's policy", Verdict: l.Verdict}}}
	detail.IP, detail.ThreatStatus = l.IP, l.Threat.Status
	for category, score := range l.Scores {
		if score > detail.MaxScore {
			detail.Status, detail.MaxScore, detail.TopCategory = api.StatusScored, score, category
		}
	}
	return strings.Replace(Explain(detail).Text, "any policy", "this host's policy", 1)
}
