package console

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/irdb-project/irdb/api"
)

// explain says in one sentence whether an address is blocked, why, by which
// policies, and until when. A second sentence names the policies that omit it because their list is full.
func explain(a api.AddressDetail) *answer {
	if len(a.Allowlist) > 0 {
		return &answer{"good", a.IP + " is never blocked, because " + targetOf(a.Allowlist[0]) + " is on the allowlist."}
	}
	if a.AllowingFeed != nil {
		return &answer{"good", a.IP + " is never blocked, because the feed “" + a.AllowingFeed.Name + "” allows it."}
	}
	explanation := explainVerdicts(a)
	var capped, reasons []string
	for _, verdict := range a.Verdicts {
		if verdict.Cut {
			capped = append(capped, verdict.Policy)
			reasons = appendReasons(reasons, a.IP, verdict, false)
		}
	}
	if capped != nil {
		explanation.Tone = cmp.Or(explanation.Tone, "warn")
		explanation.Text += " It would be blocked by " + joinWithAnd(capped) + ", because " + joinWithAnd(reasons) +
			choose(len(capped) == 1, ", but that list is full.", ", but those lists are full.")
	}
	return explanation
}

func explainVerdicts(a api.AddressDetail) *answer {
	var reasons, ends []string
	policiesByEnd := map[string][]string{}
	for _, verdict := range a.Verdicts {
		if !verdict.Blocked {
			continue
		}
		end := "with no end"
		if verdict.ExpiresAt != nil {
			end = "until " + formatDateTime(*verdict.ExpiresAt)
		}
		ends = appendNew(ends, end)
		policiesByEnd[end] = append(policiesByEnd[end], verdict.Policy)
		reasons = appendReasons(reasons, a.IP, verdict, false)
	}
	for i, end := range ends {
		ends[i] = "by " + joinWithAnd(policiesByEnd[end]) + " " + end
	}
	switch {
	case len(ends) > 0:
		return &answer{"bad", a.IP + " is blocked " + joinWithAnd(ends) + ", because " + joinWithAnd(reasons) + "."}
	case a.ThreatStatus != api.ThreatNormal:
		return &answer{"warn", fmt.Sprintf("%s is not blocked by any policy, but applications are told to challenge it, because its threat score is %d.", a.IP, a.Threat.Score)}
	case a.Status == api.StatusScored:
		return &answer{"", a.IP + " is not blocked by any policy; its highest score is " + formatScore(a.MaxScore) + ", in " + a.TopCategory + "."}
	}
	return &answer{"", a.IP + " is not blocked by any policy."}
}

func appendNew(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func appendReasons(list []string, ip string, verdict api.PolicyVerdict, withThresholds bool) []string {
	for _, reason := range verdict.Reasons {
		list = appendNew(list, describeReason(ip, reason, withThresholds))
	}
	return list
}

// describeReason returns a clause to follow "because". withThresholds adds the policy's limit to it.
func describeReason(ip string, reason api.Reason, withThresholds bool) string {
	switch reason.Kind {
	case api.ReasonScored:
		score := formatScore(*reason.Score) + choose(withThresholds, " (threshold "+formatFloat(*reason.Threshold)+")", "")
		if reason.IP != "" && reason.IP != ip {
			return "it shares " + reason.IPOrCIDR + " with " + reason.IP + ", whose " + reason.Category + " score is " + score
		}
		return "its " + reason.Category + " score is " + score + choose(withThresholds && reason.IP != "", ", which lists all of "+reason.IPOrCIDR, "")
	case api.ReasonFeed:
		return "the feed “" + reason.Feed + "” lists " + choose(reason.IPOrCIDR == ip, "it", reason.IPOrCIDR)
	case api.ReasonManual:
		return reason.IPOrCIDR + " is blocked by hand" + choose(reason.Reason == "", "", " (“"+reason.Reason+"”)")
	case api.ReasonEscalation:
		return "an incident started a timed block"
	case api.ReasonReputation:
		return "its reputation is " + formatOptionalInt(reason.Reputation) + choose(withThresholds, " (limit "+formatOptionalInt(reason.MaxReputation)+")", "")
	}
	return "of a reason of the kind " + string(reason.Kind)
}
