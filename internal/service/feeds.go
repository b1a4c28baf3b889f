package service

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/netip"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listformat"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/store"
)

const (
	defaultRefreshSeconds = 3600
	maxRefreshSeconds     = 366 * 24 * 3600
)

// Feeds manages the lists that come from elsewhere.
type Feeds struct {
	*Collection[store.Feed, api.FeedInput, api.Feed]
	client *http.Client
	// reading has room for the files that are read at once, since each may take much memory.
	reading  chan struct{}
	fetching sync.WaitGroup
}

func (s *Service) feeds() *Feeds {
	return &Feeds{reading: make(chan struct{}, 4), client: outbound.NewClient(s.opts.AllowPrivate), Collection: &Collection[store.Feed, api.FeedInput, api.Feed]{
		service: s, entity: "feed", table: store.Feeds, notice: store.KindFeed,
		blank: func(now time.Time) store.Feed {
			return store.Feed{Use: api.FeedBlock, RefreshSeconds: defaultRefreshSeconds, CreatedAt: now}
		},
		merge:    mergeFeed,
		show:     s.showFeed,
		redact:   func(feed *api.Feed) { feed.URL, feed.FirstSkipped, feed.LastError = outbound.Origin(feed.URL), "", "" },
		deleting: func(tx *store.Tx, row store.Feed) error { return tx.SetBlob(store.FeedBlob(row.ID), nil) },
	}}
}

func mergeFeed(b *engine.Batch, row *store.Feed, in api.FeedInput, p *problems) {
	before := *row
	assign(&row.Name, in.Name)
	assign(&row.Use, in.Use)
	assign(&row.RefreshSeconds, in.RefreshSeconds)
	assign(&row.KeepSpecialUse, in.KeepSpecialUse)
	assign(&row.Column, in.Column)
	if in.URL.Present {
		row.URL = ""
		assign(&row.URL, in.URL.Value)
	}
	p.name("name", row.Name)
	p.addIf(slices.ContainsFunc(b.View.Feeds, func(other *engine.Feed) bool { return other.Name == row.Name && other.ID != row.ID }), "name", isTaken)
	p.addIf(row.Use != api.FeedBlock && row.Use != api.FeedAllow, "use", "must be block or allow")
	p.between("refresh_seconds", float64(row.RefreshSeconds), 1, maxRefreshSeconds)
	if p.length("column", row.Column, api.MaxNameLength); row.URL != "" {
		p.url("url", row.URL)
	}
	if !readsAlike(row, &before) || row.RefreshSeconds != before.RefreshSeconds {
		row.ETag, row.LastModified, row.LastError, row.DueAt = "", "", "", time.Time{}
	}
}

// readsAlike reports whether a download for one feed gives the other's entries too.
func readsAlike(a, b *store.Feed) bool {
	return a.URL == b.URL && a.Column == b.Column && a.KeepSpecialUse == b.KeepSpecialUse
}

func (s *Service) showFeed(view *engine.View, row store.Feed) api.Feed {
	age := s.engine.Now().Sub(cmp.Or(row.SucceededAt, row.CreatedAt))
	feed := api.Feed{
		ID: row.ID, Name: row.Name, Use: row.Use, URL: row.URL, RefreshSeconds: row.RefreshSeconds, KeepSpecialUse: row.KeepSpecialUse, Column: row.Column,
		SkippedLines: row.SkippedLines, FirstSkipped: row.FirstSkipped, LastSuccessAt: shownOrNil(row.SucceededAt), LastError: row.LastError,
		Stale: row.URL != "" && age > 2*time.Duration(row.RefreshSeconds)*time.Second, CreatedAt: shown(row.CreatedAt),
	}
	if held := view.Feed(row.ID); held != nil {
		feed.Entries, feed.DroppedSpecialUse = len(held.Entries), held.Dropped
	}
	return feed
}

// Update changes the fields that in has.
func (f *Feeds) Update(ctx context.Context, caller Caller, id int64, in api.FeedInput) (api.Feed, error) {
	if _, err := f.Collection.Update(ctx, caller, id, in); err != nil {
		return api.Feed{}, err
	}
	// The counts follow from the new settings.
	return f.Get(ctx, id)
}

// feedContent is a file, read.
type feedContent struct {
	blob         []byte
	skipped      int64
	firstSkipped string
}

func (f *Feeds) read(file io.Reader, column string, keepWide bool) (content feedContent, err error) {
	f.reading <- struct{}{}
	defer func() { <-f.reading }()
	skip := func(skip listformat.Skip) {
		if content.skipped++; content.skipped == 1 {
			content.firstSkipped = store.Printable(skip.String())
		}
	}
	var entries []netip.Prefix
	err = listformat.Reader{Column: column, OnSkip: skip, OnEntry: func(entry listformat.Entry) {
		before := len(entries)
		// Stored as prefixes, such a range could no longer be dropped whole.
		if entries = entry.AppendPrefixes(entries); len(entries) > before+1 && !keepWide && ipnet.SpansTooMuch(entry.Range) {
			entries = entries[:before]
			skip(listformat.Skip{Line: entry.Line, Text: entry.Range.String(), Cause: "a range wider than /8 (IPv6: /16)"})
		}
	}}.Read(file)
	if err == nil {
		// Kept apart, so that a wide entry that is dropped takes no other along.
		narrow, wide := ipnet.SplitTooWide(entries)
		content.blob, err = append(ipnet.NewSet(narrow), ipnet.NewSet(wide)...).MarshalBinary()
	}
	return content, err
}

// replace makes content the feed's whole list. If that is as it was, no process has to notice.
func (c feedContent) replace(change engine.Change, row *store.Feed) error {
	row.SkippedLines, row.FirstSkipped = c.skipped, c.firstSkipped
	if digest := engine.FeedDigest(c.blob); digest != row.Digest {
		row.Digest = digest
		change.Log(store.Entry{Kind: store.KindFeed, SubjectID: row.ID})
		return change.Tx.SetBlob(store.FeedBlob(row.ID), c.blob)
	}
	return nil
}

// Upload replaces a feed's entries with those of a file. A bad file changes nothing.
func (f *Feeds) Upload(ctx context.Context, caller Caller, id int64, file io.Reader) (api.Feed, error) {
	feed, err := f.Get(ctx, id)
	if err != nil {
		return feed, err
	}
	content, err := f.read(file, feed.Column, feed.KeepSpecialUse)
	if errors.Is(err, listformat.ErrTooLarge) {
		return feed, TooLarge(api.MaxFeedBytes)
	} else if err != nil {
		return feed, Invalid("file", "cannot be used: "+err.Error())
	}
	if err := f.service.engine.Change(ctx, func(change engine.Change) error {
		row, err := f.row(change.Tx, id)
		if err != nil {
			return err
		}
		row.ETag, row.LastModified, row.LastError, row.SucceededAt = "", "", "", change.Now
		if err := content.replace(change, &row); err != nil {
			return err
		}
		if err := store.Feeds.Update(change.Tx, row); err != nil {
			return err
		}
		return Audit(change.Tx, change.Now, caller, f.entity, "uploaded", strconv.FormatInt(id, 10), api.Ref{ID: id, Name: row.Name})
	}); err != nil {
		return feed, err
	}
	return f.Get(ctx, id)
}
