package admin

import (
	"cmp"
	"context"
	"strconv"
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
	"github.com/irdb-project/irdb/internal/webhook"
)

// planRetraction checks a retraction of all that a view has.
func planRetraction(view *verdict.View, now time.Time, reporterID int64, in api.RetractInput) (entity.Retraction, error) {
	row := entity.Retraction{ReporterID: reporterID, Since: in.Since.Truncate(time.Millisecond), LastSeq: view.Seq, CreatedAt: now}
	reporter := view.Catalog.Reporters.ByID(reporterID)
	switch {
	case reporter == nil:
		return row, validate.ErrNotFound
	case in.Since.IsZero() && !reporter.IsHeld():
		return row, validate.Invalid("since", validate.IsRequired+", since the reporter is not held")
	case in.Since.IsZero():
		row.Since, row.FirstSeq = reporter.HeldAt, reporter.HeldFrom
	case in.Since.After(now.Add(validate.ClockTolerance)):
		return row, validate.Invalid("since", "must not be in the future")
	}
	if !row.Since.After(reporter.HeldAt) {
		row.Ended = reporter.Hold
	}
	return row, nil
}

// Retract voids what a reporter has sent since a time, and returns when the scores
// no longer include it. If that covers all that is held, the reporter's hold ends.
func (s *Service) Retract(ctx context.Context, caller auth.Caller, reporterID int64, in api.RetractInput) (api.Retraction, error) {
	var row entity.Retraction
	if err := s.recount(ctx, func(change engine.Change) (err error) {
		if row, err = planRetraction(change.View, change.Now, reporterID, in); err != nil {
			return err
		}
		if err := store.Retractions.Insert(change.Tx, &row); err != nil {
			return err
		}
		if row.Ended.IsHeld() {
			if err := s.setHold(change, reporterID, entity.Hold{}); err != nil {
				return err
			}
		}
		change.Log(event.Entry{Kind: event.RulesChanged})
		return auth.Audit(change.Tx, change.Now, caller, "reporter", "retracted", strconv.FormatInt(reporterID, 10), in)
	}); err != nil {
		return api.Retraction{}, err
	}
	ctx = context.WithoutCancel(ctx)
	shown, err := s.readRetraction(ctx, row.ID)
	if err == nil {
		// So that no list of retractions has to read the log. Without it, the count is only made again.
		_ = s.store.Write(ctx, func(tx *store.Tx) error { return tx.SaveVoided(row.ID, shown.Voided) })
	}
	return shown, err
}

// UndoRetraction lets what a retraction voided count again. If it had ended a hold, that is back, as if it had never ended.
func (s *Service) UndoRetraction(ctx context.Context, caller auth.Caller, id int64) (api.Retraction, error) {
	if err := s.recount(ctx, func(change engine.Change) error {
		row, err := RequestedRow(change.Tx, store.Retractions, id)
		if err != nil || !row.UndoneAt.IsZero() {
			return err
		}
		row.UndoneAt = change.Now
		if err := store.Retractions.Update(change.Tx, row); err != nil {
			return err
		}
		if bringsBackHold(row, change.View.Catalog.Reporters.ByID(row.ReporterID).Hold) {
			if err := s.setHold(change, row.ReporterID, row.Ended); err != nil {
				return err
			}
		}
		if err := change.Tx.RequestRebuild(); err != nil {
			return err
		}
		return auth.AuditRow(change, caller, event.RulesChanged, "reporter", "retraction_undone", row.ReporterID, struct {
			RetractionID int64     `json:"retraction_id"`
			Since        time.Time `json:"since"`
			HeldAgain    bool      `json:"held_again"`
		}{id, present.Time(row.Since), row.Ended.IsHeld()})
	}); err != nil {
		return api.Retraction{}, err
	}
	return s.readRetraction(ctx, id)
}

func bringsBackHold(undone entity.Retraction, current entity.Hold) bool {
	return undone.Ended.IsHeld() && (!current.IsHeld() || undone.Ended.HeldFrom < current.HeldFrom)
}

// recount makes a change that decides which events count, and returns when the scores and the webhooks have it.
func (s *Service) recount(ctx context.Context, fill func(engine.Change) error) error {
	var before *verdict.View
	if err := s.engine.Change(ctx, func(change engine.Change) error {
		before = change.View
		return fill(change)
	}); err != nil {
		return err
	}
	// The webhooks must hear of it even if the caller stops waiting.
	ctx = context.WithoutCancel(ctx)
	lastOutdated, rebuilt, err := s.engine.AwaitRebuild(ctx)
	if err != nil {
		return err
	}
	// Events during the rebuild have been announced as they changed the old state.
	return webhook.AnnounceRecount(ctx, s.engine, cmp.Or(lastOutdated, before), rebuilt)
}

func (s *Service) readRetraction(ctx context.Context, id int64) (shown api.Retraction, err error) {
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		row, err := RequestedRow(tx, store.Retractions, id)
		if err != nil {
			return err
		}
		voided, err := tx.CountVoided(row)
		shown = showRetraction(row, voided)
		return err
	})
	return shown, err
}

// Retractions returns a page of them, newest first.
func (s *Service) Retractions(ctx context.Context, filter api.RetractionFilter) (api.Page[api.Retraction], error) {
	return readPage(ctx, s, &validate.Problems{}, filter.Paging, func(tx *store.Tx, window store.Window) (shown []api.Retraction, total int, err error) {
		rows, total, err := tx.NewestRetractions(*cmp.Or(filter.ReporterID, new(int64)), window)
		for i := 0; err == nil && i < len(rows); i++ {
			var voided int64
			voided, err = tx.CountVoided(rows[i])
			shown = append(shown, showRetraction(rows[i], voided))
		}
		return shown, total, err
	}, func(_ *verdict.View, shown api.Retraction) api.Retraction { return shown })
}

func showRetraction(row entity.Retraction, voided int64) api.Retraction {
	return api.Retraction{
		ID: row.ID, ReporterID: row.ReporterID, Since: present.Time(row.Since), Voided: voided,
		EndedHold: row.Ended.IsHeld(), CreatedAt: present.Time(row.CreatedAt), UndoneAt: present.TimeOrNil(row.UndoneAt),
	}
}
