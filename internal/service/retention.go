package service

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/irdb-project/irdb/internal/store"
)

// shortestEventRetention is how long events other than reports stay at least: as
// long as an iprepd entry lives, so that it can be explained and retracted.
const shortestEventRetention = 14 * 24 * time.Hour

// ApplyRetention deletes what was received more than retention ago, gives the
// space back, and returns how many log entries it went through. It changes no verdict.
func (s *Service) ApplyRetention(ctx context.Context, retention time.Duration) (int64, error) {
	now := s.engine.Now()
	if err := s.engine.Fold(ctx, now.Add(-max(retention, shortestEventRetention))); err != nil {
		return 0, err
	}
	folded, err := s.writeInSteps(ctx, (*store.Tx).DeleteFolded)
	if err != nil {
		return folded, err
	}
	pruned, err := s.writeInSteps(ctx, func(tx *store.Tx, limit int64) (int64, error) { return tx.Prune(now.Add(-retention), limit) })
	passed := folded + pruned
	if err == nil && passed > 0 {
		// The old checkpoint may be far larger than the state now is, or have lost its place in the log.
		const sweepStep = 5000
		_, err = s.TidyScores(ctx, sweepStep, true)
	}
	if err == nil {
		err = s.store.Write(ctx, s.deleteUnusedSentLists)
	}
	if err == nil {
		err = s.store.Shrink(ctx)
	}
	return passed, err
}

// writeInSteps repeats a write until it does less than its limit, so that other writes get their turn.
func (s *Service) writeInSteps(ctx context.Context, step func(tx *store.Tx, limit int64) (int64, error)) (total int64, err error) {
	const limit = 10_000
	for ctx.Err() == nil {
		var done int64
		if err := s.store.Write(ctx, func(tx *store.Tx) (err error) {
			done, err = step(tx, limit)
			return err
		}); err != nil {
			return total, err
		}
		total += done
		if done < limit {
			return total, nil
		}
	}
	return total, ctx.Err()
}

func (s *Service) deleteUnusedSentLists(tx *store.Tx) error {
	names, err := tx.BlobNames(sentBlobPrefix)
	for _, name := range names {
		token, _ := strconv.ParseInt(strings.TrimPrefix(name, sentBlobPrefix), 10, 64)
		if err == nil && s.tokenHasEnded(token) {
			err = tx.SetBlob(name, nil)
		}
	}
	return err
}

// tokenHasEnded is false for a token that this process has not heard of yet.
func (s *Service) tokenHasEnded(id int64) bool {
	token := s.engine.View().Catalog.Tokens.ByID(id)
	return token != nil && tokenStatus(token, s.engine.Now()) != tokenActive
}
