package feeds

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
)

// editing is a transaction on one feed, whose row is saved at its end.
type editing struct {
	engine.Change
	row *entity.Feed
	// recent is what the copy in force has yet to be compared with. It is nil if that copy is to stay.
	recent *recentReports
}

// edit runs change in a transaction. mayReplace says whether that can put other entries in force.
func (s *Service) edit(ctx context.Context, id int64, mayReplace bool, change func(editing) error) error {
	var recent *recentReports
	if mayReplace {
		// Before the transaction, so that no write waits for it. It is only a figure, so a failure stops nothing.
		recent, _ = s.readRecentReports(ctx)
	}
	return s.engine.Change(ctx, func(c engine.Change) error {
		row, err := admin.RequestedRow(c.Tx, store.Feeds, id)
		if err != nil {
			return err
		}
		if err := change(editing{c, &row, recent}); err != nil {
			return err
		}
		return store.Feeds.Update(c.Tx, row)
	})
}

func audit(tx *store.Tx, now time.Time, caller auth.Caller, action string, id int64, name string) error {
	return auth.Audit(tx, now, caller, "feed", action, strconv.FormatInt(id, 10), api.Ref{ID: id, Name: name})
}

// setEntries logs a notice only if they have changed.
func (e editing) setEntries(digest string, blob []byte) error {
	if digest == e.row.Digest {
		return nil
	}
	// The first copy is compared with the reports from before it too.
	if old := e.View.Feed(e.row.ID); old != nil && e.recent != nil && e.row.Digest != "" {
		e.row.Foresight, e.row.ComparedTo = e.recent.foresight(e.row, old, e.Now), e.recent.last
	}
	e.row.Digest = digest
	e.Log(event.Entry{Kind: event.FeedChanged, SubjectID: e.row.ID})
	return e.Tx.SetBlob(store.FeedBlob(e.row.ID), blob)
}

// accept puts a copy in force, in place of any that waits.
func (e editing) accept(next content) error {
	row := e.row
	row.Format, row.Size, row.SkippedLines, row.FirstSkipped = next.Format, &next.Size, next.SkippedLines, next.FirstSkipped
	row.SucceededAt, row.Expired = e.Now, false
	if row.Held != nil {
		row.Held = nil
		if err := e.Tx.SetBlob(store.HeldFeedBlob(row.ID), nil); err != nil {
			return err
		}
	}
	return e.setEntries(next.Digest, next.blob)
}

// offer accepts a fetched copy, or holds it for approval.
func (e editing) offer(next content) error {
	row, reason := e.row, ""
	if row.HoldBigChanges && row.Size != nil {
		reason = bigChange(*row.Size, next.Size)
	}
	if reason == "" {
		return e.accept(next)
	}
	earlier := row.Held
	row.Held = &entity.HeldCopy{FeedCopy: next.FeedCopy, Reason: reason, Since: e.Now}
	if earlier != nil {
		row.Held.Since = earlier.Since
	} else if err := audit(e.Tx, e.Now, auth.Caller{}, "held", row.ID, row.Name); err != nil {
		return err
	}
	if earlier != nil && earlier.Digest == next.Digest {
		return nil
	}
	return e.Tx.SetBlob(store.HeldFeedBlob(row.ID), next.blob)
}

// Approve puts the update that waits in force.
func (s *Service) Approve(ctx context.Context, caller auth.Caller, id int64, in api.FeedApproval) (api.Feed, error) {
	if err := s.edit(ctx, id, true, func(e editing) error {
		held := e.row.Held
		switch {
		case held == nil:
			return &api.Error{Code: api.CodeNotHeld, Message: "no update of this feed waits for approval"}
		case in.Digest != "" && in.Digest != held.Digest:
			return &api.Error{Code: api.CodeNotHeld, Message: "another update has taken that one's place: " + held.Reason}
		}
		blob, err := e.Tx.Blob(store.HeldFeedBlob(id))
		if err != nil {
			return err
		}
		if rules.FeedDigest(blob) != held.Digest {
			return &api.Error{Code: api.CodeNotHeld, Message: "the update that waits is damaged; turn hold_big_changes off and on to fetch it anew"}
		}
		return cmp.Or(e.accept(content{held.FeedCopy, blob}), audit(e.Tx, e.Now, caller, "approved", id, e.row.Name))
	}); err != nil {
		return api.Feed{}, err
	}
	return s.admin.Get(ctx, id)
}

// hasRunOut needs an attempt that has failed or is held, so that an outage of our own empties no feed.
func (s *Service) hasRunOut(row *entity.Feed) bool {
	if row.ExpireAfterSeconds == nil || row.Expired || row.SucceededAt.IsZero() || row.LastError == "" && row.Held == nil {
		return false
	}
	return s.engine.Now().Sub(row.SucceededAt) >= time.Duration(*row.ExpireAfterSeconds)*time.Second
}

func (s *Service) expire(ctx context.Context, id int64) error {
	name := ""
	err := s.edit(ctx, id, true, func(e editing) error {
		name = "" // an earlier try may have set it
		if !s.hasRunOut(e.row) {
			return nil // another process was quicker
		}
		name, e.row.Expired = e.row.Name, true
		// Without these, a publisher that is back would answer that nothing has changed.
		e.row.ETag, e.row.LastModified, e.row.Answers = "", "", nil
		return cmp.Or(e.setEntries(rules.FeedDigest(nil), nil), audit(e.Tx, e.Now, auth.Caller{}, "expired", id, name))
	})
	if err == nil && name != "" {
		s.opts.Logger.Warn("a feed has had no good copy for expire_after_seconds, and is now empty", "feed", name)
	}
	return err
}
