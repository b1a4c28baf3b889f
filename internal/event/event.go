// Package event defines the entries of the log, which orders every write.
package event

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/internal/score"
)

// Kind says what a log entry records. The numbers are stored: never change one.
type Kind int64

// Events, which change scores.
const (
	// Report has a category as its subject.
	Report  Kind = 1
	Forgive Kind = 2
	// Incident raises an address's threat score, and ThreatSet replaces it.
	Incident  Kind = 3
	ThreatSet Kind = 4
	// ThreatCleanup has no address. It drops the threats that no longer matter at its time.
	ThreatCleanup Kind = 5
	// Reputation changes an iprepd entry. It has no address if that is of an email address.
	Reputation Kind = 6
)

// Notices, which tell every process to read a table again.
const (
	// RulesChanged covers categories, policies, retractions and rebuild requests.
	RulesChanged Kind = 100
	// AccessChanged covers reporters, consumers, tokens, invites, users, role mappings, category mappings and webhooks.
	AccessChanged Kind = 101
	// These have the id of the row as their subject.
	ManualBlockChanged Kind = 102
	AllowlistChanged   Kind = 103
	FeedChanged        Kind = 104
)

// IsEvent is false for a notice, and for a kind that this version does not know.
func (k Kind) IsEvent() bool { return k >= Report && k <= Reputation }

// Entry is a row of the log. It never changes, unless a jump of the clock is accepted.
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
	// Stamp is random on the last entry of a transaction, and 0 on the others.
	Stamp int64
	Detail
}

// Detail holds what only some kinds have. Entries share what it points to, so never change that.
// An event whose stored detail is unreadable has none, and changes no score.
type Detail struct {
	// Text is the metadata of a Report, or the reason of a Forgive.
	Text        string
	Incident    *score.Incident
	ThreatScore *int
	Reputation  *ReputationChange
	// Quiet, unless it is 0, makes a ThreatCleanup drop every threat that has faded
	// and has had no event for this long.
	Quiet time.Duration
}

// ReputationChange deletes an iprepd entry unless it has a Violation or a Set. It is stored as JSON.
type ReputationChange struct {
	// Bits is the length of the prefix that starts at the log entry's address.
	Bits      int               `json:"bits,omitempty"`
	Email     string            `json:"email,omitempty"`
	Violation *score.Violation  `json:"violation,omitempty"`
	Set       *score.Reputation `json:"set,omitempty"`
	// Offender is the address that a violation named, if that is not the log entry's.
	Offender netip.Addr `json:"offender,omitzero"`
	// Forgive marks a deletion that is part of forgiving an address.
	Forgive bool `json:"forgive,omitempty"`
}

// Deletes reports whether the change removes the iprepd entry.
func (c *ReputationChange) Deletes() bool { return c.Violation == nil && c.Set == nil }

// Offender returns the address that an event accuses. For a violation in an IPv6 prefix, that may differ from Addr.
func (e *Entry) Offender() netip.Addr {
	if e.Reputation != nil && e.Reputation.Offender.IsValid() {
		return e.Reputation.Offender
	}
	return e.Addr
}

// Time returns when the event happened.
func (e *Entry) Time() time.Time {
	if e.ObservedAt.IsZero() {
		return e.ReceivedAt
	}
	return e.ObservedAt
}
