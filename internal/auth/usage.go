package auth

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// usage holds when each token was last used, so that a request writes nothing.
type usage struct {
	// byToken maps a token's id to an *atomic.Int64 of Unix seconds.
	byToken sync.Map
}

func (u *usage) note(token int64, at time.Time) {
	entry, found := u.byToken.Load(token)
	if !found {
		entry, _ = u.byToken.LoadOrStore(token, new(atomic.Int64))
	}
	if last := entry.(*atomic.Int64); last.Load() < at.Unix() {
		last.Store(at.Unix())
	}
}

func (u *usage) lastUse(token *entity.Token) time.Time {
	if entry, found := u.byToken.Load(token.ID); found {
		if seen := time.Unix(entry.(*atomic.Int64).Load(), 0); seen.After(token.LastUsedAt) {
			return seen
		}
	}
	return token.LastUsedAt
}

// iprepdKeyToken returns a placeholder token for a reporter's key in iprepd's
// configuration file. Its last use is kept in memory only.
func iprepdKeyToken(reporter int64) entity.Token {
	return entity.Token{ID: -reporter, ReporterID: reporter}
}

// LastUse returns when a token was last used, or nil.
func (s *Service) LastUse(token *entity.Token) *time.Time {
	return present.TimeOrNil(s.usage.lastUse(token))
}

// ReporterLastSeen returns the last use of any of a reporter's credentials, or nil.
func (s *Service) ReporterLastSeen(view *verdict.View, id int64) *time.Time {
	return s.lastSeen(view, func(t *entity.Token) bool { return t.ReporterID == id }, iprepdKeyToken(id))
}

// ConsumerLastSeen returns the last use of any of a consumer's tokens, or nil.
func (s *Service) ConsumerLastSeen(view *verdict.View, id int64) *time.Time {
	return s.lastSeen(view, func(t *entity.Token) bool { return t.ConsumerID == id })
}

// lastSeen returns the latest use of any stored or extra token for which owns is true.
func (s *Service) lastSeen(view *verdict.View, owns func(*entity.Token) bool, extra ...entity.Token) *time.Time {
	var latest time.Time
	for _, tokens := range [][]entity.Token{view.Catalog.Tokens.All(), extra} {
		for i := range tokens {
			if owns(&tokens[i]) && s.usage.lastUse(&tokens[i]).After(latest) {
				latest = s.usage.lastUse(&tokens[i])
			}
		}
	}
	return present.TimeOrNil(latest)
}

// SaveUsage stores the times at which tokens were last used here, and learns
// those that other processes have stored.
func (s *Service) SaveUsage(ctx context.Context) error {
	var tokens []entity.Token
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

// UseReporter is for a caller with an iprepd key. It reports whether the key's
// reporter is still active, and if so records the use.
func (s *Service) UseReporter(caller Caller) bool {
	reporter := s.engine.View().Catalog.Reporters.ByID(caller.ReporterID)
	if reporter == nil || !reporter.Active {
		return false
	}
	s.usage.note(iprepdKeyToken(reporter.ID).ID, s.engine.Now())
	return true
}
