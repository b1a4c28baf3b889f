package rules

import (
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/entity"
)

// MappingName returns the name of a mapping in [Catalog.CategoryMappings].
func MappingName(protocol api.Protocol, pattern string) string {
	return string(protocol) + ":" + pattern
}

// CategoryFor returns the slug of the category in which a protocol's label counts, or "" for none.
// Of the admin's mappings that match, the one with the most text outside its stars wins, then one without
// stars, then the oldest. Without any, the first default that matches does. A default's category may not exist.
func (c *Catalog) CategoryFor(protocol api.Protocol, label string) string {
	label = strings.ToLower(label)
	var best *entity.CategoryMapping
	mappings := c.CategoryMappings.All()
	for i := range mappings {
		mapping := &mappings[i]
		if mapping.Protocol == protocol && matches(mapping.Pattern, label) && (best == nil || specificity(mapping.Pattern) > specificity(best.Pattern)) {
			best = mapping
		}
	}
	if best != nil {
		return c.SlugOf(best.CategoryID)
	}
	for _, group := range defaultMappings {
		for _, pattern := range group.patterns {
			if group.protocol == protocol && matches(pattern, label) {
				return group.category
			}
		}
	}
	return ""
}

// SlugOf returns "" for an id that no category has.
func (c *Catalog) SlugOf(categoryID int64) string {
	if category := c.Categories.ByID(categoryID); category != nil {
		return category.Slug
	}
	return ""
}

// DefaultMappings returns the rules that apply where no mapping of an admin does, in the order in which they are tried.
func DefaultMappings() (all []api.CategoryRule) {
	for _, group := range defaultMappings {
		for _, pattern := range group.patterns {
			rule := api.CategoryRule{Protocol: group.protocol, Pattern: pattern}
			if group.category != "" {
				rule.Category = &group.category
			}
			all = append(all, rule)
		}
	}
	return all
}

func specificity(pattern string) int {
	stars := strings.Count(pattern, "*")
	return 2*(len(pattern)-stars) - min(stars, 1)
}

// matches lets a star stand for any text. Unlike in a path, that includes slashes.
func matches(pattern, text string) bool {
	first, pattern, hasStar := strings.Cut(pattern, "*")
	if !hasStar {
		return first == text
	}
	text, found := strings.CutPrefix(text, first)
	for found {
		var part string
		if part, pattern, hasStar = strings.Cut(pattern, "*"); !hasStar {
			return strings.HasSuffix(text, part)
		}
		_, text, found = strings.Cut(text, part)
	}
	return false
}
