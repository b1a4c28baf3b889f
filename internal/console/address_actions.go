package console

import (
	"context"
	"slices"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// singleIPOverrides leaves out subnets, which must not be removed from one address's page.
func singleIPOverrides(overrides []api.Override) []api.Override {
	return slices.DeleteFunc(slices.Clone(overrides), func(o api.Override) bool { return o.Kind != api.OverrideIP })
}

// addressControls returns an operator's buttons, and the dialogs that they open.
func addressControls(v *visit, a api.AddressDetail) (actions []action, dialogs []*form) {
	path, reason := addressPath(a.IP)+"/", field{Name: "reason", Label: "Reason"}
	dialog := func(name, label, note string, fields ...field) {
		actions = append(actions, action{Label: label, Dialog: name})
		dialogs = append(dialogs, v.fillForm(&form{ID: name, Title: label, Note: note, Action: path + name, Submit: label, Fields: fields}))
	}
	if len(singleIPOverrides(a.Allowlist)) > 0 {
		actions = append(actions, action{Label: "Remove from allowlist", Post: path + "disallow", Confirm: "Remove " + a.IP + " from the allowlist?"})
	} else {
		dialog("allow", "Add to allowlist", "No policy will list it, whatever is reported.", reason)
	}
	if len(singleIPOverrides(a.ManualBlocks)) > 0 {
		actions = append(actions, action{Label: "Remove manual block", Post: path + "unblock", Confirm: "Remove the manual block of " + a.IP + "?"})
	} else {
		dialog("block", "Manually block", "", reason, expiryField(nil))
	}
	dialog("threat", "Set threat score", "", field{
		Name: "score", Label: "Score", Type: "number", Value: strconv.Itoa(a.Threat.Score), Required: true, Help: "From −100 (trusted) to 1,000. A timed block stays.",
	})
	dialog("forgive", "Forgive", "This clears its scores, threat, timed block and reputation, and cannot be undone. New reports count again.", reason)
	return actions, dialogs
}

// addressAction adapts do to an actionFunc that redirects to the address's page.
func addressAction(message string, do func(v *visit, in *input, ip string) error) actionFunc {
	return func(v *visit, in *input) (outcome, error) {
		ip := v.r.PathValue("ip")
		return outcome{addressPath(ip), message}, do(v, in, ip)
	}
}

func addOverride(collectionOf func(*client.Client) overrideAPI) func(*visit, *input, string) error {
	return func(v *visit, in *input, ip string) error {
		_, err := submit(v, in, collectionOf(v.irdb).Create, api.OverrideInput{IP: &ip, Reason: new(in.text("reason")), ExpiresAt: nullable(in.time("expires_at"))})
		return err
	}
}

func removeOverrides(collectionOf func(*client.Client) overrideAPI, pick func(api.AddressDetail) []api.Override) func(*visit, *input, string) error {
	return func(v *visit, _ *input, ip string) error {
		detail, err := v.irdb.Address(v.ctx, ip)
		for _, override := range singleIPOverrides(pick(detail)) {
			if err == nil {
				err = collectionOf(v.irdb).Delete(v.ctx, override.ID)
			}
		}
		return err
	}
}

// addressActions are keyed by the last segment of their path.
var addressActions = map[string]actionFunc{
	"allow": addressAction("It is on the allowlist.", addOverride((*client.Client).Allowlist)),
	"block": addressAction("The manual block is added.", func(v *visit, in *input, ip string) error {
		if err := in.checkRisks(v.irdb.BlockRisks(v.ctx, ip)); err != nil {
			return err
		}
		return addOverride((*client.Client).ManualBlocks)(v, in, ip)
	}),
	"disallow": addressAction("It is off the allowlist.",
		removeOverrides((*client.Client).Allowlist, func(a api.AddressDetail) []api.Override { return a.Allowlist })),
	"unblock": addressAction("The manual block is removed.",
		removeOverrides((*client.Client).ManualBlocks, func(a api.AddressDetail) []api.Override { return a.ManualBlocks })),
	"forgive": addressAction("It is forgiven.", func(v *visit, in *input, ip string) error {
		_, err := v.irdb.Forgive(v.ctx, ip, api.ForgiveInput{Reason: in.text("reason")})
		return err
	}),
	"threat": addressAction("The threat score is set.", func(v *visit, in *input, ip string) error {
		score := in.integer("score")
		if score == nil {
			in.addProblem("score", "must be a whole number")
		}
		_, err := submit(v, in, func(ctx context.Context, score *int) (api.AddressThreat, error) {
			return v.irdb.SetThreat(ctx, ip, *score)
		}, score)
		return err
	}),
}
