package ledger

import (
	"iter"
	"math"
	"net/netip"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// NoCategory is the category of a cell that only links an address's other events into its history.
const NoCategory = 0

// storedCell is the state of one address in one category, in 24 bytes without a pointer.
type storedCell struct {
	// weight and at are those of the tally's newest point.
	weight float64
	at     uint32
	// received is when the newest log entry of the cell was received.
	received uint32
	// bits holds that entry's number, then two flags, then the newest point's count.
	bits uint64
}

const (
	countMask = score.MaxCount
	// These say where the tally's older points are, if it has any.
	hasPacked = 1 << 16
	hasSeries = 1 << 17
	seqShift  = 18
)

// This does not compile unless all packed points fit in a tail.
const _ uint = ordered.MaxTail - score.MaxPacked

func (c *storedCell) lastSeq() int64 { return int64(c.bits >> seqShift) }

func (c *storedCell) setLastSeq(seq int64) { c.bits = uint64(seq)<<seqShift | c.bits&(1<<seqShift-1) }

// setNewest stores all of a tally that belongs in the cell itself.
func (c *storedCell) setNewest(tally score.Tally) {
	c.weight, c.at = tally.Newest.Weight, tally.Newest.At
	c.bits = c.bits>>seqShift<<seqShift | uint64(min(tally.Newest.Count, countMask))
	if tally.Packed != "" {
		c.bits |= hasPacked
	}
	if tally.Series != nil {
		c.bits |= hasSeries
	}
}

func (c *storedCell) tally(key ordered.Key, cells ordered.Snapshot[storedCell], series ordered.Snapshot[*score.Series]) score.Tally {
	tally := score.Tally{Newest: score.Point{Weight: c.weight, At: c.at, Count: uint32(c.bits & countMask)}}
	if c.bits&hasPacked != 0 {
		tally.Packed = cells.Tail(key)
	} else if c.bits&hasSeries != 0 {
		tally.Series, _ = series.Get(key)
	}
	return tally
}

func (l *Ledger) tally(key ordered.Key, c *storedCell) score.Tally {
	return c.tally(key, l.cells.Snapshot, l.series.Snapshot)
}

// setTally takes a cell from [ordered.Map.Upsert], which the caller must not use afterwards.
func (l *Ledger) setTally(key ordered.Key, c *storedCell, tally score.Tally) {
	before := c.bits
	c.setNewest(tally)
	if tally.Series != nil {
		*l.series.Upsert(key) = tally.Series
	} else if before&hasSeries != 0 {
		l.series.Delete(key)
	}
	if tally.Packed != "" || before&hasPacked != 0 {
		l.cells.SetTail(key, tally.Packed)
	}
}

// addToCell links an entry into its address's history, and adds a report to the score if it counts.
func (l *Ledger) addToCell(entry *event.Entry, counts bool) {
	category, received := int64(NoCategory), entry.ReceivedAt.Unix()
	if entry.Kind == event.Report {
		category = entry.SubjectID
	}
	key := ipnet.MapKey(entry.Addr, uint32(category))
	l.cells.Renew(key)
	c := l.cells.Upsert(key)
	c.setLastSeq(entry.Seq)
	c.received = max(c.received, uint32(received))
	if entry.Kind != event.Report || !counts {
		return
	}
	curve := l.Settings.Curve(category)
	tally := l.tally(key, c).Trim(curve, received)
	if at := entry.Time().Unix(); curve.Counts(received - at) {
		tally = tally.Add(curve, at, entry.Weight)
	}
	l.setTally(key, c, tally)
}

// Cell is the state of one address in one category.
type Cell struct {
	state  *State
	key    ordered.Key
	stored *storedCell
}

// Addr returns the address.
func (c Cell) Addr() netip.Addr { return ipnet.AddrOf(c.key) }

// Category returns the id of the category, or [NoCategory].
func (c Cell) Category() int64 { return int64(c.key.Slot) }

// Received returns when the cell's newest event was received.
func (c Cell) Received() int64 { return int64(c.stored.received) }

func (c Cell) tally() score.Tally { return c.stored.tally(c.key, c.state.cells, c.state.series) }

// Score returns the score at a time.
func (c Cell) Score(now int64) float64 {
	return c.tally().At(c.state.Settings.Curve(c.Category()), now)
}

// Until returns the first time from now on at which the rounded score is below least, which must be positive.
func (c Cell) Until(now int64, least score.Cents) int64 {
	return c.tally().Until(c.state.Settings.Curve(c.Category()), now, least)
}

// Cells yields the cells in a region, in order of address and category.
func (s *State) Cells(region netip.Prefix) iter.Seq[Cell] {
	return func(yield func(Cell) bool) {
		for key, stored := range s.cells.Between(ipnet.KeyRange(region)) {
			if !yield(Cell{s, key, stored}) {
				return
			}
		}
	}
}

// Cell returns the cell of an address in a category, which has no score if there is none.
func (s *State) Cell(addr netip.Addr, category int64) Cell {
	return s.cellAt(ipnet.MapKey(addr, uint32(category)))
}

var emptyCell storedCell

func (s *State) cellAt(key ordered.Key) Cell {
	for _, stored := range s.cells.Between(key, key) {
		return Cell{s, key, stored}
	}
	return Cell{s, key, &emptyCell}
}

// CellCount counts the combinations of address and category held in memory.
func (s *State) CellCount() int { return s.cells.Len() }

// LastSeq returns the newest log entry of an address, or 0.
func (s *State) LastSeq(addr netip.Addr) (seq int64) {
	for _, c := range s.cells.Between(ipnet.KeyRange(ipnet.Host(addr))) {
		seq = max(seq, c.lastSeq())
	}
	return seq
}

// Addresses yields every address held in memory, in order.
func (s *State) Addresses(yield func(netip.Addr) bool) {
	var last netip.Addr
	for key := range s.cells.All() {
		addr := ipnet.AddrOf(key)
		if addr != last && !yield(addr) {
			return
		}
		last = addr
	}
}

// ChangedCells yields the address and category of each cell that differs from an earlier state's.
func (s *State) ChangedCells(earlier *State) iter.Seq2[netip.Addr, int64] {
	return func(yield func(netip.Addr, int64) bool) {
		for key := range ordered.Changed(earlier.cells, s.cells) {
			if !yield(ipnet.AddrOf(key), int64(key.Slot)) {
				return
			}
		}
	}
}

// LongestLasting returns, for each category, the cell within some ranges whose end is latest,
// if that has not come. The ranges are in order. end may depend on the cell's witnesses.
// Results are cached, so the work does not grow with the cells.
func (s *State) LongestLasting(ranges []netipx.IPRange, expiry ordered.Expiry, end func(Cell) int64) []Cell {
	var found []ordered.Ending
	for _, span := range ranges {
		found = s.cells.Latest(ipnet.MapKey(span.From(), 0), ipnet.MapKey(span.To(), math.MaxUint32), &expiry,
			func(key ordered.Key, stored *storedCell) int64 { return end(Cell{s, key, stored}) }, found)
	}
	cells := make([]Cell, len(found))
	for i, longest := range found {
		cells[i] = s.cellAt(longest.Key)
	}
	return cells
}

// CountAddresses takes the census of the addresses in a prefix, each of which ends with its last
// cell. Results are cached as in [State.LongestLasting].
func (s *State) CountAddresses(prefix netip.Prefix, expiry ordered.Expiry, end func(Cell) int64, into *ordered.Census) {
	first, last := ipnet.KeyRange(prefix)
	s.cells.Count(first, last, &expiry, func(key ordered.Key, stored *storedCell) int64 { return end(Cell{s, key, stored}) }, into)
}
