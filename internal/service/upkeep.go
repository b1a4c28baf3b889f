package service

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// RebuildScores has every process work out its scores afresh from the log. It
// returns when this one has.
func (s *Service) RebuildScores(ctx context.Context, caller Caller) error {
	if err := s.engine.Change(ctx, func(change engine.Change) error {
		if err := change.Tx.RequestRebuild(); err != nil {
			return err
		}
		change.Log(store.Entry{Kind: store.KindRules})
		return Audit(change.Tx, change.Now, caller, "scores", "rebuilt", "", struct{}{})
	}); err != nil {
		return err
	}
	return s.engine.Settle(ctx)
}

// TidyScores frees dead state, step cells at a time, and saves a checkpoint if
// one is due or forced. It returns how many cells it freed or saved.
func (s *Service) TidyScores(ctx context.Context, step int, force bool) (int64, error) {
	swept, err := s.engine.Sweep(ctx, step)
	if err != nil {
		return 0, err
	}
	saved, err := s.engine.Checkpoint(ctx, force)
	return int64(swept + saved), err
}

// PruneAudit deletes the audit entries older than retention and returns their number.
func (s *Service) PruneAudit(ctx context.Context, retention time.Duration) (deleted int64, err error) {
	err = s.store.Write(ctx, func(tx *store.Tx) (err error) {
		deleted, err = tx.PruneAudit(s.engine.Now().Add(-retention))
		return err
	})
	return deleted, err
}
