package admin

import (
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

func (s *Service) categoryMappings() *Collection[entity.CategoryMapping, api.CategoryMappingInput, api.CategoryMapping] {
	return &Collection[entity.CategoryMapping, api.CategoryMappingInput, api.CategoryMapping]{
		service: s, kind: "category_mapping", table: store.CategoryMappings, notice: event.AccessChanged,
		blank: func(now time.Time) entity.CategoryMapping { return entity.CategoryMapping{CreatedAt: now} },
		merge: mergeCategoryMapping,
		show: func(view *verdict.View, row entity.CategoryMapping) api.CategoryMapping {
			rule := api.CategoryRule{Protocol: row.Protocol, Pattern: row.Pattern}
			if slug := view.Catalog.SlugOf(row.CategoryID); slug != "" {
				rule.Category = &slug
			}
			return api.CategoryMapping{ID: row.ID, CategoryRule: rule, CreatedAt: present.Time(row.CreatedAt)}
		},
	}
}

func mergeCategoryMapping(b *engine.Batch, row *entity.CategoryMapping, in api.CategoryMappingInput, p *validate.Problems) {
	catalog := b.View.Catalog
	validate.Assign(&row.Protocol, in.Protocol)
	validate.Assign(&row.Pattern, in.Pattern)
	p.Name("pattern", row.Pattern)
	row.Pattern = strings.ToLower(row.Pattern)
	p.AddIf(row.Protocol != api.ProtocolCrowdSec && row.Protocol != api.ProtocolAbuseIPDB, "protocol", "must be crowdsec or abuseipdb")
	if row.Protocol == api.ProtocolAbuseIPDB && row.Pattern != "*" {
		number, _ := strconv.Atoi(row.Pattern)
		p.AddIf(number < 1 || number > api.AbuseIPDBCategories || strconv.Itoa(number) != row.Pattern,
			"pattern", "must be * or the number of an AbuseIPDB category, from 1 to "+strconv.Itoa(api.AbuseIPDBCategories))
	}
	p.AddIf(catalog.CategoryMappings.Taken(rules.MappingName(row.Protocol, row.Pattern), row.ID), "pattern", validate.IsTaken)
	// A forgotten field must not silence a detector.
	p.AddIf(row.ID == 0 && !in.Category.Present, "category", "is required; send null to count nothing")
	if in.Category.Present {
		row.CategoryID = 0
	}
	if in.Category.Value != nil {
		category := catalog.ActiveCategory(*in.Category.Value)
		if category == nil {
			p.Add("category", "must be the slug of an active category")
			return
		}
		row.CategoryID = category.ID
	}
}

// DefaultCategoryMappings returns a page of the rules that apply where no mapping does.
func (s *Service) DefaultCategoryMappings(paging api.Paging) (api.Page[api.CategoryRule], error) {
	return validate.PageOf(rules.DefaultMappings(), paging)
}
