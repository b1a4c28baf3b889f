package service

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// usage holds when each token was last used, so that a request writes nothing.
type usage struct {
	// byToken maps a token's id to an *atomic.Int64 of Unix seconds.
	byToken sync.Map
}

func (u *usage) note(token int64, at time.Time) {
	slot, found := u.byToken.Load(token)
	if !found {
		slot, _ = u.byToken.LoadOrStore(token, new(atomic.Int64))
	}
	if last := slot.(*atomic.Int64); last.Load() < at.Unix() {
		last.Store(at.Unix())
	}
}

func (u *usage) lastUse(token *store.Token) time.Time {
	if slot, found := u.byToken.Load(token.ID); found {
		if seen := time.Unix(slot.(*atomic.Int64).Load(), 0); seen.After(token.LastUsedAt) {
			return seen
		}
	}
	return token.LastUsedAt
}

// keyOfFile stands for a reporter's key in iprepd's file. Its use is not saved.
func keyOfFile(reporter int64) store.Token { return store.Token{ID: -reporter, ReporterID: reporter} }

// lastSeen returns the last use of any of the tokens, stored or further, that owns picks.
func (s *Service) lastSeen(view *engine.View, owns func(*store.Token) bool, further ...store.Token) *time.Time {
	var latest time.Time
	for _, tokens := range [][]store.Token{view.Catalog.Tokens.All(), further} {
		for i := range tokens {
			if owns(&tokens[i]) && s.usage.lastUse(&tokens[i]).After(latest) {
				latest = s.usage.lastUse(&tokens[i])
			}
		}
	}
	return shownOrNil(latest)
}

// SaveUsage stores the times at which tokens were last used here, and learns
// those that other processes have stored.
func (s *Service) SaveUsage(ctx context.Context) error {
	var tokens []store.Token
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		tokens, err = store.Tokens.All(tx)
		return err
	}); err != nil {
		return err
	}
	newer := map[int64]time.Time{}
	for i := range tokens {
		if token, seen := &tokens[i], s.usage.lastUse(&tokens[i]); seen.After(token.LastUsedAt) {
			newer[token.ID] = seen
		} else if !seen.IsZero() {
			s.usage.note(token.ID, seen)
		}
	}
	if len(newer) == 0 {
		return nil
	}
	return s.store.Write(ctx, func(tx *store.Tx) error {
		for id, at := range newer {
			if err := tx.NoteTokenUse(id, at); err != nil {
				return err
			}
		}
		return nil
	})
}
