package admin

import (
	"fmt"
	"regexp"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

var slugShape = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

const (
	defaultDecayDays = 14
	minDecayDays     = 0.1
	maxDecayDays     = 1_000_000
)

func (s *Service) categories() *Collection[entity.Category, api.CategoryInput, api.Category] {
	return &Collection[entity.Category, api.CategoryInput, api.Category]{
		service: s, kind: "category", table: store.Categories, notice: event.RulesChanged, rescores: true,
		blank: func(now time.Time) entity.Category {
			return entity.Category{DecayFunction: api.DecayExponential, DecayParam: defaultDecayDays, Active: true, CreatedAt: now}
		},
		merge: mergeCategory,
		show: func(_ *verdict.View, row entity.Category) api.Category {
			category := api.Category{
				ID: row.ID, Slug: row.Slug, Name: row.Name, Description: row.Description, DecayFunction: row.DecayFunction,
				DecayParam: row.DecayParam, Active: row.Active, CreatedAt: present.Time(row.CreatedAt),
			}
			if row.IncidentSeverity != "" {
				category.IncidentSeverity = &row.IncidentSeverity
			}
			return category
		},
		inUse: categoryInUse,
	}
}

func mergeCategory(b *engine.Batch, row *entity.Category, in api.CategoryInput, p *validate.Problems) {
	validate.Assign(&row.Slug, in.Slug)
	validate.Assign(&row.Name, in.Name)
	validate.Assign(&row.Description, in.Description)
	validate.Assign(&row.DecayFunction, in.DecayFunction)
	validate.Assign(&row.DecayParam, in.DecayParam)
	validate.Assign(&row.Active, in.Active)
	if in.IncidentSeverity.Present {
		row.IncidentSeverity = ""
		if in.IncidentSeverity.Value != nil {
			row.IncidentSeverity = p.Severity("incident_severity", *in.IncidentSeverity.Value)
		}
	}
	p.Name("slug", row.Slug)
	p.AddIf(!slugShape.MatchString(row.Slug), "slug", "must be lower-case letters, digits and underscores, starting with a letter")
	p.AddIf(b.View.Catalog.Categories.Taken(row.Slug, row.ID), "slug", validate.IsTaken)
	p.Name("name", row.Name)
	p.Text("description", row.Description)
	p.AddIf(row.DecayFunction != api.DecayExponential && row.DecayFunction != api.DecayLinear, "decay_function", "must be exponential or linear")
	p.Between("decay_param", row.DecayParam, minDecayDays, maxDecayDays)
}

func categoryInUse(view *verdict.View, row entity.Category) error {
	refusal := &api.Error{
		Code: api.CodeCategoryInUse, Reports: view.ReportsIn(row.ID),
		Message: "policies or reports refer to this category; deactivate it instead",
	}
	for _, policy := range view.Catalog.Policies.All() {
		if _, found := policy.Thresholds[row.ID]; found {
			refusal.Policies = append(refusal.Policies, api.Ref{ID: policy.ID, Name: policy.Name})
		}
	}
	if refusal.Reports > 0 || refusal.Policies != nil {
		return refusal
	}
	for _, mapping := range view.Catalog.CategoryMappings.All() {
		if mapping.CategoryID == row.ID {
			refusal.Message = fmt.Sprintf("the %s mapping %q refers to this category; change or delete that first", mapping.Protocol, mapping.Pattern)
			return refusal
		}
	}
	return nil
}
