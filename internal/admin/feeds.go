package admin

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/preset"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Feeds manages the settings of feeds. The package feeds fills them with entries.
type Feeds struct {
	*Collection[entity.Feed, api.FeedInput, api.Feed]
}

func (s *Service) feeds() *Feeds {
	return &Feeds{&Collection[entity.Feed, api.FeedInput, api.Feed]{
		service: s, kind: "feed", table: store.Feeds, notice: event.FeedChanged,
		blank:  func(now time.Time) entity.Feed { return entity.Feed{Use: api.FeedBlock, CreatedAt: now} },
		merge:  mergeFeed,
		show:   s.showFeed,
		redact: func(feed *api.Feed) { feed.URL, feed.FirstSkipped, feed.LastError = outbound.Origin(feed.URL), "", "" },
		afterUpdate: func(change engine.Change, before, after entity.Feed) error {
			if before.Held == nil || after.Held != nil {
				return nil
			}
			return change.Tx.SetBlob(store.HeldFeedBlob(after.ID), nil)
		},
		afterDelete: func(tx *store.Tx, row entity.Feed) error {
			return cmp.Or(tx.SetBlob(store.FeedBlob(row.ID), nil), tx.SetBlob(store.HeldFeedBlob(row.ID), nil))
		},
	}}
}

func (s *Service) showFeed(view *verdict.View, row entity.Feed) api.Feed {
	age, isFetched := s.engine.Now().Sub(cmp.Or(row.SucceededAt, row.CreatedAt)), row.Source() != api.SourceUpload
	feed := api.Feed{
		ID: row.ID, Name: row.Name, Use: row.Use, URL: shownURL(&row), RefreshSeconds: row.RefreshSeconds, KeepSpecialUse: row.KeepSpecialUse, Column: row.Column,
		SkippedLines: row.SkippedLines, FirstSkipped: row.FirstSkipped, LastSuccessAt: present.TimeOrNil(row.SucceededAt), LastError: row.LastError,
		Stale: isFetched && age > 2*time.Duration(row.RefreshSeconds)*time.Second, CreatedAt: present.Time(row.CreatedAt),

		Source: row.Source(), Preset: row.Preset, Where: map[string]string{}, HeaderNames: append([]string{}, slices.Sorted(maps.Keys(row.Headers))...),
		Hostnames: append([]string{}, row.Hostnames...), Countries: append([]string{}, row.Countries...), ASNs: append([]int64{}, row.ASNs...),
		ExpireAfterSeconds: row.ExpireAfterSeconds, HoldBigChanges: row.HoldBigChanges, PolicyIDs: []int64{},
		Format: row.Format, NextFetchAt: present.TimeOrNil(row.DueAt), Expired: row.Expired,
	}
	maps.Copy(feed.Where, row.Where)
	if held := row.Held; held != nil {
		feed.Held = &api.HeldUpdate{Digest: held.Digest, Reason: held.Reason, Entries: held.Size.Entries, Since: present.Time(held.Since)}
	}
	if loaded := view.Feed(row.ID); loaded != nil {
		feed.Entries, feed.DroppedSpecialUse = loaded.Entries.Len(), loaded.Dropped
	}
	for _, policy := range view.Catalog.Policies.All() {
		if slices.Contains(policy.FeedIDs, row.ID) {
			feed.PolicyIDs = append(feed.PolicyIDs, policy.ID)
		}
	}
	return feed
}

func shownURL(row *entity.Feed) string {
	if known := preset.Named(row.Preset); row.URL == "" && known != nil && known.URLs != nil {
		return known.URLs[0]
	}
	return row.URL
}

// Create adds a feed.
func (f *Feeds) Create(ctx context.Context, caller auth.Caller, in api.FeedInput) (api.Feed, error) {
	return f.save(ctx, caller, in, func(change engine.Change) (int64, error) {
		row, err := f.create(change, caller, in)
		return row.ID, err
	})
}

// Update changes the fields that in has.
func (f *Feeds) Update(ctx context.Context, caller auth.Caller, id int64, in api.FeedInput) (api.Feed, error) {
	return f.save(ctx, caller, in, func(change engine.Change) (int64, error) {
		_, err := f.update(change, caller, id, in)
		return id, err
	})
}

// save writes a feed and its policies in one transaction.
func (f *Feeds) save(ctx context.Context, caller auth.Caller, in api.FeedInput, write func(engine.Change) (id int64, err error)) (api.Feed, error) {
	var id int64
	if err := f.service.engine.Change(ctx, func(change engine.Change) (err error) {
		if id, err = write(change); err != nil || !in.PolicyIDs.Present {
			return err
		}
		return f.service.subscribe(change, caller, id, valueOf(in.PolicyIDs))
	}); err != nil {
		return api.Feed{}, err
	}
	// Read it again: its counts and its policies follow from the new settings.
	return f.Get(ctx, id)
}

// subscribe puts a feed in some policies, and takes it out of the others.
func (s *Service) subscribe(change engine.Change, caller auth.Caller, feed int64, policyIDs []int64) error {
	policies := &change.View.Catalog.Policies
	if slices.ContainsFunc(policyIDs, func(id int64) bool { return policies.ByID(id) == nil }) {
		return validate.Invalid("policy_ids", "must be ids of policies")
	}
	for _, policy := range policies.All() {
		wanted := slices.Contains(policyIDs, policy.ID)
		if wanted == slices.Contains(policy.FeedIDs, feed) {
			continue
		}
		row := policy.Policy
		row.FeedIDs = slices.DeleteFunc(slices.Clone(row.FeedIDs), func(id int64) bool { return id == feed || change.View.Feed(id) == nil })
		if wanted {
			row.FeedIDs = slices.Sorted(slices.Values(append(row.FeedIDs, feed)))
		}
		if err := store.Policies.Update(change.Tx, row); err != nil {
			return err
		}
		difference := auth.Difference[api.Policy]{Before: showPolicy(change.View, policy.Policy), Sent: []string{"feed_ids"}}
		difference.After = difference.Before
		difference.After.FeedIDs = append([]int64{}, row.FeedIDs...)
		if err := auth.AuditRow(change, caller, event.RulesChanged, "policy", "updated", row.ID, difference); err != nil {
			return err
		}
	}
	return nil
}
