package engine

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/store"
)

// The folded state is what the deleted start of the log adds up to: threats,
// iprepd entries and the counts of reports. It has the format of a checkpoint,
// with each part's length before it. Unlike a checkpoint, it is no cache.

// startOfLog returns the state before the first entry that can be replayed.
func (e *Engine) startOfLog(ctx context.Context, catalog *Catalog, skipDamage bool) (l *ledger, err error) {
	var folded int64
	err = e.store.Follow(ctx, func(tx *store.Tx) (err error) {
		if folded, err = tx.Folded(); err == nil {
			l, err = readFolded(tx, folded, catalog, e.opts)
		}
		return err
	})
	if skipDamage && folded > 0 && errors.Is(err, store.ErrDamaged) {
		l = newLedger(catalog, e.opts)
		l.position.Seq, l.gaps = folded, store.Gaps{{First: 1, Last: folded}}
		return l, nil
	}
	return l, err
}

func readFolded(tx *store.Tx, folded int64, catalog *Catalog, opts Options) (*ledger, error) {
	if folded == 0 {
		return newLedger(catalog, opts), nil
	}
	encoded, err := tx.FoldedState()
	if err != nil {
		return nil, err
	}
	l := decodeFolded(encoded)
	if l == nil || l.position.Seq != folded {
		return nil, &store.Fault{Kind: store.ErrDamaged, Detail: "the state that stands for its deleted events cannot be read"}
	}
	// It holds no score, so it fits any settings.
	l.basis, l.retractions = newBasis(catalog, opts), catalog.Retractions
	return l, nil
}

// encodeFolded ends with the length 0, which shows that nothing is missing.
func encodeFolded(l *ledger) (encoded []byte) {
	frozen := l.freeze()
	for part := range frozen.parts(l.position, pace{}) {
		encoded = append(binary.AppendUvarint(encoded, uint64(len(part))), part...)
	}
	return append(encoded, 0)
}

// decodeFolded returns nil for anything but a whole encoding.
func decodeFolded(encoded []byte) *ledger {
	var reader stateReader
	for {
		length, size := binary.Uvarint(encoded)
		if size <= 0 || length > uint64(len(encoded)-size) {
			return nil
		}
		if length == 0 {
			return reader.ledger
		}
		encoded = encoded[size:]
		if reader.readPart(encoded[:length]) != nil {
			return nil
		}
		encoded = encoded[length:]
	}
}

// Fold adds the entries received before a time to the folded state, so that they
// can be deleted. The reports among them must be past the cut-off. It changes no
// verdict, but a later retraction does not reach what it has folded.
func (e *Engine) Fold(ctx context.Context, before time.Time) (err error) {
	defer func() { e.store.NoteDamage(err) }()
	view := e.View()
	l, err := e.startOfLog(ctx, view.Catalog, false)
	if err != nil {
		return err
	}
	start, now := l.position.Seq, e.Now().Unix()
	// The view's own entry stays, as the position of every process that has caught up.
	for after, more := start, true; more && after < view.Seq-1; after += pageSize {
		entries, err := e.readPage(ctx, after, min(after+pageSize, view.Seq-1), view.Position)
		if err != nil {
			return err
		}
		if kept := slices.IndexFunc(entries, func(entry store.Entry) bool { return !entry.ReceivedAt.Before(before) }); kept >= 0 {
			entries, more = entries[:kept], false
		}
		l.fold(entries, e.opts.memoryHorizon(now))
		l.dropOldActivity(now)
	}
	if l.position.Seq == start {
		return nil
	}
	l.dropExpired(before, e.opts.memoryHorizon(now))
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
		if !continues || folded != start || len(change.View.Catalog.Retractions) != len(view.Catalog.Retractions) {
			return errors.New("the log or the retractions changed while old events were being folded; the next run does it again")
		}
		return change.Tx.Fold(l.position.Seq, encoded)
	})
}

// fold is apply, but only counts the reports.
func (l *ledger) fold(entries []store.Entry, horizon int64) {
	if len(entries) == 0 {
		return
	}
	last := entries[len(entries)-1].Position()
	l.count(entries)
	l.apply(slices.DeleteFunc(entries, func(entry store.Entry) bool { return entry.Kind == store.KindReport }), horizon)
	l.position = last
}

// dropExpired drops what no entry received from the given time on can depend on.
func (l *ledger) dropExpired(from time.Time, horizon int64) {
	for key, c := range l.cells.Freeze().All() {
		if int64(c.received) < horizon {
			l.cells.Delete(key)
		}
	}
	sweep := func(key ordered.Key) { l.sweepEntry(key, from.UnixMilli()) }
	for key := range l.reputations.Freeze().All() {
		sweep(key)
	}
	for key := range l.emails.Freeze().All() {
		sweep(key)
	}
}
