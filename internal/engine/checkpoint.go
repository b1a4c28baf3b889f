package engine

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"

	"github.com/irdb-project/irdb/internal/store"
)

// A checkpoint is a cache of the log: one that is damaged, or of another
// format, is ignored. Each part ends in a CRC-32. The first part is a JSON
// header; the others hold records, each of which starts with its type.
const (
	checkpointFormat = 1
	partSize         = 512 << 10
	// A routine checkpoint waits until the log has grown by one entry for this
	// many cells. Replaying that tail costs less than loading the cells, and the
	// bytes written per report stay constant however large the state is.
	cellsPerTailEntry = 16
)

type checkpointHeader struct {
	Format   int
	Position store.Position
	Basis    basis
	Gaps     store.Gaps `json:",omitempty"`
}

// Checkpoint saves the state, so that the next start need not replay the log.
// Unless force is set, it does so only when the tail of the log is long enough
// to be worth it. It returns the number of cells saved.
func (e *Engine) Checkpoint(ctx context.Context, force bool) (int, error) {
	e.checkpointing.Lock()
	defer e.checkpointing.Unlock()
	view := e.View()
	// A state that is about to be replaced is not worth saving.
	if e.opts.SkipScores || view.stale && view.RebuildError() == nil {
		return 0, nil
	}
	if !force {
		var saved int64
		if err := e.store.Follow(ctx, func(tx *store.Tx) (err error) {
			saved, err = tx.CheckpointSeq()
			return err
		}); err != nil && !errors.Is(err, store.ErrDamaged) {
			return 0, err
		}
		rebuiltSince := view.epoch != e.savedEpoch
		if !rebuiltSince && view.Seq-saved <= int64(view.Pairs()/cellsPerTailEntry) {
			return 0, nil
		}
	}
	if err := e.store.SaveCheckpoint(ctx, view.Seq, view.parts(view.Position, e.pacer.start())); err != nil {
		return 0, err
	}
	e.savedEpoch = view.epoch
	return view.Pairs(), nil
}

// parts encodes the state. A part is good until the next.
func (s *state) parts(position store.Position, pace pace) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		// It has no field that can fail.
		header, _ := json.Marshal(checkpointHeader{Format: checkpointFormat, Position: position, Basis: s.basis, Gaps: s.gaps})
		w := recordWriter{buf: header, pace: pace, flush: func(part []byte) bool {
			return yield(binary.LittleEndian.AppendUint32(part, crc32.ChecksumIEEE(part)))
		}}
		w.endPart()
		s.writeRecords(&w)
		w.endPart()
	}
}

// stateReader decodes what [state.parts] wrote.
type stateReader struct {
	// ledger is nil until the first part has been read.
	ledger *ledger
}

func (r *stateReader) readPart(part []byte) error {
	end := len(part) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(part[end:]) != crc32.ChecksumIEEE(part[:end]) {
		return errors.New("a part fails its checksum")
	}
	if r.ledger != nil {
		return r.ledger.readRecords(part[:end])
	}
	var header checkpointHeader
	if err := json.Unmarshal(part[:end], &header); err != nil {
		return err
	}
	if header.Format != checkpointFormat {
		return fmt.Errorf("it has format %d", header.Format)
	}
	r.ledger = &ledger{position: header.Position, summary: summary{basis: header.Basis, gaps: header.Gaps}}
	return nil
}

// errOutdated says that a checkpoint is sound, but rests on settings that have changed.
var errOutdated = errors.New("it predates a change of decay, a retraction or a rebuild")

// readCheckpoint returns the checkpoint with errOutdated too.
func readCheckpoint(tx *store.Tx, catalog *Catalog, opts Options) (*ledger, error) {
	folded, err := tx.Folded()
	if err != nil {
		return nil, err
	}
	var reader stateReader
	if err := tx.ReadCheckpoint(reader.readPart); err != nil {
		return nil, err
	}
	l := reader.ledger
	switch {
	case l == nil:
		return nil, errors.New("it is empty")
	case l.basis.Cutoff != newBasis(catalog, opts).Cutoff:
		return nil, errors.New("it has another cut-off")
	}
	// If its entry is damaged, the checkpoint is the best that there is.
	inLog, err := tx.Has(l.position)
	if errors.Is(err, store.ErrDamaged) {
		inLog, err = true, nil
	}
	if err != nil || !inLog || l.position.Seq < folded {
		return nil, cmp.Or(err, errors.New("its place in the log is gone"))
	}
	l.retractions = catalog.Retractions
	l.adopt(catalog)
	if !l.basis.fits(catalog) {
		return l, errOutdated
	}
	return l, nil
}
