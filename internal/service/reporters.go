package service

import (
	"context"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

func (s *Service) reporters() *Collection[store.Reporter, api.ReporterInput, api.Reporter] {
	return &Collection[store.Reporter, api.ReporterInput, api.Reporter]{
		service: s, entity: "reporter", table: store.Reporters, notice: store.KindAccess,
		blank: func(now time.Time) store.Reporter {
			return store.Reporter{TrustWeight: 1, Active: true, CreatedAt: now}
		},
		merge: func(b *engine.Batch, row *store.Reporter, in api.ReporterInput, p *problems) {
			assign(&row.Name, in.Name)
			assign(&row.Description, in.Description)
			assign(&row.TrustWeight, in.TrustWeight)
			assign(&row.Active, in.Active)
			p.name("name", row.Name)
			p.addIf(b.View.Catalog.Reporters.Taken(row.Name, row.ID), "name", isTaken)
			p.text("description", row.Description)
			p.between("trust_weight", row.TrustWeight, 0, score.MaxWeight)
		},
		show: func(view *engine.View, row store.Reporter) api.Reporter {
			return api.Reporter{
				ID: row.ID, Name: row.Name, Description: row.Description, TrustWeight: row.TrustWeight, Active: row.Active,
				LastSeenAt: s.lastSeen(view, func(t *store.Token) bool { return t.ReporterID == row.ID }, keyOfFile(row.ID)), CreatedAt: shown(row.CreatedAt),
			}
		},
		retire: func(row *store.Reporter, _ time.Time) string {
			row.Active = false
			return "deactivated"
		},
	}
}

func (s *Service) ensureReporter(change engine.Change, caller Caller, name string) (int64, error) {
	existing := change.View.Catalog.Reporters.ByName(name)
	if existing == nil {
		created, err := s.Reporters.create(change, caller, api.ReporterInput{Name: &name})
		return created.ID, err
	}
	if !existing.Active {
		return 0, Invalid("name", "is a deactivated reporter, whose tokens are refused; activate it or use another name")
	}
	return existing.ID, nil
}

// ReporterCaller returns a caller that acts as the reporter of a name, which it
// creates if missing.
func (s *Service) ReporterCaller(ctx context.Context, name string) (caller Caller, err error) {
	if existing := s.engine.View().Catalog.Reporters.ByName(name); existing != nil {
		return Caller{ReporterID: existing.ID}, nil
	}
	err = s.engine.Change(ctx, func(change engine.Change) (err error) {
		caller.ReporterID, err = s.ensureReporter(change, Caller{}, name)
		return err
	})
	return caller, err
}

// UseReporter reports whether the reporter that a caller without a token acts as may still report.
func (s *Service) UseReporter(caller Caller) bool {
	reporter := s.engine.View().Catalog.Reporters.ByID(caller.ReporterID)
	if reporter == nil || !reporter.Active {
		return false
	}
	s.usage.note(keyOfFile(reporter.ID).ID, s.engine.Now())
	return true
}

// trustOf returns a reporter's weight. An operator, who is no reporter, has 1.
func trustOf(view *engine.View, reporterID int64) float64 {
	if reporterID == 0 {
		return 1
	}
	if reporter := view.Catalog.Reporters.ByID(reporterID); reporter != nil {
		return reporter.TrustWeight
	}
	return 0 // a restore has taken it away since its request began
}

func reporterName(catalog *engine.Catalog, id int64) string {
	if id == 0 {
		return "(operator)"
	}
	if reporter := catalog.Reporters.ByID(id); reporter != nil {
		return reporter.Name
	}
	return "(unknown)"
}

// Retract voids what a reporter has sent since a time, and returns when the
// scores no longer include it.
func (s *Service) Retract(ctx context.Context, caller Caller, reporterID int64, in api.RetractInput) (api.Retraction, error) {
	row := store.Retraction{ReporterID: reporterID, Since: in.Since.Truncate(time.Millisecond)}
	result := api.Retraction{ReporterID: reporterID, Since: shown(in.Since)}
	var before *engine.View
	err := s.engine.Change(ctx, func(change engine.Change) error {
		before = change.View
		switch {
		case change.View.Catalog.Reporters.ByID(reporterID) == nil:
			return ErrNotFound
		case in.Since.IsZero():
			return Invalid("since", isRequired)
		case in.Since.After(change.Now.Add(clockTolerance)):
			return Invalid("since", "must not be in the future")
		}
		row.LastSeq, row.CreatedAt = change.View.Seq, change.Now
		if err := store.Retractions.Insert(change.Tx, &row); err != nil {
			return err
		}
		change.Log(store.Entry{Kind: store.KindRules})
		return Audit(change.Tx, change.Now, caller, "reporter", "retracted", strconv.FormatInt(reporterID, 10), in)
	})
	// The webhooks must hear of it even if the caller stops waiting.
	if ctx = context.WithoutCancel(ctx); err == nil {
		err = s.engine.Settle(ctx)
	}
	if err == nil {
		err = s.announceRetraction(ctx, before)
	}
	if err == nil {
		err = s.store.Read(ctx, func(tx *store.Tx) (err error) {
			result.Voided, err = tx.CountVoided(row)
			return err
		})
	}
	return result, err
}
