package jobs

import (
	"context"
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/store"
)

// Upkeep maintains the database and the scores. It is safe for concurrent use, except for AuditLosses.
type Upkeep struct {
	store  *store.Store
	engine *engine.Engine
	lists  *query.Lists
	// lossesAudited counts the losses of the engine that are in the audit log.
	lossesAudited int
}

// NewUpkeep returns the upkeep of an open store and its engine.
func NewUpkeep(db *store.Store, eng *engine.Engine, lists *query.Lists) *Upkeep {
	return &Upkeep{store: db, engine: eng, lists: lists}
}

// RebuildScores makes every process recompute its scores from the log. It
// returns when this one has.
func (u *Upkeep) RebuildScores(ctx context.Context, caller auth.Caller) error {
	if err := u.engine.Change(ctx, func(change engine.Change) error {
		if err := change.Tx.RequestRebuild(); err != nil {
			return err
		}
		change.Log(event.Entry{Kind: event.RulesChanged})
		return auth.Audit(change.Tx, change.Now, caller, "scores", "rebuilt", "", struct{}{})
	}); err != nil {
		return err
	}
	return u.engine.Settle(ctx)
}

// TidyScores frees expired state, step cells at a time, and saves a checkpoint if
// one is due or forced. It returns how many cells it freed or saved.
func (u *Upkeep) TidyScores(ctx context.Context, step int, force bool) (int64, error) {
	swept, err := u.engine.Sweep(ctx, step)
	if err != nil {
		return 0, err
	}
	saved, err := u.engine.Checkpoint(ctx, force)
	return int64(swept + saved), err
}

// PruneAudit deletes the audit entries older than retention and returns their number.
func (u *Upkeep) PruneAudit(ctx context.Context, retention time.Duration) (deleted int64, err error) {
	err = u.store.Write(ctx, func(tx *store.Tx) (err error) {
		deleted, err = tx.PruneAudit(u.engine.Now().Add(-retention))
		return err
	})
	return deleted, err
}

// CleanUpThreats drops the harmless records that have been quiet for a year, and
// returns their number. With a retention, it also drops every record whose score
// has faded, a year after its last event has left the log.
func (u *Upkeep) CleanUpThreats(ctx context.Context, retention time.Duration) (dropped int64, err error) {
	const year = 365 * 24 * time.Hour
	now, cleanup := u.engine.Now().Unix(), event.Entry{Kind: event.ThreatCleanup}
	if retention > 0 {
		cleanup.Quiet = retention + year
	}
	for _, threat := range u.engine.View().Threats(ipnet.Everywhere) {
		if threat.DroppedBy(&cleanup, now) {
			dropped++
		}
	}
	if dropped == 0 {
		return 0, nil
	}
	// An entry in the log, so that a rebuild drops them too.
	return dropped, u.engine.Change(ctx, func(change engine.Change) error {
		change.Log(cleanup)
		return nil
	})
}

// AuditLosses records the writes that the database has lost since the last call.
// If several processes saw the same loss, only the first records it. Call it from one goroutine.
func (u *Upkeep) AuditLosses(ctx context.Context) error {
	for _, loss := range u.engine.Losses()[u.lossesAudited:] {
		id := fmt.Sprintf("%d-%d/%x", loss.FirstEntry, loss.LastEntry, loss.Stamp)
		if err := u.store.Write(ctx, func(tx *store.Tx) error {
			_, recorded, err := tx.SearchAudit(api.AuditFilter{Action: "log.entries_lost", EntityID: id}, store.Window{Limit: 1})
			if err != nil || recorded > 0 {
				return err
			}
			return auth.Audit(tx, u.engine.Now(), auth.Caller{}, "log", "entries_lost", id, loss)
		}); err != nil {
			return err
		}
		u.lossesAudited++
	}
	return nil
}
