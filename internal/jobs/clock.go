package jobs

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
)

// CheckClock refuses work that deletes by age while the clock is in doubt.
func (u *Upkeep) CheckClock() error {
	if err := u.store.CheckClock(); err != nil {
		return &api.Error{Code: api.CodeUnavailable, Message: err.Error()}
	}
	return nil
}

// KeepTime stores the time, so that the next start can detect a jump of the clock.
// It accepts a small jump that has persisted.
func (u *Upkeep) KeepTime(ctx context.Context) error {
	if doubt := u.store.ClockDoubt(); doubt != nil && doubt.Settled {
		return u.AcceptClock(ctx, auth.Caller{})
	}
	return u.store.RecordTime(ctx)
}

// AcceptClock makes every process trust the clock as it now reads. Events that are
// dated later move back, and the scores are rebuilt.
func (u *Upkeep) AcceptClock(ctx context.Context, caller auth.Caller) error {
	return u.engine.Change(ctx, func(change engine.Change) error {
		was := change.Now
		if doubt := u.store.ClockDoubt(); doubt != nil {
			change.Now = doubt.Reading.UTC().Truncate(time.Millisecond)
		}
		if err := change.Tx.AcceptClock(change.Now, was.Sub(change.Now)); err != nil {
			return err
		}
		if err := change.Tx.RequestRebuild(); err != nil {
			return err
		}
		change.Log(event.Entry{Kind: event.RulesChanged})
		return auth.Audit(change.Tx, change.Now, caller, "clock", "accepted", "", auth.Difference[time.Time]{Before: present.Time(was), After: present.Time(change.Now)})
	})
}
