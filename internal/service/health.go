package service

import (
	"context"
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// Health says whether writes are stored and lists are right, and if not, why.
func (s *Service) Health() api.Health {
	health := api.Health{Status: "ok", Database: "ok", Problems: s.engine.Problems()}
	if !s.DatabaseOK() {
		health.Status, health.Database = "degraded", "unavailable"
	}
	if health.Problems != nil {
		health.Status = "degraded"
	}
	return health
}

// CheckClock refuses work that deletes by age while the clock is in doubt.
func (s *Service) CheckClock() error {
	if err := s.store.CheckClock(); err != nil {
		return &api.Error{Code: api.CodeUnavailable, Message: err.Error()}
	}
	return nil
}

// KeepTime records the time for the next start, and accepts a small jump that has lasted.
func (s *Service) KeepTime(ctx context.Context) error {
	if doubt := s.store.ClockDoubt(); doubt != nil && doubt.Settled {
		return s.AcceptClock(ctx, Caller{})
	}
	return s.store.RecordTime(ctx)
}

// AcceptClock has every process go by the clock as it now reads. Events that are
// dated later move back, and the scores are rebuilt.
func (s *Service) AcceptClock(ctx context.Context, caller Caller) error {
	return s.engine.Change(ctx, func(change engine.Change) error {
		was := change.Now
		if doubt := s.store.ClockDoubt(); doubt != nil {
			change.Now = doubt.Reading.UTC().Truncate(time.Millisecond)
		}
		if err := change.Tx.AcceptClock(change.Now, was.Sub(change.Now)); err != nil {
			return err
		}
		if err := change.Tx.RequestRebuild(); err != nil {
			return err
		}
		change.Log(store.Entry{Kind: store.KindRules})
		return Audit(change.Tx, change.Now, caller, "clock", "accepted", "", difference[time.Time]{Before: shown(was), After: shown(change.Now)})
	})
}

// AuditLosses records the writes that the database has lost since the last call.
// Of the processes that lost the same ones, the first does. Call it from one goroutine.
func (s *Service) AuditLosses(ctx context.Context) error {
	for _, loss := range s.engine.Losses()[s.lossesAudited:] {
		id := fmt.Sprintf("%d-%d/%x", loss.FirstEntry, loss.LastEntry, loss.Stamp)
		if err := s.store.Write(ctx, func(tx *store.Tx) error {
			_, recorded, err := tx.SearchAudit(api.AuditFilter{Action: "log.entries_lost", EntityID: id}, store.Window{Limit: 1})
			if err != nil || recorded > 0 {
				return err
			}
			return Audit(tx, s.engine.Now(), Caller{}, "log", "entries_lost", id, loss)
		}); err != nil {
			return err
		}
		s.lossesAudited++
	}
	return nil
}
