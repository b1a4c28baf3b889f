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
}

// Checkpoint saves the state, so that the next start need not replay the log.
// Unless force is set, it does so only when the tail of the log is long enough
// to be worth it. It returns the number of cells saved.
func (e *Engine) Checkpoint(ctx context.Context, force bool) (int, error) {
	e.checkpointing.Lock()
	defer e.checkpointing.Unlock()
	view := e.View()
	if e.opts.SkipScores || view.stale {
		return 0, nil
	}
	if !force {
		var saved int64
		if err := e.store.Read(ctx, func(tx *store.Tx) (err error) {
			saved, err = tx.CheckpointSeq()
			return err
		}); err != nil {
			return 0, err
		}
		rebuiltSince := view.epoch != e.savedEpoch
		if !rebuiltSince && view.Seq-saved <= int64(view.Pairs()/cellsPerTailEntry) {
			return 0, nil
		}
	}
	header, err := json.Marshal(checkpointHeader{Format: checkpointFormat, Position: view.Position, Basis: view.basis})
	if err != nil {
		return 0, err
	}
	if err := e.store.SaveCheckpoint(ctx, view.Seq, view.checkpointParts(header, e.pacer.start())); err != nil {
		return 0, err
	}
	e.savedEpoch = view.epoch
	return view.Pairs(), nil
}

func (s *state) checkpointParts(header []byte, pace pace) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		w := recordWriter{buf: header, pace: pace, flush: func(part []byte) bool {
			return yield(binary.LittleEndian.AppendUint32(part, crc32.ChecksumIEEE(part)))
		}}
		w.endPart()
		s.writeRecords(&w)
		w.endPart()
	}
}

func readCheckpoint(tx *store.Tx, catalog *Catalog, opts Options) (*ledger, error) {
	var l *ledger
	err := tx.ReadCheckpoint(func(part []byte) error {
		end := len(part) - crc32.Size
		if end < 0 || binary.LittleEndian.Uint32(part[end:]) != crc32.ChecksumIEEE(part[:end]) {
			return errors.New("it is damaged")
		}
		if l != nil {
			return l.readRecords(part[:end])
		}
		var header checkpointHeader
		if err := json.Unmarshal(part[:end], &header); err != nil {
			return err
		}
		l = newLedger(catalog, opts)
		switch {
		case header.Format != checkpointFormat:
			return fmt.Errorf("it has format %d", header.Format)
		case header.Basis.Cutoff != l.basis.Cutoff:
			return errors.New("it has another cut-off")
		}
		l.position, l.basis = header.Position, header.Basis
		return nil
	})
	if err != nil {
		return nil, err
	}
	if l == nil {
		return nil, errors.New("it is empty")
	}
	if inLog, err := tx.Has(l.position); err != nil || !inLog {
		return nil, cmp.Or(err, errors.New("its place in the log is gone"))
	}
	if l.adopt(catalog); !l.basis.fits(catalog) {
		return nil, errors.New("it predates a change of decay, a retraction or a rebuild")
	}
	return l, nil
}
