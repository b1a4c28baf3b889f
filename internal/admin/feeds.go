package admin

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	defaultRefreshSeconds = 3600
	maxRefreshSeconds     = 366 * 24 * 3600
)

// Feeds manages the settings of feeds. The package feeds fills them with entries.
type Feeds struct {
	*Collection[entity.Feed, api.FeedInput, api.Feed]
}

func (s *Service) feeds() *Feeds {
	return &Feeds{&Collection[entity.Feed, api.FeedInput, api.Feed]{
		service: s, kind: "feed", table: store.Feeds, notice: event.FeedChanged,
		blank: func(now time.Time) entity.Feed {
			return entity.Feed{Use: api.FeedBlock, RefreshSeconds: defaultRefreshSeconds, CreatedAt: now}
		},
		merge:       mergeFeed,
		show:        s.showFeed,
		redact:      func(feed *api.Feed) { feed.URL, feed.FirstSkipped, feed.LastError = outbound.Origin(feed.URL), "", "" },
		afterDelete: func(tx *store.Tx, row entity.Feed) error { return tx.SetBlob(store.FeedBlob(row.ID), nil) },
	}}
}

func mergeFeed(b *engine.Batch, row *entity.Feed, in api.FeedInput, p *validate.Problems) {
	before := *row
	validate.Assign(&row.Name, in.Name)
	validate.Assign(&row.Use, in.Use)
	validate.Assign(&row.RefreshSeconds, in.RefreshSeconds)
	validate.Assign(&row.KeepSpecialUse, in.KeepSpecialUse)
	validate.Assign(&row.Column, in.Column)
	if in.URL.Present {
		row.URL = ""
		validate.Assign(&row.URL, in.URL.Value)
	}
	p.Name("name", row.Name)
	p.AddIf(slices.ContainsFunc(b.View.Feeds, func(other *rules.Feed) bool { return other.Name == row.Name && other.ID != row.ID }), "name", validate.IsTaken)
	p.AddIf(row.Use != api.FeedBlock && row.Use != api.FeedAllow, "use", "must be block or allow")
	p.Between("refresh_seconds", float64(row.RefreshSeconds), 1, maxRefreshSeconds)
	p.Length("column", row.Column, api.MaxNameLength)
	if row.URL != "" {
		p.URL("url", row.URL)
	}
	if !row.ReadsLike(&before) || row.RefreshSeconds != before.RefreshSeconds {
		row.ETag, row.LastModified, row.LastError, row.DueAt = "", "", "", time.Time{}
	}
}

func (s *Service) showFeed(view *verdict.View, row entity.Feed) api.Feed {
	age := s.engine.Now().Sub(cmp.Or(row.SucceededAt, row.CreatedAt))
	feed := api.Feed{
		ID: row.ID, Name: row.Name, Use: row.Use, URL: row.URL, RefreshSeconds: row.RefreshSeconds, KeepSpecialUse: row.KeepSpecialUse, Column: row.Column,
		SkippedLines: row.SkippedLines, FirstSkipped: row.FirstSkipped, LastSuccessAt: present.TimeOrNil(row.SucceededAt), LastError: row.LastError,
		Stale: row.URL != "" && age > 2*time.Duration(row.RefreshSeconds)*time.Second, CreatedAt: present.Time(row.CreatedAt),
	}
	if loaded := view.Feed(row.ID); loaded != nil {
		feed.Entries, feed.DroppedSpecialUse = len(loaded.Entries), loaded.Dropped
	}
	return feed
}

// Update changes the fields that in has.
func (f *Feeds) Update(ctx context.Context, caller auth.Caller, id int64, in api.FeedInput) (api.Feed, error) {
	if _, err := f.Collection.Update(ctx, caller, id, in); err != nil {
		return api.Feed{}, err
	}
	// Read it again: the counts of entries depend on the new settings.
	return f.Get(ctx, id)
}
