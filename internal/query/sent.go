package query

import (
	"cmp"
	"context"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/store"
)

// Some clients, such as CrowdSec's bouncers, cannot be reset: a line stays until
// they are told to remove it. So what they were sent is stored now and then, and
// a process that does not know their position can still list the lines to remove.

// SentLife is how long such a client may be told to keep a line.
const SentLife = 25 * time.Hour

// sentList is what the clients with one token may be holding.
type sentList struct {
	last *lists.Snapshot
	// departed maps the lines to remove at a full resend to when each was first found missing.
	departed map[netip.Prefix]time.Time
	// saved is the cursor of the list that was last stored.
	saved   string
	savedAt time.Time
}

type sentLists struct {
	sync.Mutex
	byToken map[int64]*sentList
}

const sentBlobPrefix = "sent/"

func sentBlob(token int64) string { return sentBlobPrefix + strconv.FormatInt(token, 10) }

// Pulls holds the journal positions of such a client's last two pulls. With the zero value it gets the whole list.
type Pulls struct{ last, before lists.Mark }

// ChangesWithoutReset is Changes for a client that cannot be reset. Removed
// then names every line that it might hold and should not. It never waits.
func (s *Lists) ChangesWithoutReset(ctx context.Context, caller auth.Caller, pulls Pulls) (Changes, Pulls, error) {
	list, err := s.listOf(caller, s.engine.Lists.Current)
	if err != nil {
		return Changes{}, pulls, err
	}
	// The last answer may have been lost, so its changes are sent again. Lines that
	// came and went count too, since another replica may have sent them.
	delta, known := list.After(pulls.before)
	if !known {
		delta, known = list.After(pulls.last)
	}
	pulls = Pulls{last: list.Mark(), before: pulls.last}
	if !known {
		pulls.before = pulls.last
	}
	changes := Changes{Reset: !known, Added: slices.Values(delta.Added), Removed: delta.Removed}
	var stored ipnet.Set
	if !known {
		// If the database is down, only the journal is used.
		_ = s.store.Read(ctx, func(tx *store.Tx) error {
			blob, err := tx.Blob(sentBlob(caller.Token.ID))
			return cmp.Or(err, stored.UnmarshalBinary(blob))
		})
	}
	s.sent.Lock()
	defer s.sent.Unlock()
	if s.sent.byToken == nil {
		s.sent.byToken = map[int64]*sentList{}
	}
	sent := s.sent.byToken[caller.Token.ID]
	if sent == nil {
		sent = &sentList{last: list, departed: map[netip.Prefix]time.Time{}}
		s.sent.byToken[caller.Token.ID] = sent
	}
	if !known {
		for _, line := range slices.AppendSeq(append(stored, list.Departed()...), sent.last.Lines) {
			if _, noted := sent.departed[line]; !noted && !list.Has(line) {
				sent.departed[line] = s.engine.Now()
			}
		}
		changes.Added, changes.Removed = list.Lines, slices.DeleteFunc(slices.SortedFunc(maps.Keys(sent.departed), netip.Prefix.Compare), list.Has)
	}
	sent.last = list.Detached()
	return changes, pulls, nil
}

// SaveSent stores the lists that have changed since the last call. A long one
// waits longer between saves, unless the process is draining.
func (s *Lists) SaveSent(ctx context.Context) error {
	const linesPerSecond = 2000
	now, blobs := s.engine.Now(), map[*sentList]func(*store.Tx) error{}
	s.sent.Lock()
	maps.DeleteFunc(s.sent.byToken, func(token int64, _ *sentList) bool { return s.tokenHasEnded(token) })
	for token, sent := range s.sent.byToken {
		maps.DeleteFunc(sent.departed, func(_ netip.Prefix, found time.Time) bool { return now.Sub(found) > SentLife })
		list, departed := sent.last, slices.Collect(maps.Keys(sent.departed))
		if sent.saved != list.Cursor.String() && (s.isDraining() || now.Sub(sent.savedAt).Seconds() >= float64(list.Len()/linesPerSecond)) {
			sent.saved, sent.savedAt = list.Cursor.String(), now
			blobs[sent] = func(tx *store.Tx) error {
				// Not a true set, since a removed line may overlap a present one.
				blob, err := slices.AppendSeq(ipnet.Set(append(departed, list.Departed()...)), list.Lines).MarshalBinary()
				return cmp.Or(err, tx.SetBlob(sentBlob(token), blob))
			}
		}
	}
	s.sent.Unlock()
	var failure error
	for sent, save := range blobs {
		if err := s.store.Write(ctx, save); err != nil {
			s.sent.Lock()
			sent.saved, failure = "", err
			s.sent.Unlock()
		}
	}
	return failure
}

func (s *Lists) isDraining() bool {
	select {
	case <-s.draining:
		return true
	default:
		return false
	}
}

// DeleteUnusedSent deletes the stored lists of the tokens that have been revoked or have expired.
func (s *Lists) DeleteUnusedSent(tx *store.Tx) error {
	names, err := tx.BlobNames(sentBlobPrefix)
	for _, name := range names {
		token, _ := strconv.ParseInt(strings.TrimPrefix(name, sentBlobPrefix), 10, 64)
		if err == nil && s.tokenHasEnded(token) {
			err = tx.SetBlob(name, nil)
		}
	}
	return err
}

// tokenHasEnded is false for a token that this process has not heard of yet.
func (s *Lists) tokenHasEnded(id int64) bool {
	token := s.engine.View().Catalog.Tokens.ByID(id)
	return token != nil && token.Status(s.engine.Now()) != entity.TokenActive
}
