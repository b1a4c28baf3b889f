package admin

import (
	"context"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
	"github.com/irdb-project/irdb/internal/webhook"
)

// AnnounceHold is for [engine.Options.OnHold]. It tells the audit log and the webhooks.
func (s *Service) AnnounceHold(change engine.Change, reporter entity.Reporter) error {
	shown := s.Reporters.show(change.View, reporter)
	webhook.AnnounceReporter(change.Batch, shown)
	return auth.Audit(change.Tx, change.Now, auth.Caller{}, "reporter", "held", strconv.FormatInt(reporter.ID, 10), shown)
}

// setHold also has the reporter's limit count afresh. The caller logs the notice.
func (s *Service) setHold(change engine.Change, reporterID int64, hold entity.Hold) error {
	reporter := *change.View.Catalog.Reporters.ByID(reporterID)
	wasHeld := reporter.IsHeld()
	reporter.Hold, reporter.CountedAfter = hold, change.View.Seq
	if reporter.IsHeld() != wasHeld {
		webhook.AnnounceReporter(change.Batch, s.Reporters.show(change.View, reporter))
	}
	return store.Reporters.Update(change.Tx, reporter)
}

// Release ends a reporter's hold, and returns when the scores include what was held.
func (s *Service) Release(ctx context.Context, caller auth.Caller, reporterID int64) (api.Release, error) {
	var before *verdict.View
	result := api.Release{ReporterID: reporterID}
	if err := s.recount(ctx, func(change engine.Change) error {
		before = change.View
		reporter := before.Catalog.Reporters.ByID(reporterID)
		if reporter == nil {
			return validate.ErrNotFound
		}
		if !reporter.IsHeld() {
			return nil
		}
		if err := s.setHold(change, reporterID, entity.Hold{}); err != nil {
			return err
		}
		if err := change.Tx.RequestRebuild(); err != nil {
			return err
		}
		return auth.AuditRow(change, caller, event.RulesChanged, "reporter", "released", reporterID, s.Reporters.show(before, *reporter))
	}); err != nil {
		return result, err
	}
	// Counting reads the log, and so must not hold up other writes.
	err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		result.Released, err = tx.CountHeld(*before.Catalog.Reporters.ByID(reporterID), before.Seq)
		return err
	})
	return result, err
}
