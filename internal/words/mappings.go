package words

import "github.com/irdb-project/irdb/api"

// RuleGroup is a run of rules that differ only in their patterns.
type RuleGroup struct {
	Protocol api.Protocol
	// Category is nil for labels that count nothing.
	Category *string
	Patterns []string
}

// GroupRules keeps the order of the rules.
func GroupRules(rules []api.CategoryRule) (groups []RuleGroup) {
	for i, rule := range rules {
		if i == 0 || rule.Protocol != rules[i-1].Protocol || MappedTo(rule.Category) != MappedTo(rules[i-1].Category) {
			groups = append(groups, RuleGroup{Protocol: rule.Protocol, Category: rule.Category})
		}
		last := &groups[len(groups)-1]
		last.Patterns = append(last.Patterns, rule.Pattern)
	}
	return groups
}

// NoCategory stands for a mapping's null.
const NoCategory = "none"

// MappedTo returns a mapping's slug, or [NoCategory].
func MappedTo(category *string) string {
	if category == nil {
		return NoCategory
	}
	return *category
}
