package engine

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"iter"
	"net/netip"
	"sync/atomic"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// Object is what an iprepd entry is about: a prefix, or else an email address.
type Object struct {
	Prefix netip.Prefix
	Email  string
}

// ObjectOf returns the object that stands for an address.
func (v *View) ObjectOf(addr netip.Addr) Object {
	return Object{Prefix: ipnet.Widen(addr, v.opts.IPv6Prefix)}
}

func (o Object) key() ordered.Key {
	if o.Prefix.IsValid() {
		return keyOf(o.Prefix.Addr(), uint32(o.Prefix.Bits()))
	}
	sum := sha256.Sum256([]byte(o.Email))
	return ordered.Key{Hi: binary.BigEndian.Uint64(sum[:]), Lo: binary.BigEndian.Uint64(sum[8:]), Slot: binary.BigEndian.Uint32(sum[16:])}
}

type emailEntry struct {
	score.Reputation
	email string
}

// ReputationEvent is the data of a [store.KindReputation] entry. With neither
// Violation nor Set, it deletes.
type ReputationEvent struct {
	Bits      int               `json:"bits,omitempty"`
	Email     string            `json:"email,omitempty"`
	Violation *score.Violation  `json:"violation,omitempty"`
	Set       *score.Reputation `json:"set,omitempty"`
	// Forgive marks a deletion that is part of forgiving an address.
	Forgive bool `json:"forgive,omitempty"`
}

// Entry returns the log entry of the event, for an object.
func (e ReputationEvent) Entry(object Object) store.Entry {
	e.Bits, e.Email = max(object.Prefix.Bits(), 0), object.Email
	return store.Entry{Kind: store.KindReputation, Addr: object.Prefix.Addr(), Weight: 1, Data: e.encode()}
}

// lastViolation spares most violations their encoding, since they come in runs of one name.
var lastViolation atomic.Pointer[encodedViolation]

type encodedViolation struct {
	violation score.Violation
	bits      int
	data      string
}

func (e ReputationEvent) encode() string {
	common := e.Violation != nil && e == ReputationEvent{Bits: e.Bits, Violation: e.Violation}
	if last := lastViolation.Load(); common && last != nil && last.violation == *e.Violation && last.bits == e.Bits {
		return last.data
	}
	data, _ := json.Marshal(e) // has no field that can fail
	if common {
		lastViolation.Store(&encodedViolation{*e.Violation, e.Bits, string(data)})
	}
	return string(data)
}

// ReputationEventOf reads an entry of the kind [store.KindReputation].
func ReputationEventOf(entry *store.Entry) (event ReputationEvent, err error) {
	err = json.Unmarshal([]byte(entry.Data), &event)
	return event, err
}

// eventReader is [ReputationEventOf] with a memory, since violations of one name all read alike.
type eventReader map[string]ReputationEvent

func (known *eventReader) read(entry *store.Entry) (event ReputationEvent, err error) {
	const most = 256
	event, found := (*known)[entry.Data]
	if found {
		return event, nil
	}
	if *known == nil || len(*known) == most {
		*known = eventReader{}
	}
	if event, err = ReputationEventOf(entry); err == nil {
		(*known)[entry.Data] = event
	}
	return event, err
}

func (l *ledger) changeReputation(entry *store.Entry) {
	event, err := l.events.read(entry)
	if err != nil || entry.Weight == 0 {
		return
	}
	key := Object{netip.PrefixFrom(entry.Addr, event.Bits), event.Email}.key()
	var stored *score.Reputation
	switch deletes := event.Violation == nil && event.Set == nil; {
	case event.Email != "" && deletes:
		l.emails.Delete(key)
	case event.Email != "":
		found := l.emails.Upsert(key)
		found.email, stored = event.Email, &found.Reputation
	case deletes:
		l.reputationSeq = entry.Seq
		l.reputations.Delete(key)
	default:
		l.reputationSeq, stored = entry.Seq, l.reputations.Upsert(key)
	}
	if event.Set != nil {
		*stored = event.Set.WrittenBy(entry.ReceivedAt.UnixMilli())
	} else if event.Violation != nil {
		*stored = stored.Add(*event.Violation, entry.ReceivedAt.UnixMilli())
	}
}

// Reputation returns an entry as it reads at a time in milliseconds, and whether
// it exists. Exceptions and the allowlist play no part.
func (v *View) Reputation(object Object, nowMillis int64) (score.Reputation, bool) {
	if object.Prefix.IsValid() {
		stored, _ := v.reputations.Get(object.key())
		return stored.At(v.opts.Recovery, nowMillis)
	}
	stored, _ := v.emails.Get(object.key())
	return stored.At(v.opts.Recovery, nowMillis)
}

// Reputations yields every entry as [View.Reputation] reads it: addresses in
// order, then email addresses.
func (v *View) Reputations(nowMillis int64) iter.Seq2[Object, score.Reputation] {
	return func(yield func(Object, score.Reputation) bool) {
		for prefix, stored := range v.addressEntries(everywhere) {
			if current, exists := stored.At(v.opts.Recovery, nowMillis); exists && !yield(Object{Prefix: prefix}, current) {
				return
			}
		}
		for _, stored := range v.emails.All() {
			if current, exists := stored.At(v.opts.Recovery, nowMillis); exists && !yield(Object{Email: stored.email}, current) {
				return
			}
		}
	}
}

// addressEntries leaves out those made under another IPv6 prefix length.
func (v *View) addressEntries(region netip.Prefix) iter.Seq2[netip.Prefix, *score.Reputation] {
	return func(yield func(netip.Prefix, *score.Reputation) bool) {
		for key, stored := range within(v.reputations, region) {
			if prefix := v.ObjectOf(addrOf(key)).Prefix; prefix.Bits() == int(key.Slot) && !yield(prefix, stored) {
				return
			}
		}
	}
}

// Excepted reports whether iprepd's exceptions hide an address's reputation.
func (v *View) Excepted(addr netip.Addr) bool { return v.exceptions.Overlaps(ipnet.Host(addr)) }

// SetExceptions replaces iprepd's exceptions. They belong to this process, and
// are not stored.
func (e *Engine) SetExceptions(ctx context.Context, exceptions ipnet.Set) error {
	return e.do(ctx, func() error {
		changed := e.View().rules
		changed.exceptions = exceptions
		changed.exceptionsVersion++
		e.publish(changed)
		return nil
	})
}
