package console

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

type (
	overrideScreen = screen[api.OverrideFilter, api.OverrideInput, api.Override]
	overrideAPI    = client.Creatable[api.OverrideFilter, api.OverrideInput, api.OverrideInput, api.Override]
)

var manualBlocks = newOverrideScreen(&overrideScreen{
	path: "/app/manual-blocks", title: "Manual blocks", itemName: "manual block", createLabel: "Add manual block",
	lead:      "Addresses and ranges that are listed whatever their score, by every policy that includes manual blocks.",
	emptyText: "Nothing is blocked by hand. Scores list addresses by themselves; add a block for a range, or for what you know better.",
	columns:   []string{"Target", "Kind", "Reason", "Expires", "Created"},
}, (*client.Client).ManualBlocks, true)

var allowlist = newOverrideScreen(&overrideScreen{
	path: "/app/allowlist", title: "Allowlist", itemName: "allowlist entry", createLabel: "Add allowlist entry",
	lead:      "Addresses and ranges that are never listed. The allowlist wins over everything, and is cut out of blocked ranges.",
	emptyText: "The allowlist is empty. Add your own networks and your monitoring, so that no report can lock you out.",
	columns:   []string{"Target", "Kind", "Reason", "Created"},
}, (*client.Client).Allowlist, false)

// newOverrideScreen fills in what the manual blocks and the allowlist have in common. Only blocks expire.
func newOverrideScreen(s *overrideScreen, collectionOf func(*client.Client) overrideAPI, isBlock bool) *overrideScreen {
	s.readRole, s.writeRole = api.RoleViewer, api.RoleOperator
	s.collection = func(c *client.Client) collection[api.OverrideFilter, api.OverrideInput, api.Override] {
		return collectionOf(c)
	}
	s.filter = func(v *visit) api.OverrideFilter {
		return api.OverrideFilter{Paging: v.paging(), Kind: api.OverrideKind(v.r.URL.Query().Get("kind"))}
	}
	s.identify = func(o api.Override) (int64, string) { return o.ID, words.TargetOf(o) }
	s.tabs = func(v *visit) []link {
		return v.tabs(s.path, "kind", option{"", "All"}, option{"ip", "IPs"}, option{"subnet", "Subnets"})
	}
	s.rowBuilder = plainRows(func(o api.Override) []cell {
		target := targetCell(words.TargetOf(o))
		target.Note = choose(o.NormalizedFrom == "", "", "normalised from "+o.NormalizedFrom)
		cells := []cell{target, {Pill: string(o.Kind), Tone: choose(isBlock, "bad", "good")}, textCell(o.Reason)}
		if isBlock {
			cells = append(cells, timeCell(o.ExpiresAt, "never"))
		}
		return append(cells, timeCell(&o.CreatedAt, ""))
	})
	s.fields = func(v *visit, item *api.Override) []field {
		o := orDefault(item, api.Override{Kind: api.OverrideKind(v.r.URL.Query().Get("kind"))})
		fields := []field{
			{Name: "kind", Label: "Kind", Type: "select", Value: string(o.Kind), Options: []option{{"ip", "Single IP"}, {"subnet", "Subnet (CIDR)"}}},
			{Name: "ip", Label: "IP", Value: o.IP, Placeholder: "203.0.113.42", ShowIf: "kind=ip"},
			{Name: "cidr", Label: "CIDR", Value: o.CIDR, Placeholder: "198.51.100.0/24", ShowIf: "kind=subnet"},
			{Name: "force", Label: "Force a range wider than /8 (IPv6: /16)", Type: "checkbox", ShowIf: "kind=subnet"},
			{Name: "reason", Label: "Reason", Value: o.Reason},
		}
		if isBlock {
			fields = append(fields, expiryField(o.ExpiresAt))
		}
		return fields
	}
	s.parse = func(_ *visit, in *input) api.OverrideInput {
		changes := api.OverrideInput{Reason: new(in.text("reason")), ExpiresAt: nullable(in.time("expires_at")), Force: *in.checked("force")}
		if in.text("kind") == string(api.OverrideSubnet) {
			changes.CIDR = new(in.text("cidr"))
		} else {
			changes.IP = new(in.text("ip"))
		}
		return changes
	}
	s.create = func(v *visit, in *input) (string, error) {
		entry := s.parse(v, in)
		if err := s.check(v, in, entry); err != nil {
			return "", err
		}
		_, err := collectionOf(v.irdb).Create(v.ctx, entry)
		return "", err
	}
	if isBlock {
		s.risks = blockRisks
	}
	s.deletePrompt = func(api.Override) (string, string) {
		return "Remove", choose(isBlock, "It leaves the lists unless something else blocks it.", "Scores and blocks will apply to it again.")
	}
	return s
}

func overridesCard(title string, blocks, allowed []api.Override, empty string) card {
	c := card{Title: title, Table: &table{Columns: []string{"Target", "Effect", "Reason", "Created"}, Empty: empty}}
	add := func(overrides []api.Override, effect api.AddressStatus) {
		for _, o := range overrides {
			c.Table.Rows = append(c.Table.Rows, []cell{targetCell(words.TargetOf(o)), pillCell(string(effect)), textCell(o.Reason), timeCell(&o.CreatedAt, "")})
		}
	}
	add(allowed, api.StatusAllowlisted)
	add(blocks, api.StatusManuallyBlocked)
	return c
}
