package ledger

import (
	"crypto/sha256"
	"encoding/binary"
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Object is what an iprepd entry is about: a prefix, or else an email address.
type Object struct {
	Prefix netip.Prefix
	Email  string
}

// Entry returns the log entry that makes a change to the object's iprepd entry.
func (o Object) Entry(change event.ReputationChange) event.Entry {
	change.Bits, change.Email = max(o.Prefix.Bits(), 0), o.Email
	return event.Entry{Kind: event.Reputation, Addr: o.Prefix.Addr(), Weight: 1, Detail: event.Detail{Reputation: &change}}
}

// objectOf is the inverse of [Object.Entry].
func objectOf(entry *event.Entry) Object {
	return Object{netip.PrefixFrom(entry.Addr, entry.Reputation.Bits), entry.Reputation.Email}
}

func (o Object) key() ordered.Key {
	if o.Prefix.IsValid() {
		return ipnet.PrefixKey(o.Prefix)
	}
	sum := sha256.Sum256([]byte(o.Email))
	return ordered.Key{Hi: binary.BigEndian.Uint64(sum[:]), Lo: binary.BigEndian.Uint64(sum[8:]), Slot: binary.BigEndian.Uint32(sum[16:])}
}

type emailEntry struct {
	score.Reputation
	email string
}

func (l *Ledger) changeReputation(entry *event.Entry) {
	change := entry.Reputation
	if change == nil || entry.Weight == 0 {
		return
	}
	object := objectOf(entry)
	if change.Forgive {
		l.dropWitnesses(object.Prefix, isViolation)
	}
	key := object.key()
	var stored *score.Reputation
	switch {
	case change.Email != "" && change.Deletes():
		l.emails.Delete(key)
	case change.Email != "":
		found := l.emails.Upsert(key)
		found.email, stored = change.Email, &found.Reputation
	case change.Deletes():
		l.reputations.Delete(key)
	default:
		stored = l.reputations.Upsert(key)
	}
	if change.Set != nil {
		*stored = change.Set.WrittenBy(entry.ReceivedAt.UnixMilli())
	} else if change.Violation != nil {
		*stored = stored.Add(*change.Violation, entry.ReceivedAt.UnixMilli())
	}
}

// StoredReputation returns an object's entry as it was last written, or the zero value.
func (s *State) StoredReputation(object Object) score.Reputation {
	if object.Prefix.IsValid() {
		stored, _ := s.reputations.Get(object.key())
		return stored
	}
	stored, _ := s.emails.Get(object.key())
	return stored.Reputation
}

// PrefixReputations yields the entries that start in a region, in order, as they were last written.
func (s *State) PrefixReputations(region netip.Prefix) iter.Seq2[netip.Prefix, *score.Reputation] {
	return func(yield func(netip.Prefix, *score.Reputation) bool) {
		for key, stored := range s.reputations.Between(ipnet.KeyRange(region)) {
			if !yield(ipnet.PrefixOf(key), stored) {
				return
			}
		}
	}
}

// EmailReputations yields the entries of email addresses, as they were last written.
func (s *State) EmailReputations(yield func(string, *score.Reputation) bool) {
	for _, stored := range s.emails.All() {
		if !yield(stored.email, &stored.Reputation) {
			return
		}
	}
}

// ChangedReputations yields the prefixes whose entry differs from an earlier state's.
func (s *State) ChangedReputations(earlier *State) iter.Seq[netip.Prefix] {
	return func(yield func(netip.Prefix) bool) {
		for key := range ordered.Changed(earlier.reputations, s.reputations) {
			if !yield(ipnet.PrefixOf(key)) {
				return
			}
		}
	}
}
