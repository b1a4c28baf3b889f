package abuseipdb

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	maxCategories = 30
	// hacking is AbuseIPDB's vaguest category, and stands for those of ours to which no id maps.
	hacking = 15
)

// typicalIDs are the broadest of those that map to each built-in category.
var typicalIDs = []int{18, 11, 14, 20, 21}

// slugOf returns "" for an id that counts nothing.
func (h *Handler) slugOf(id int) string {
	return h.Ingest.CategoryFor(api.ProtocolAbuseIPDB, strconv.Itoa(id))
}

// parseCategories returns the distinct ids of a report, and the distinct categories of ours that they map to.
func (h *Handler) parseCategories(items []string) (ids []int, slugs []string, problem *failure) {
	if len(items) == 0 {
		return nil, nil, invalid("categories", validate.IsRequired)
	}
	if len(items) > maxCategories {
		return nil, nil, invalid("categories", fmt.Sprintf("must have at most %d ids", maxCategories))
	}
	for _, item := range items {
		id, err := strconv.Atoi(item)
		if err != nil || id < 1 || id > api.AbuseIPDBCategories {
			return nil, nil, invalid("categories", fmt.Sprintf("must be ids from 1 to %d, separated by commas", api.AbuseIPDBCategories))
		}
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
		if slug := h.slugOf(id); slug != "" && !slices.Contains(slugs, slug) {
			slugs = append(slugs, slug)
		}
	}
	return ids, slugs, nil
}

// idsBySlug returns an id for each category of ours that has one.
func (h *Handler) idsBySlug() map[string]int {
	ids := map[string]int{}
	for id := api.AbuseIPDBCategories; id >= 1; id-- {
		ids[h.slugOf(id)] = id
	}
	for _, id := range typicalIDs {
		ids[h.slugOf(id)] = id
	}
	return ids
}

// idsOf returns the ids that a sighting came with, or else those that stand for its categories.
func idsOf(sighting *query.Sighting, bySlug map[string]int) []int {
	// Any reporter can write these into its metadata.
	ids := slices.DeleteFunc(slices.Clone(sighting.AbuseIPDB), func(id int) bool { return id < 1 || id > api.AbuseIPDBCategories })
	if len(ids) == 0 {
		for _, slug := range sighting.Categories {
			id, mapped := bySlug[slug]
			if !mapped {
				id = hacking
			}
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
