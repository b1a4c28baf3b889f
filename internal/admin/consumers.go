package admin

import (
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

func (s *Service) consumers() *Collection[entity.Consumer, api.ConsumerInput, api.Consumer] {
	return &Collection[entity.Consumer, api.ConsumerInput, api.Consumer]{
		service: s, kind: "consumer", table: store.Consumers, notice: event.AccessChanged,
		blank: func(now time.Time) entity.Consumer { return entity.Consumer{Active: true, CreatedAt: now} },
		merge: func(b *engine.Batch, row *entity.Consumer, in api.ConsumerInput, p *validate.Problems) {
			validate.Assign(&row.Name, in.Name)
			validate.Assign(&row.Description, in.Description)
			validate.Assign(&row.PolicyID, in.PolicyID)
			validate.Assign(&row.Active, in.Active)
			p.Name("name", row.Name)
			p.AddIf(b.View.Catalog.Consumers.Taken(row.Name, row.ID), "name", validate.IsTaken)
			p.Text("description", row.Description)
			p.AddIf(b.View.Catalog.Policies.ByID(row.PolicyID) == nil, "policy_id", "must be the id of a policy")
		},
		show: func(view *verdict.View, row entity.Consumer) api.Consumer {
			return api.Consumer{
				ID: row.ID, Name: row.Name, Description: row.Description, PolicyID: row.PolicyID, Active: row.Active,
				LastSeenAt: s.auth.ConsumerLastSeen(view, row.ID), CreatedAt: present.Time(row.CreatedAt),
			}
		},
		retire: func(row *entity.Consumer, _ time.Time) string {
			row.Active = false
			return "deactivated"
		},
	}
}

func (s *Service) ensureConsumer(change engine.Change, caller auth.Caller, name, policyName string) (int64, error) {
	catalog := change.View.Catalog
	existing, policy := catalog.Consumers.ByName(name), catalog.Policies.ByName(policyName)
	switch {
	case policy == nil && (existing == nil || policyName != ""):
		var names []string
		for _, known := range catalog.Policies.All() {
			names = append(names, known.Name)
		}
		return 0, validate.Invalid("policy", "must be one of "+strings.Join(names, ", "))
	case existing == nil:
		created, err := s.Consumers.create(change, caller, api.ConsumerInput{Name: &name, PolicyID: &policy.ID})
		return created.ID, err
	case !existing.Active:
		return 0, validate.Invalid("name", "is a deactivated consumer, whose tokens are refused; activate it or use another name")
	case policy != nil && policy.ID != existing.PolicyID:
		return 0, validate.Invalid("policy", "differs from that of the existing consumer, which follows "+
			catalog.Policies.ByID(existing.PolicyID).Name+"; use another name")
	}
	return existing.ID, nil
}
