package ingest

import (
	"context"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
)

// ImportedEntry is a reputation entry to import from an iprepd server.
type ImportedEntry struct {
	validate.Subject
	api.ReputationInput
	LastUpdated time.Time
	// Recovered says that the score includes the recovery up to now, as a dump's does.
	Recovered bool
	// TTL is how much longer it lives, or 0 for as long as a new entry.
	TTL time.Duration
}

// CheckImported returns why an entry cannot be imported, or nil.
func (s *Service) CheckImported(entry ImportedEntry) error {
	var p validate.Problems
	p.Subject(entry.Subject)
	checkReputation(&p, entry.ReputationInput)
	p.AddIf(entry.LastUpdated.Unix() <= 0, "lastupdated", validate.IsRequired)
	return p.Err()
}

// ImportReputations stores checked entries with their own times, and returns how
// many. It leaves out those that are no newer than ours, so that it can be repeated.
func (s *Service) ImportReputations(ctx context.Context, entries []ImportedEntry) (imported int, err error) {
	err = s.engine.Change(ctx, func(change engine.Change) error {
		var p validate.Problems
		imported = 0
		now, newest := change.Now.UnixMilli(), map[ledger.Object]int64{}
		for _, entry := range entries {
			object := change.View.Object(p.Subject(entry.Subject))
			wanted := checkReputation(&p, entry.ReputationInput).Written(now)
			wanted.Updated = entry.LastUpdated.UnixMilli()
			if !entry.Recovered {
				wanted.AsOf = wanted.Updated
			}
			if entry.TTL > 0 {
				wanted.Expires = now + min(entry.TTL.Milliseconds(), score.EntryLifetime)
			}
			ours, _ := change.View.Reputation(object, now)
			if wanted.Updated <= max(ours.Updated, newest[object]) {
				continue
			}
			if deleted, err := deletedSince(change, object, wanted.Updated); err != nil {
				return err
			} else if !deleted {
				newest[object] = wanted.Updated
				change.Log(object.Entry(event.ReputationChange{Set: &wanted}))
				imported++
			}
		}
		return p.Err()
	})
	return imported, err
}

// deletedSince reports whether an address's entry was deleted or forgiven here after a time
// in milliseconds. A repeated import must not undo that. Only recent history is searched.
func deletedSince(change engine.Change, object ledger.Object, since int64) (bool, error) {
	if !object.Prefix.IsValid() || change.View.LastSeq(object.Prefix.Addr()) == 0 {
		return false, nil
	}
	const recentEntries = 200
	chain, err := change.Tx.Chain(object.Prefix.Addr(), change.View.LastSeq(object.Prefix.Addr()), recentEntries, recentEntries)
	for i := range chain {
		if entry := &chain[i]; entry.Reputation != nil {
			return entry.Reputation.Deletes() && entry.ReceivedAt.UnixMilli() > since, nil
		}
	}
	return false, err
}
