package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
)

// Loss is a run of entries that this process had applied and the log no longer
// has, after a restore or a failover to a standby that was behind.
type Loss struct {
	Entries    int64 `json:"entries"`
	FirstEntry int64 `json:"first_entry"`
	LastEntry  int64 `json:"last_entry"`
	// From and To span the times at which they were received. From may be too early, but never too late.
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
	// RevivedTokens holds the ids of the tokens whose revocation was among them.
	RevivedTokens []int64 `json:"revived_tokens"`
	// Stamp is that of the last entry, and is the same for all processes that lost the same run.
	Stamp int64 `json:"-"`
}

// Losses returns those since the start of the process, oldest first.
func (e *Engine) Losses() []Loss {
	if losses := e.losses.Load(); losses != nil {
		return *losses
	}
	return nil
}

func (e *Engine) noteLoss(loss Loss, before *rules.Catalog) {
	loss.RevivedTokens = []int64{}
	for _, old := range before.Tokens.All() {
		if now := e.View().Catalog.Tokens.ByName(old.Hash); !old.RevokedAt.IsZero() && now != nil && now.RevokedAt.IsZero() {
			loss.RevivedTokens = append(loss.RevivedTokens, now.ID)
		}
	}
	e.losses.Store(new(append(slices.Clip(e.Losses()), loss)))
	e.opts.Logger.Warn("the database has lost acknowledged writes, as after a restore or a failover to a standby that was behind. "+
		"Make the admin changes of that span again, such as revoking tokens",
		"entries", loss.Entries, "first_entry", loss.FirstEntry, "last_entry", loss.LastEntry,
		"from", loss.From.Format(time.RFC3339), "to", loss.To.Format(time.RFC3339), "revived_tokens", loss.RevivedTokens)
}

// trail holds the transactions that this process has applied, oldest first: all
// recent ones, and fewer and fewer of the old. It shows where another log forks off.
type trail []transaction

type transaction struct {
	// Position is that of its last entry.
	event.Position
	first int64
	at    time.Time
}

const trailLength = 8192

func (t *trail) extend(entries []event.Entry) {
	for i := range entries {
		if entry := &entries[i]; entry.Stamp != 0 {
			*t = append(*t, transaction{entry.Position(), (*t)[len(*t)-1].Seq + 1, entry.ReceivedAt})
		}
	}
	if len(*t) >= trailLength {
		t.thin()
	}
}

// thin drops every second transaction of the older half.
func (t *trail) thin() {
	kept, half := (*t)[:0], len(*t)/2
	for i, tx := range *t {
		if i >= half || i%2 == 0 {
			kept = append(kept, tx)
		}
	}
	*t = kept
}

// lossIn returns what a log lacks of the trail, or nil.
func (t trail) lossIn(tx *store.Tx) (*Loss, error) {
	survivors, high := 0, len(t)
	for survivors < high {
		middle := (survivors + high) / 2
		has, err := tx.Has(t[middle].Position)
		if err != nil {
			return nil, err
		}
		if has || t[middle].Seq <= tx.Pruned() {
			survivors = middle + 1
		} else {
			high = middle
		}
	}
	if survivors == len(t) {
		return nil, nil
	}
	firstLost, last := t[survivors], t[len(t)-1]
	// A log that ends before the lost transaction has had nothing added, so it forks at its head.
	fork := min(tx.Head().Seq, firstLost.first-1)
	if survivors > 0 && tx.Head().Seq >= firstLost.first {
		fork = t[survivors-1].Seq
	}
	loss := &Loss{Entries: last.Seq - fork, FirstEntry: fork + 1, LastEntry: last.Seq, From: firstLost.at, To: last.at, Stamp: last.Stamp}
	if survivors == 0 || fork+1 < firstLost.first {
		// The trail lacks the first lost entry, so go by the one before it.
		before, err := receivedAt(tx, fork)
		if err != nil {
			return nil, err
		}
		loss.From = cmp.Or(before, loss.From)
	}
	loss.From, loss.To = loss.From.UTC().Truncate(time.Second), loss.To.UTC().Truncate(time.Second)
	return loss, nil
}

// receivedAt returns the zero time for an entry that was pruned, and for the number 0.
func receivedAt(tx *store.Tx, seq int64) (time.Time, error) {
	entries, err := tx.Entries(seq-1, seq)
	if len(entries) == 0 {
		return time.Time{}, err
	}
	return entries[0].ReceivedAt, nil
}
