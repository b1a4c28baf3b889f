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

// feedContent is a parsed feed file. blob holds its entries as they are stored.
type feedContent struct {
	blob         []byte
	skipped      int64
	firstSkipped string
}

func (s *Service) parse(file io.Reader, column string, keepWide bool) (content feedContent, err error) {
	s.parseSlots <- struct{}{}
	defer func() { <-s.parseSlots }()
	skip := func(skip listfile.Skip) {
		content.skipped++
		if content.skipped == 1 {
			content.firstSkipped = store.Printable(skip.String())
		}
	}
	var entries []netip.Prefix
	err = listfile.Reader{Column: column, OnSkip: skip, OnEntry: func(entry listfile.Entry) {
		before := len(entries)
		entries = entry.AppendPrefixes(entries)
		// Skip a very wide range now: once it is stored as several prefixes, each may look narrow enough.
		if len(entries) > before+1 && !keepWide && ipnet.SpansTooMuch(entry.Range) {
			entries = entries[:before]
			skip(listfile.Skip{Line: entry.Line, Text: entry.Range.String(), Cause: "a range wider than /8 (IPv6: /16)"})
		}
	}}.Read(file)
	if err == nil {
		// Two sets, so that a wide entry, which may be dropped later, absorbs no narrow one.
		narrow, wide := ipnet.SplitTooWide(entries)
		content.blob, err = append(ipnet.NewSet(narrow), ipnet.NewSet(wide)...).MarshalBinary()
	}
	return content, err
}

// replace stores c as the feed's entries, and logs a notice only if they have changed. The caller saves row.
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
	feed, err := s.admin.Get(ctx, id)
	if err != nil {
		return feed, err
	}
	content, err := s.parse(file, feed.Column, feed.KeepSpecialUse)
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
	return s.admin.Get(ctx, id)
}
