// Package feeds fills feeds with entries, from downloads and uploads.
package feeds

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/outbound"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

const (
	fetchTimeout = 2 * time.Minute
	fetchLease   = fetchTimeout + time.Minute
	// After a failure a feed is tried again this soon, unless its period is shorter.
	fetchRetry = 5 * time.Minute
)

// Service is safe for concurrent use.
type Service struct {
	store  *store.Store
	engine *engine.Engine
	admin  *admin.Feeds
	client *http.Client
	logger *slog.Logger
	// parseSlots limits how many files are parsed at once, since each may take much memory.
	parseSlots chan struct{}
	fetching   sync.WaitGroup
}

// New returns a service. allowPrivate lets it fetch from private addresses.
func New(db *store.Store, eng *engine.Engine, settings *admin.Feeds, allowPrivate bool, logger *slog.Logger) *Service {
	return &Service{store: db, engine: eng, admin: settings, client: outbound.NewClient(allowPrivate), logger: logger, parseSlots: make(chan struct{}, 4)}
}

// claim leases the feeds with a URL that pick selects, so that no other process finds them due.
func (s *Service) claim(ctx context.Context, pick func(entity.Feed) bool) (claimed []entity.Feed, err error) {
	readFeeds := func(tx *store.Tx) (err error) {
		claimed, err = store.Feeds.All(tx)
		claimed = slices.DeleteFunc(claimed, func(row entity.Feed) bool { return row.URL == "" || !pick(row) })
		return err
	}
	if err := s.store.Read(ctx, readFeeds); err != nil || len(claimed) == 0 {
		return nil, err
	}
	err = s.store.Write(ctx, func(tx *store.Tx) error {
		err := readFeeds(tx)
		for i := 0; err == nil && i < len(claimed); i++ {
			claimed[i].DueAt = s.engine.Now().Add(fetchLease)
			err = store.Feeds.Update(tx, claimed[i])
		}
		return err
	})
	return claimed, err
}

func (s *Service) isDue(row entity.Feed) bool { return !row.DueAt.After(s.engine.Now()) }

// StartDue starts fetching the feeds that are due. [Service.Wait] waits for them.
func (s *Service) StartDue(ctx context.Context) error {
	if len(s.engine.View().Feeds) == 0 {
		return nil
	}
	claimed, err := s.claim(ctx, s.isDue)
	for i := 0; err == nil && i < len(claimed); i++ {
		s.fetching.Go(func() {
			if _, err := s.refresh(ctx, claimed[i]); err != nil && ctx.Err() == nil {
				s.logger.Warn("cannot store a feed", "feed", claimed[i].Name, "error", err)
			}
		})
	}
	return err
}

// Wait returns when the fetches that StartDue began have ended.
func (s *Service) Wait() { s.fetching.Wait() }

// RefreshAll fetches the feeds that are due, or with force all, and returns how many succeeded.
func (s *Service) RefreshAll(ctx context.Context, force bool) (refreshed int64, err error) {
	claimed, err := s.claim(ctx, func(row entity.Feed) bool { return force || s.isDue(row) })
	for i := 0; err == nil && i < len(claimed); i++ {
		var succeeded bool
		succeeded, err = s.refresh(ctx, claimed[i])
		if succeeded {
			refreshed++
		}
	}
	return refreshed, err
}

// Refresh fetches one feed now. A failed fetch is reported in the feed's LastError, not as an error.
func (s *Service) Refresh(ctx context.Context, caller auth.Caller, id int64) (api.Feed, error) {
	feed, err := s.admin.Get(ctx, id)
	if err != nil {
		return feed, err
	} else if feed.URL == "" {
		return feed, validate.Invalid("url", "is not set: this feed takes uploads")
	}
	if err := s.store.Write(ctx, func(tx *store.Tx) error {
		return auth.Audit(tx, s.engine.Now(), caller, "feed", "refreshed", strconv.FormatInt(id, 10), api.Ref{ID: id, Name: feed.Name})
	}); err != nil {
		return feed, err
	}
	claimed, err := s.claim(ctx, func(row entity.Feed) bool { return row.ID == id })
	if err == nil && len(claimed) == 1 {
		_, err = s.refresh(ctx, claimed[0])
	}
	if err != nil {
		return feed, err
	}
	return s.admin.Get(ctx, id)
}

// refresh keeps the last good copy if the fetch fails. A failed fetch is not returned as an error.
func (s *Service) refresh(ctx context.Context, claimed entity.Feed) (succeeded bool, err error) {
	content, header, failure := s.fetch(ctx, claimed)
	if ctx.Err() != nil {
		return false, ctx.Err()
	} else if failure != nil {
		// The cause is not logged: it may quote a response that echoes a secret in the URL.
		s.logger.Warn("a feed failed; keeping its last good copy. Its last_error says why", "feed", claimed.Name)
	}
	return failure == nil, s.engine.Change(ctx, func(change engine.Change) error {
		row, err := store.Feeds.Get(change.Tx, claimed.ID)
		if errors.Is(err, store.ErrNotFound) || err == nil && !row.ReadsLike(&claimed) {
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
		row.DueAt = change.Now.Add(wait)
		if content != nil {
			row.ETag, row.LastModified = store.Printable(header.Get("ETag")), store.Printable(header.Get("Last-Modified"))
			if err := content.replace(change, &row); err != nil {
				return err
			}
		}
		return store.Feeds.Update(change.Tx, row)
	})
}

// fetch returns no content if the feed has not changed.
func (s *Service) fetch(ctx context.Context, row entity.Feed) (*feedContent, http.Header, error) {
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
	response, err := s.client.Do(request)
	if err != nil {
		return nil, nil, outbound.WithoutURL(err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode == http.StatusNotModified && row.ETag+row.LastModified != "" {
		return nil, nil, nil
	} else if response.StatusCode != http.StatusOK {
		return nil, nil, fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	content, err := s.parse(response.Body, row.Column, row.KeepSpecialUse)
	if err != nil {
		return nil, nil, err
	}
	// A server in trouble may answer 200 with nothing, which would expose all that the feed protects.
	if row.Use == api.FeedAllow && len(content.blob) == 0 {
		return nil, nil, errors.New("it has no entry, which an allow feed must have")
	}
	return &content, response.Header, nil
}
