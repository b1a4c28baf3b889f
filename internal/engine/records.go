package engine

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Types of record.
const (
	recordCell byte = iota + 1
	// recordPoint adds to the tally of the cell with the same key.
	recordPoint
	recordCounter
	recordThreat
	recordReputation
	recordEmail
)

func (s *state) writeRecords(w *recordWriter) {
	for key, c := range s.activity.All() {
		w.start(recordCounter, key)
		w.ints(c.Reports, c.LastSeq)
	}
	for key, t := range s.threats.All() {
		w.start(recordThreat, key)
		w.ints(int64(t.Score), t.Since, t.FirstSeen, t.LastIncident, t.TotalAlerts, t.CriticalAlerts, t.AutoBlocks,
			t.Block.Until, t.Block.Seconds, int64(t.Block.Score), t.Written)
	}
	for key, stored := range s.reputations.All() {
		w.start(recordReputation, key)
		w.reputation(stored)
	}
	for key, stored := range s.emails.All() {
		w.start(recordEmail, key)
		w.reputation(&stored.Reputation)
		w.ints(int64(len(stored.email)))
		w.buf = append(w.buf, stored.email...)
	}
	for key, c := range s.cells.All() {
		tally := tallyOf(s.series, key, c)
		w.start(recordCell, key)
		w.ints(c.lastSeq, int64(c.received))
		w.point(tally.Single)
		if tally.Series == nil {
			continue
		}
		for point := range tally.Points() {
			w.start(recordPoint, key)
			w.point(point)
		}
	}
}

func (l *ledger) readRecords(data []byte) error {
	r := recordReader{data: data}
	for r.more() {
		switch kind, key := r.start(); kind {
		case recordCounter:
			*l.activity.Upsert(key) = counter{Reports: r.int(), LastSeq: r.int()}
		case recordThreat:
			*l.threats.Upsert(key) = Threat{score.Threat{
				Score: int(r.int()), Since: r.int(), FirstSeen: r.int(), LastIncident: r.int(),
				TotalAlerts: r.int(), CriticalAlerts: r.int(), AutoBlocks: r.int(),
				Block: score.TimedBlock{Until: r.int(), Seconds: r.int(), Score: int(r.int())},
			}, r.int()}
		case recordReputation:
			*l.reputations.Upsert(key) = r.reputation()
		case recordEmail:
			*l.emails.Upsert(key) = emailEntry{r.reputation(), r.text()}
		case recordCell:
			*l.cells.Upsert(key) = cell{lastSeq: r.int(), received: uint32(r.int()), point: r.point()}
		case recordPoint:
			c := l.cells.Upsert(key)
			l.setTally(key, c, tallyOf(l.series.Snapshot, key, c).With(l.basis.curve(key.Slot), r.point()))
		default:
			return fmt.Errorf("it has a record of unknown type %d", kind)
		}
	}
	return r.err
}

// recordWriter packs checkpoint records into parts. A key is written as its
// difference from the one before it in the part, which is small.
type recordWriter struct {
	buf     []byte
	last    ordered.Key
	flush   func(part []byte) bool
	stopped bool
	pace    pace
}

func (w *recordWriter) endPart() {
	w.stopped = w.stopped || !w.flush(w.buf)
	w.buf, w.last = w.buf[:0], ordered.Key{}
}

func (w *recordWriter) start(kind byte, key ordered.Key) {
	if w.pace.step(); len(w.buf) >= partSize {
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

func (r *recordReader) more() bool { return len(r.data) > 0 && r.err == nil }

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
