package admin

import (
	"context"
	"math"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

func (s *Service) reporters() *Collection[entity.Reporter, api.ReporterInput, api.Reporter] {
	return &Collection[entity.Reporter, api.ReporterInput, api.Reporter]{
		service: s, kind: "reporter", table: store.Reporters, notice: event.AccessChanged,
		blank: func(now time.Time) entity.Reporter {
			return entity.Reporter{TrustWeight: 1, Active: true, CreatedAt: now}
		},
		merge: func(b *engine.Batch, row *entity.Reporter, in api.ReporterInput, p *validate.Problems) {
			validate.Assign(&row.Name, in.Name)
			validate.Assign(&row.Description, in.Description)
			validate.Assign(&row.TrustWeight, in.TrustWeight)
			validate.Assign(&row.Active, in.Active)
			p.Name("name", row.Name)
			p.AddIf(b.View.Catalog.Reporters.Taken(row.Name, row.ID), "name", validate.IsTaken)
			p.Text("description", row.Description)
			p.Between("trust_weight", row.TrustWeight, 0, score.MaxWeight)
			if row.MaxAddressesPerHour == nil {
				row.CountedAfter = b.View.Seq // no process has counted its addresses so far
			}
			if in.MaxAddressesPerHour.Present {
				row.MaxAddressesPerHour = in.MaxAddressesPerHour.Value
			}
			if row.MaxAddressesPerHour != nil {
				p.Between("max_addresses_per_hour", float64(*row.MaxAddressesPerHour), 1, math.MaxInt32)
			}
		},
		show: func(view *verdict.View, row entity.Reporter) api.Reporter {
			return api.Reporter{
				ID: row.ID, Name: row.Name, Description: row.Description, TrustWeight: row.TrustWeight, Active: row.Active,
				LastSeenAt: s.auth.ReporterLastSeen(view, row.ID), CreatedAt: present.Time(row.CreatedAt),
				MaxAddressesPerHour: row.MaxAddressesPerHour, Held: row.IsHeld(), HeldSince: present.TimeOrNil(row.HeldAt),
			}
		},
		retire: func(row *entity.Reporter, _ time.Time) string {
			row.Active = false
			return "deactivated"
		},
	}
}

// Reporters is a collection whose list takes a filter.
type Reporters struct {
	*Collection[entity.Reporter, api.ReporterInput, api.Reporter]
}

// List returns a page, oldest first.
func (r Reporters) List(ctx context.Context, filter api.ReporterFilter) (api.Page[api.Reporter], error) {
	if filter.Held {
		return r.page(ctx, &validate.Problems{}, filter.Paging, (*store.Tx).HeldReporters)
	}
	return r.Collection.List(ctx, filter.Paging)
}

// Show returns a reporter as the API gives it.
func (r Reporters) Show(view *verdict.View, row entity.Reporter) api.Reporter {
	return r.show(view, row)
}

func (s *Service) ensureReporter(change engine.Change, caller auth.Caller, name string) (int64, error) {
	existing := change.View.Catalog.Reporters.ByName(name)
	if existing == nil {
		created, err := s.Reporters.create(change, caller, api.ReporterInput{Name: &name})
		return created.ID, err
	}
	if !existing.Active {
		return 0, validate.Invalid("name", "is a deactivated reporter, whose tokens are refused; activate it or use another name")
	}
	return existing.ID, nil
}

// ReporterCaller returns a caller that acts as the reporter of a name, which it
// creates if missing.
func (s *Service) ReporterCaller(ctx context.Context, name string) (caller auth.Caller, err error) {
	if existing := s.engine.View().Catalog.Reporters.ByName(name); existing != nil {
		return auth.Caller{ReporterID: existing.ID}, nil
	}
	err = s.engine.Change(ctx, func(change engine.Change) (err error) {
		caller.ReporterID, err = s.ensureReporter(change, auth.Caller{}, name)
		return err
	})
	return caller, err
}
