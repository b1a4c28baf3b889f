package console

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/words"
)

// policyTrustFields are the fields for corroboration and for the network rules.
func policyTrustFields(p api.Policy) []field {
	return slices.Concat(
		[]field{
			{Type: "heading", Label: "Corroboration"},
			{
				Name: "min_reporters", Label: "Witnesses needed", Type: "number", Row: true, Value: strconv.Itoa(p.MinReporters),
				Help: "How many reporters must have named an address in the last 30 days. Manual blocks and feeds need none.",
			},
		},
		networkRuleFields("ipv4_network", "IPv4", "From 16 to 32, such as 24.", p.IPv4Network),
		networkRuleFields("ipv6_network", "IPv6", "From 32 to 128, such as 64.", p.IPv6Network),
	)
}

// networkRuleFields names its fields as the API does in its errors.
func networkRuleFields(name, family, lengths string, rule *api.NetworkRule) []field {
	var prefix, minAddresses, minScore string
	if rule != nil {
		prefix, minAddresses = strconv.Itoa(rule.Prefix), strconv.Itoa(rule.MinAddresses)
		if rule.MinScore != nil {
			minScore = words.Float(*rule.MinScore)
		}
	}
	return []field{
		{Type: "heading", Label: family + " networks", Help: "Lists a whole network while enough of its addresses have a score. Empty lists none."},
		{Name: name + ".prefix", Label: family + " network length", Type: "number", Row: true, Value: prefix, Help: lengths},
		{Name: name + ".min_addresses", Label: family + " addresses needed", Type: "number", Row: true, Value: minAddresses, Help: "In one network."},
		{Name: name + ".min_score", Label: "Score that each needs", Type: "number", Row: true, Value: minScore, Help: "Empty is the category's threshold."},
	}
}

// parseMinReporters returns nil, which changes nothing, for a form without the field.
func parseMinReporters(in *input) *int {
	if !in.values.Has("min_reporters") {
		return nil
	}
	return cmp.Or(in.integer("min_reporters"), new(1))
}

// parseNetworkRule clears the rule if its fields are empty, and keeps it for a form without them.
func parseNetworkRule(in *input, name string) api.Nullable[api.NetworkRule] {
	prefix, minAddresses, minScore := name+".prefix", name+".min_addresses", name+".min_score"
	if in.text(prefix)+in.text(minAddresses)+in.text(minScore) == "" {
		return api.Nullable[api.NetworkRule]{Present: in.values.Has(prefix)}
	}
	for _, required := range []string{prefix, minAddresses} {
		if in.text(required) == "" {
			in.addProblem(required, "is required, unless the whole rule is empty")
		}
	}
	return api.Set(api.NetworkRule{
		Prefix: orDefault(in.integer(prefix), 0), MinAddresses: orDefault(in.integer(minAddresses), 0), MinScore: in.float(minScore),
	})
}

func networkRulesCell(p api.Policy) cell {
	var c cell
	if p.IPv4Network != nil {
		c.Lines = append(c.Lines, "IPv4: "+words.NetworkRule(p.IPv4Network))
	}
	if p.IPv6Network != nil {
		c.Lines = append(c.Lines, "IPv6: "+words.NetworkRule(p.IPv6Network))
	}
	c.Text = choose(c.Lines == nil, "no", "")
	return c
}
