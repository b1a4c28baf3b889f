package ledger

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/pace"
	"github.com/irdb-project/irdb/internal/score"
)

// A record is its type, its key, and its fields as varints. The types are stored: never change one.
// A threat or an iprepd entry whose fields are all 0 is a deletion.
const (
	recordCell byte = iota + 1
	// recordPoint adds a point to the cell before it, which then has none of its own.
	recordPoint
	recordCounter
	recordThreat
	recordReputation
	recordEmail
	recordWitness
	// recordNoWitnesses has the key of a prefix, and drops the witnesses read so far within it.
	recordNoWitnesses
)

// recordWriter packs records into parts. A key is written as its
// difference from the one before it in the part, which is small.
type recordWriter struct {
	buf  []byte
	last ordered.Key
	// flush takes each full part. If it is nil, there is only one part.
	flush   func(part []byte) bool
	stopped bool
	work    *pace.Work
}

func (w *recordWriter) endPart() {
	w.stopped = w.stopped || !w.flush(w.buf)
	w.buf, w.last = w.buf[:0], ordered.Key{}
}

func (w *recordWriter) start(kind byte, key ordered.Key) {
	w.work.Step()
	if len(w.buf) >= partSize && w.flush != nil {
		w.endPart()
	}
	w.buf = append(w.buf, kind)
	w.ints(int64(key.Hi-w.last.Hi), int64(key.Lo-w.last.Lo), int64(key.Slot))
	w.last = key
}

func (w *recordWriter) ints(values ...int64) {
	for _, value := range values {
		w.buf = binary.AppendVarint(w.buf, value)
	}
}

func (w *recordWriter) point(p score.Point) {
	w.ints(int64(math.Float64bits(p.Weight)), int64(p.At), int64(p.Count))
}

func (w *recordWriter) cell(cell Cell) {
	tally := cell.tally()
	w.start(recordCell, cell.key)
	w.ints(cell.stored.lastSeq(), cell.Received())
	if tally.Packed == "" && tally.Series == nil {
		w.point(tally.Newest)
		return
	}
	w.point(score.Point{})
	for point := range tally.Points() {
		w.start(recordPoint, cell.key)
		w.point(point)
	}
}

func (w *recordWriter) threat(key ordered.Key, t *Threat) {
	w.start(recordThreat, key)
	w.ints(int64(t.Score), t.Since, t.FirstSeen, t.LastIncident, t.TotalAlerts, t.CriticalAlerts, t.AutoBlocks,
		t.Block.Until, t.Block.Seconds, int64(t.Block.Score), t.Written)
}

func (w *recordWriter) witness(key ordered.Key, end witnessEnd) {
	w.start(recordWitness, key)
	w.ints(int64(end))
}

func (w *recordWriter) prefixEntry(key ordered.Key, entry *score.Reputation) {
	w.start(recordReputation, key)
	w.reputation(entry)
}

func (w *recordWriter) emailEntry(key ordered.Key, entry *emailEntry) {
	w.start(recordEmail, key)
	w.reputation(&entry.Reputation)
	w.ints(int64(len(entry.email)))
	w.buf = append(w.buf, entry.email...)
}

func (w *recordWriter) reputation(r *score.Reputation) {
	var reviewed int64
	if r.Reviewed {
		reviewed = 1
	}
	w.ints(r.Updated, r.AsOf, r.DecayAfter, r.Expires, int64(r.Score), reviewed)
}

// recordReader reads one part. After a failure it returns zeros and sets err.
type recordReader struct {
	data []byte
	last ordered.Key
	err  error
}

func (r *recordReader) start() (kind byte, key ordered.Key) {
	kind, r.data = r.data[0], r.data[1:]
	r.last = ordered.Key{Hi: r.last.Hi + uint64(r.int()), Lo: r.last.Lo + uint64(r.int()), Slot: uint32(r.int())}
	return kind, r.last
}

func (r *recordReader) int() int64 {
	value, size := binary.Varint(r.data)
	if size <= 0 {
		r.err = errBrokenRecord
		return 0
	}
	r.data = r.data[size:]
	return value
}

func (r *recordReader) point() score.Point {
	return score.Point{Weight: math.Float64frombits(uint64(r.int())), At: uint32(r.int()), Count: uint32(r.int())}
}

func (r *recordReader) threat() Threat {
	return Threat{score.Threat{
		Score: int(r.int()), Since: r.int(), FirstSeen: r.int(), LastIncident: r.int(),
		TotalAlerts: r.int(), CriticalAlerts: r.int(), AutoBlocks: r.int(),
		Block: score.TimedBlock{Until: r.int(), Seconds: r.int(), Score: int(r.int())},
	}, r.int()}
}

func (r *recordReader) reputation() score.Reputation {
	return score.Reputation{Updated: r.int(), AsOf: r.int(), DecayAfter: r.int(), Expires: r.int(), Score: int32(r.int()), Reviewed: r.int() == 1}
}

func (r *recordReader) text() string {
	length := r.int()
	if length < 0 || length > int64(len(r.data)) {
		r.err = errBrokenRecord
		return ""
	}
	text := string(r.data[:length])
	r.data = r.data[length:]
	return text
}

var errBrokenRecord = errors.New("it has a broken record")
