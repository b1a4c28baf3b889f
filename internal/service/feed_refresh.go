package service

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/store"
)

const (
	fetchTimeout = 2 * time.Minute
	fetchLease   = fetchTimeout + time.Minute
	// After a failure a feed is tried again this soon, unless its period is shorter.
	fetchRetry = 5 * time.Minute
)

// claim takes the feeds with a URL that pick selects, so that no other process finds them due.
func (f *Feeds) claim(ctx context.Context, pick func(store.Feed) bool) (claimed []store.Feed, err error) {
	look := func(tx *store.Tx) (err error) {
		claimed, err = store.Feeds.All(tx)
		claimed = slices.DeleteFunc(claimed, func(row store.Feed) bool { return row.URL == "" || !pick(row) })
		return err
	}
	if err := f.service.store.Read(ctx, look); err != nil || len(claimed) == 0 {
		return nil, err
	}
	err = f.service.store.Write(ctx, func(tx *store.Tx) error {
		err := look(tx)
		for i := 0; err == nil && i < len(claimed); i++ {
			claimed[i].DueAt = f.service.engine.Now().Add(fetchLease)
			err = store.Feeds.Update(tx, claimed[i])
		}
		return err
	})
	return claimed, err
}

func (f *Feeds) isDue(row store.Feed) bool { return !row.DueAt.After(f.service.engine.Now()) }

// StartDue starts fetching the feeds that are due. [Feeds.Wait] waits for them.
func (f *Feeds) StartDue(ctx context.Context) error {
	if len(f.service.engine.View().Feeds) == 0 {
		return nil
	}
	claimed, err := f.claim(ctx, f.isDue)
	for i := 0; err == nil && i < len(claimed); i++ {
		f.fetching.Go(func() {
			if _, err := f.refresh(ctx, claimed[i]); err != nil && ctx.Err() == nil {
				f.service.opts.Logger.Warn("cannot store a feed", "feed", claimed[i].Name, "error", err)
			}
		})
	}
	return err
}

// Wait returns when the fetches that StartDue began have ended.
func (f *Feeds) Wait() { f.fetching.Wait() }

// RefreshAll fetches the feeds that are due, or with force all, and returns how many worked.
func (f *Feeds) RefreshAll(ctx context.Context, force bool) (refreshed int64, err error) {
	claimed, err := f.claim(ctx, func(row store.Feed) bool { return force || f.isDue(row) })
	for i := 0; err == nil && i < len(claimed); i++ {
		var worked bool
		if worked, err = f.refresh(ctx, claimed[i]); worked {
			refreshed++
		}
	}
	return refreshed, err
}

// Refresh fetches one feed now. A failure to fetch shows in the feed, and is no error.
func (f *Feeds) Refresh(ctx context.Context, caller Caller, id int64) (api.Feed, error) {
	feed, err := f.Get(ctx, id)
	if err != nil {
		return feed, err
	} else if feed.URL == "" {
		return feed, Invalid("url", "is not set: this feed takes uploads")
	}
	if err := f.service.store.Write(ctx, func(tx *store.Tx) error {
		return Audit(tx, f.service.engine.Now(), caller, f.entity, "refreshed", strconv.FormatInt(id, 10), api.Ref{ID: id, Name: feed.Name})
	}); err != nil {
		return feed, err
	}
	claimed, err := f.claim(ctx, func(row store.Feed) bool { return row.ID == id })
	if err == nil && len(claimed) == 1 {
		_, err = f.refresh(ctx, claimed[0])
	}
	if err != nil {
		return feed, err
	}
	return f.Get(ctx, id)
}

// refresh keeps the last good copy if the fetch fails. Its error is the store's.
func (f *Feeds) refresh(ctx context.Context, claimed store.Feed) (worked bool, err error) {
	content, header, failure := f.fetch(ctx, claimed)
	if ctx.Err() != nil {
		return false, ctx.Err()
	} else if failure != nil {
		// Not the cause, which may quote an answer that echoes the URL's key.
		f.service.opts.Logger.Warn("a feed failed; keeping its last good copy. Its last_error says why", "feed", claimed.Name)
	}
	return failure == nil, f.service.engine.Change(ctx, func(change engine.Change) error {
		row, err := store.Feeds.Get(change.Tx, claimed.ID)
		if errors.Is(err, store.ErrNotFound) || err == nil && !readsAlike(&row, &claimed) {
			return nil // it was deleted or changed meanwhile
		} else if err != nil {
			return err
		}
		wait := time.Duration(row.RefreshSeconds) * time.Second
		if failure != nil {
			row.LastError, wait = store.Printable(failure.Error()), min(wait, fetchRetry)
		} else {
			row.LastError, row.SucceededAt = "", change.Now
		}
		if row.DueAt = change.Now.Add(wait); content != nil {
			row.ETag, row.LastModified = store.Printable(header.Get("ETag")), store.Printable(header.Get("Last-Modified"))
			if err := content.replace(change, &row); err != nil {
				return err
			}
		}
		return store.Feeds.Update(change.Tx, row)
	})
}

// fetch returns no content if the feed has not changed.
func (f *Feeds) fetch(ctx context.Context, row store.Feed) (*feedContent, http.Header, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, row.URL, nil)
	if err != nil {
		return nil, nil, outbound.WithoutURL(err)
	}
	for name, value := range map[string]string{"User-Agent": "irdb", "If-None-Match": row.ETag, "If-Modified-Since": row.LastModified} {
		if value != "" {
			request.Header.Set(name, value)
		}
	}
	response, err := f.client.Do(request)
	if err != nil {
		return nil, nil, outbound.WithoutURL(err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode == http.StatusNotModified && row.ETag+row.LastModified != "" {
		return nil, nil, nil
	} else if response.StatusCode != http.StatusOK {
		return nil, nil, fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	content, err := f.read(response.Body, row.Column, row.KeepSpecialUse)
	if err != nil {
		return nil, nil, err
	}
	// A server in trouble may answer 200 with nothing, which would expose all that the feed protects.
	if row.Use == api.FeedAllow && len(content.blob) == 0 {
		return nil, nil, errors.New("it has no entry, which an allow feed must have")
	}
	return &content, response.Header, nil
}
