package ledger

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Decoder reads what [State.Parts] and [State.Update] have written. The zero value is ready.
type Decoder struct {
	// ledger is nil until the first part has been read.
	ledger *Ledger
	// These take the records for as long as they come in order, and are nil afterwards.
	cells     *ordered.Builder[storedCell]
	witnesses *ordered.Builder[witnessEnd]

	// A cell waits here for its points, which may go on in the next part.
	waiting bool
	key     ordered.Key
	cell    storedCell
	points  []score.Point
}

// ReadHeader returns the header of a part, or nil for a part that has only records.
func ReadHeader(part []byte) (*Header, error) {
	header, _, err := splitPart(part)
	return header, err
}

func splitPart(part []byte) (header *Header, records []byte, err error) {
	end := len(part) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(part[end:]) != crc32.ChecksumIEEE(part[:end]) {
		return nil, nil, errors.New("a part fails its checksum")
	}
	if end == 0 || part[0] != '{' {
		return nil, part[:end], nil
	}
	text, records, _ := bytes.Cut(part[:end], []byte("\n"))
	var stored storedHeader
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, nil, err
	}
	if stored.Format != format {
		return nil, nil, fmt.Errorf("it has format %d", stored.Format)
	}
	return &Header{stored.Position, stored.Settings, stored.Gaps}, records, nil
}

// ReadPart takes the next part. After an error the decoder is of no use.
func (d *Decoder) ReadPart(part []byte) error {
	header, records, err := splitPart(part)
	switch {
	case err != nil:
		return err
	case header == nil && d.ledger == nil:
		return errors.New("it has no header")
	case d.ledger == nil:
		d.ledger, d.cells, d.witnesses = &Ledger{}, &ordered.Builder[storedCell]{}, &ordered.Builder[witnessEnd]{}
	}
	if header != nil {
		d.ledger.Header = *header
	}
	for r := (recordReader{data: records}); len(r.data) > 0; {
		d.readRecord(&r)
		if r.err != nil {
			return r.err
		}
	}
	return nil
}

// Ledger returns all that was read, or nil if there was no part. It ends the decoding.
func (d *Decoder) Ledger() *Ledger {
	d.storeCell()
	d.stopBuilding()
	return d.ledger
}

func (d *Decoder) readRecord(r *recordReader) {
	switch kind, key := r.start(); kind {
	case recordCounter:
		*d.ledger.activity.Upsert(key) = counter{Reports: r.int(), LastSeq: r.int()}
	case recordThreat:
		setOrDelete(&d.ledger.threats, key, r.threat())
	case recordReputation:
		setOrDelete(&d.ledger.reputations, key, r.reputation())
	case recordEmail:
		entry := emailEntry{r.reputation(), r.text()}
		if entry.Reputation == (score.Reputation{}) {
			entry = emailEntry{}
		}
		setOrDelete(&d.ledger.emails, key, entry)
	case recordCell:
		d.storeCell()
		d.waiting, d.key, d.cell, d.points = true, key, storedCell{}, d.points[:0]
		d.cell.setLastSeq(r.int())
		d.cell.received = uint32(r.int())
		if point := r.point(); point.Count > 0 {
			d.points = append(d.points, point)
		}
	case recordPoint:
		point, count := r.point(), len(d.points)
		if !d.waiting || key != d.key || point.Count == 0 || count > 0 && point.At <= d.points[count-1].At {
			r.err = errBrokenRecord
		}
		d.points = append(d.points, point)
	case recordWitness:
		d.storeWitness(key, witnessEnd(r.int()))
	case recordNoWitnesses:
		region := ipnet.PrefixOf(key)
		if !region.IsValid() {
			r.err = errBrokenRecord
			return
		}
		d.stopBuilding()
		d.ledger.dropWitnesses(region, func(ordered.Key) bool { return true })
	default:
		r.err = fmt.Errorf("it has a record of unknown type %d", kind)
	}
}

func (d *Decoder) storeCell() {
	if !d.waiting {
		return
	}
	d.waiting = false
	l := d.ledger
	tally := score.NewTally(l.Settings.Curve(int64(d.key.Slot)), d.points)
	if d.cells != nil && d.cells.Accepts(d.key) {
		d.cell.setNewest(tally)
		d.cells.Add(d.key, d.cell, tally.Packed)
		if tally.Series != nil {
			*l.series.Upsert(d.key) = tally.Series
		}
		return
	}
	d.stopBuilding()
	c := l.cells.Upsert(d.key)
	c.setLastSeq(d.cell.lastSeq())
	c.received = d.cell.received
	l.setTally(d.key, c, tally)
}

func (d *Decoder) storeWitness(key ordered.Key, end witnessEnd) {
	if d.witnesses != nil && d.witnesses.Accepts(key) {
		d.witnesses.Add(key, end, "")
		return
	}
	d.stopBuilding()
	*d.ledger.witnesses.Upsert(key) = end
}

func (d *Decoder) stopBuilding() {
	if d.cells != nil {
		d.ledger.cells, d.ledger.witnesses = d.cells.Map(), d.witnesses.Map()
		d.cells, d.witnesses = nil, nil
	}
}
