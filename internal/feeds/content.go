package feeds

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/listfile"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

// feedContent is a file, read.
type feedContent struct {
	blob         []byte
	skipped      int64
	firstSkipped string
}

func (s *Service) read(file io.Reader, column string, keepWide bool) (content feedContent, err error) {
	s.reading <- struct{}{}
	defer func() { <-s.reading }()
	skip := func(skip listfile.Skip) {
		content.skipped++
		if content.skipped == 1 {
			content.firstSkipped = store.Printable(skip.String())
		}
	}
	var entries []netip.Prefix
	err = listfile.Reader{Column: column, OnSkip: skip, OnEntry: func(entry listfile.Entry) {
		before := len(entries)
		// Stored as prefixes, such a range could no longer be dropped whole.
		entries = entry.AppendPrefixes(entries)
		if len(entries) > before+1 && !keepWide && ipnet.SpansTooMuch(entry.Range) {
			entries = entries[:before]
			skip(listfile.Skip{Line: entry.Line, Text: entry.Range.String(), Cause: "a range wider than /8 (IPv6: /16)"})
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
func (c feedContent) replace(change engine.Change, row *entity.Feed) error {
	row.SkippedLines, row.FirstSkipped = c.skipped, c.firstSkipped
	if digest := rules.FeedDigest(c.blob); digest != row.Digest {
		row.Digest = digest
		change.Log(event.Entry{Kind: event.FeedChanged, SubjectID: row.ID})
		return change.Tx.SetBlob(store.FeedBlob(row.ID), c.blob)
	}
	return nil
}

// Upload replaces a feed's entries with those of a file. A bad file changes nothing.
func (s *Service) Upload(ctx context.Context, caller auth.Caller, id int64, file io.Reader) (api.Feed, error) {
	feed, err := s.settings.Get(ctx, id)
	if err != nil {
		return feed, err
	}
	content, err := s.read(file, feed.Column, feed.KeepSpecialUse)
	if errors.Is(err, listfile.ErrTooLarge) {
		return feed, validate.TooLarge(api.MaxFeedBytes)
	} else if err != nil {
		return feed, validate.Invalid("file", "cannot be used: "+err.Error())
	}
	if err := s.engine.Change(ctx, func(change engine.Change) error {
		row, err := store.Feeds.Get(change.Tx, id)
		if errors.Is(err, store.ErrNotFound) {
			return validate.ErrNotFound
		} else if err != nil {
			return err
		}
		row.ETag, row.LastModified, row.LastError, row.SucceededAt = "", "", "", change.Now
		if err := content.replace(change, &row); err != nil {
			return err
		}
		if err := store.Feeds.Update(change.Tx, row); err != nil {
			return err
		}
		return auth.Audit(change.Tx, change.Now, caller, "feed", "uploaded", strconv.FormatInt(id, 10), api.Ref{ID: id, Name: row.Name})
	}); err != nil {
		return feed, err
	}
	return s.settings.Get(ctx, id)
}
