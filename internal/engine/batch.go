package engine

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Batch collects the log entries of one transaction.
type Batch struct {
	// View holds all that any process committed before this transaction.
	View *verdict.View
	// Now is the time of the transaction, to the millisecond.
	Now time.Time
	// Deliveries go in the outbox with the same transaction.
	Deliveries []store.Delivery

	engine   *Engine
	entries  []event.Entry
	metered  map[int64]metered
	threats  map[netip.Addr]ledger.Threat
	receipts receipts
	tx       *store.Tx
	marks    map[string]string
	// err fails the transaction.
	err error
}

// Mark reads a mark of the store, once for each transaction.
func (b *Batch) Mark(name string) string {
	if b.marks == nil {
		b.marks = map[string]string{}
	}
	if _, read := b.marks[name]; !read {
		value, err := b.tx.Mark(name)
		b.marks[name], b.err = value, cmp.Or(b.err, err)
	}
	return b.marks[name]
}

// Log adds an entry, filling in its number and time, and returns the number.
// An observation that is dated in the future counts as made now. An entry that
// takes its reporter past its limit starts a hold.
func (b *Batch) Log(entry event.Entry) int64 {
	b.meter(&entry)
	entry.Seq = b.View.Seq + int64(len(b.entries)) + 1
	entry.ReceivedAt = b.Now
	if !entry.ObservedAt.Before(b.Now) {
		entry.ObservedAt = time.Time{}
	}
	b.entries = append(b.entries, entry)
	return entry.Seq
}

// LogThreat is Log for an entry that changes a threat. It returns the threat
// before and after, counting the earlier entries of this batch.
func (b *Batch) LogThreat(entry event.Entry) (before, after ledger.Threat) {
	b.Log(entry)
	before, pending := b.threats[entry.Addr]
	if !pending {
		before = b.View.Threat(entry.Addr)
	}
	if b.Holds(entry.ReporterID) {
		return before, before
	}
	if b.threats == nil {
		b.threats = map[netip.Addr]ledger.Threat{}
	}
	after = before.After(&b.entries[len(b.entries)-1])
	b.threats[entry.Addr] = after
	return before, after
}

// Change is a transaction that may also write to tables. It must log a notice
// for each table that the engine keeps in memory.
type Change struct {
	*Batch
	Tx *store.Tx
}

// link points each entry at the previous one of its address.
func (b *Batch) link() {
	inBatch := make(map[netip.Addr]int64, len(b.entries))
	for i := range b.entries {
		entry := &b.entries[i]
		if !entry.Addr.IsValid() {
			continue
		}
		entry.PrevSeq = inBatch[entry.Addr]
		if entry.PrevSeq == 0 {
			entry.PrevSeq = b.View.LastSeq(entry.Addr)
		}
		inBatch[entry.Addr] = entry.Seq
	}
}
