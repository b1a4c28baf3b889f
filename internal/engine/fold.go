package engine

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// The folded state is what the deleted start of the log adds up to: threats,
// iprepd entries, their witnesses and the counts of reports. It has the format of a checkpoint,
// with each part's length before it. Unlike a checkpoint, it is no cache.

// startOfLog returns the state before the first entry that can be replayed.
func (e *Engine) startOfLog(ctx context.Context, catalog *rules.Catalog, skipDamage bool) (l *ledger.Ledger, err error) {
	var folded int64
	err = e.store.Follow(ctx, func(tx *store.Tx) (err error) {
		if folded, err = tx.Folded(); err == nil {
			l, err = readFolded(tx, folded, catalog, &e.opts)
		}
		return err
	})
	if skipDamage && folded > 0 && errors.Is(err, store.ErrDamaged) {
		l = e.opts.newLedger(catalog)
		l.Seq, l.Gaps = folded, event.Gaps{{First: 1, Last: folded}}
		return l, nil
	}
	return l, err
}

func readFolded(tx *store.Tx, folded int64, catalog *rules.Catalog, opts *Options) (*ledger.Ledger, error) {
	if folded == 0 {
		return opts.newLedger(catalog), nil
	}
	encoded, err := tx.FoldedState()
	if err != nil {
		return nil, err
	}
	l := decodeFolded(encoded)
	if l == nil || l.Seq != folded {
		return nil, &store.Fault{Kind: store.ErrDamaged, Detail: "the state that stands for its deleted events cannot be read"}
	}
	// It holds no score, so it fits any settings.
	l.Settings = *opts.settingsOf(catalog)
	l.SetExclusions(verdict.ExclusionsOf(catalog))
	return l, nil
}

// encodeFolded ends with the length 0, which shows that nothing is missing.
func encodeFolded(l *ledger.Ledger) (encoded []byte) {
	frozen := l.Freeze()
	for part := range frozen.Parts(new(pace.Work)) {
		encoded = append(binary.AppendUvarint(encoded, uint64(len(part))), part...)
	}
	return append(encoded, 0)
}

// decodeFolded returns nil for anything but a whole encoding.
func decodeFolded(encoded []byte) *ledger.Ledger {
	var decoder ledger.Decoder
	for {
		length, size := binary.Uvarint(encoded)
		if size <= 0 || length > uint64(len(encoded)-size) {
			return nil
		}
		if length == 0 {
			return decoder.Ledger()
		}
		encoded = encoded[size:]
		if decoder.ReadPart(encoded[:length]) != nil {
			return nil
		}
		encoded = encoded[length:]
	}
}

// Fold adds the entries received before a time to the folded state, so that they
// can be deleted. The reports among them must be past the cut-off. It changes no
// verdict, but a later retraction or release does not reach what it has folded.
func (e *Engine) Fold(ctx context.Context, before time.Time) (err error) {
	defer func() { e.store.NoteDamage(err) }()
	view := e.View()
	l, err := e.startOfLog(ctx, view.Catalog, false)
	if err != nil {
		return err
	}
	start, now := l.Seq, e.Now().Unix()
	horizon := e.opts.memoryHorizon(now)
	// The view's own entry stays, as the position of every process that has caught up.
	for after, more := start, true; more && after < view.Seq-1; after += pageSize {
		entries, err := e.readPage(ctx, after, min(after+pageSize, view.Seq-1), view.Position)
		if err != nil {
			return err
		}
		if kept := slices.IndexFunc(entries, func(entry event.Entry) bool { return !entry.ReceivedAt.Before(before) }); kept >= 0 {
			entries, more = entries[:kept], false
		}
		l.ApplyWithoutScores(entries, ledger.Horizon{Silent: horizon, Now: now})
		l.DropOldActivity(now)
	}
	if l.Seq == start {
		return nil
	}
	// No entry received from before on can depend on what this frees.
	state := l.Freeze()
	l.Free(state.FindGarbage(before, horizon, new(pace.Work)), before, horizon)
	encoded := encodeFolded(l)
	return e.Change(ctx, func(change Change) error {
		folded, err := change.Tx.Folded()
		if err != nil {
			return err
		}
		continues, err := change.Tx.Has(view.Position)
		if err != nil {
			return err
		}
		if !continues || folded != start || !e.opts.settingsOf(change.View.Catalog).Equal(e.opts.settingsOf(view.Catalog)) {
			return errors.New("the log, or which events count, changed while old events were being folded; the next run does it again")
		}
		return change.Tx.Fold(l.Seq, encoded)
	})
}
