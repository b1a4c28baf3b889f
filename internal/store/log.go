package store

import (
	"errors"
	"fmt"
	"net/netip"
	"sort"
	"strings"
	"time"
)

// Kind says what a log entry records. The numbers are stored: never change one.
type Kind int64

// Events of an address.
const (
	// KindReport has the category as its subject and the metadata as its data.
	KindReport Kind = 1
	// KindForgive has the operator's reason as its data.
	KindForgive Kind = 2
	// KindIncident has the incident, as JSON, as its data.
	KindIncident Kind = 3
	// KindThreatSet has the score, in decimal, as its data.
	KindThreatSet Kind = 4
	// KindThreatCleanup has no address. It drops the threats that are forgettable at its time.
	// Its data, if any, is the seconds of quiet after which any threat that has faded is.
	KindThreatCleanup Kind = 5
	// KindReputation changes an iprepd entry. It has no address if that is of an email address.
	KindReputation Kind = 6
)

// Notices that a table has changed, so that every process reads it again.
const (
	// KindRules covers categories, policies, retractions and rebuild requests.
	KindRules Kind = 100
	// KindAccess covers reporters, consumers, tokens, users, role mappings and webhooks.
	KindAccess Kind = 101
	// KindManualBlock has the row's id as its subject.
	KindManualBlock Kind = 102
	// KindAllowlist has the row's id as its subject.
	KindAllowlist Kind = 103
	// KindFeed has the feed's id as its subject.
	KindFeed Kind = 104
)

// Entry is a row of the log, which orders every write. Entries never change, but
// for the dates that [Tx.AcceptClock] corrects.
type Entry struct {
	// Seq counts from 1, without gaps, in the order of commit.
	Seq        int64
	Kind       Kind
	ReceivedAt time.Time
	// ObservedAt is zero when it is the same as ReceivedAt.
	ObservedAt time.Time
	Addr       netip.Addr
	// PrevSeq is the previous entry of Addr, or 0.
	PrevSeq    int64
	ReporterID int64
	SubjectID  int64
	// Weight is the reporter's trust at the time.
	Weight float64
	Data   string
	// Stamp is random on the last entry of a transaction, and 0 on the others.
	Stamp int64
}

// Position is a place in the log. Its stamp tells it from the same number in a
// log that was restored, or that lost its end in a failover.
type Position struct{ Seq, Stamp int64 }

// Position returns the place of the entry.
func (e *Entry) Position() Position { return Position{e.Seq, e.Stamp} }

// Time returns when the event happened.
func (e *Entry) Time() time.Time {
	if e.ObservedAt.IsZero() {
		return e.ReceivedAt
	}
	return e.ObservedAt
}

const logColumns = "seq, kind, received_at, observed_at, ip, prev_seq, reporter_id, subject_id, weight, stamp, data"

// Has reports whether a position is part of this log. One that was pruned is not.
func (tx *Tx) Has(position Position) (bool, error) {
	if position.Seq == 0 || position.Seq >= tx.head.Seq {
		return position.Seq == 0 || position == tx.head, nil
	}
	var stamp int64
	err := tx.queryRow("SELECT stamp FROM log WHERE seq = ?", []any{position.Seq}, &stamp)
	switch {
	case errors.Is(err, ErrNotFound) && position.Seq <= tx.pruned:
		return false, nil
	case errors.Is(err, ErrNotFound):
		return false, Gaps{{position.Seq, position.Seq}}.Fault()
	}
	return stamp == position.Stamp, err
}

func (tx *Tx) queryEntries(into []Entry, query string, args ...any) ([]Entry, error) {
	var e Entry
	targets := []any{
		&e.Seq, (*int64)(&e.Kind), millis{&e.ReceivedAt}, millis{&e.ObservedAt}, addrBytes{&e.Addr},
		&e.PrevSeq, &e.ReporterID, &e.SubjectID, &e.Weight, &e.Stamp, &e.Data,
	}
	err := tx.query(query, args, targets, func() error {
		into = append(into, e)
		return nil
	})
	return into, err
}

// Entries returns the entries after the number after, up to and with last. It
// fails with [ErrDamaged] if one is missing that was not pruned.
func (tx *Tx) Entries(after, last int64) (entries []Entry, err error) {
	const selected = "SELECT " + logColumns + " FROM log WHERE "
	if last == after+1 {
		// A range would read on into the next page, which may be damaged.
		entries, err = tx.queryEntries(nil, selected+"seq = ?", last)
	} else {
		entries, err = tx.queryEntries(make([]Entry, 0, last-after), selected+"seq > ? AND seq <= ? ORDER BY seq", after, last)
	}
	unpruned := int64(len(entries) - sort.Search(len(entries), func(i int) bool { return entries[i].Seq > tx.pruned }))
	if err == nil && unpruned != max(0, last-max(after, tx.pruned)) {
		err = &Fault{ErrDamaged, "log entries are missing"}
	}
	if errors.Is(err, ErrDamaged) {
		return nil, fmt.Errorf("reading the log from entry %d to %d: %w", after+1, last, err)
	}
	return entries, err
}

// Chain returns the entries of an address from seq backwards, up to limit. Beyond
// the first withData of them, Data may be left empty.
func (tx *Tx) Chain(addr netip.Addr, seq int64, limit, withData int) (chain []Entry, err error) {
	// MySQL's default limit on recursion.
	const step = 1000
	for seq != 0 && len(chain) < limit {
		before := len(chain)
		chain, err = tx.queryEntries(chain, `
			WITH RECURSIVE links (link, next_link, depth) AS (
				SELECT seq, prev_seq, 1 FROM log WHERE seq = ?
				UNION ALL
				SELECT seq, prev_seq, depth + 1 FROM links JOIN log ON seq = next_link WHERE depth < ?
			)
			SELECT `+strings.TrimSuffix(logColumns, "data")+` CASE WHEN depth <= ? THEN data ELSE '' END
			FROM links JOIN log ON seq = link WHERE kind < ? ORDER BY depth`, seq, min(limit-before, step), withData-before, KindRules)
		if err != nil {
			return nil, err
		}
		if len(chain) == before {
			// The linked entry was pruned, or replaced by a notice in a salvage. Search what is before it.
			return tx.queryEntries(chain, "SELECT "+logColumns+" FROM log WHERE seq < ? AND ip = ? ORDER BY seq DESC LIMIT ?",
				seq, addrBytes{&addr}, limit-before)
		}
		seq = chain[len(chain)-1].PrevSeq
	}
	return chain, nil
}

// Rebuilds returns how often a rebuild of all scores has been asked for.
func (tx *Tx) Rebuilds() (count int64, err error) {
	err = tx.queryRow("SELECT rebuilds FROM head", nil, &count)
	return count, err
}

// RequestRebuild makes every state computed so far out of date.
func (tx *Tx) RequestRebuild() error { return tx.exec("UPDATE head SET rebuilds = rebuilds + 1") }
