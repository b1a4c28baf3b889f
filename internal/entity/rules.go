// Package entity defines what admins manage, as it is stored: one type for each table.
package entity

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/score"
)

// Category is a kind of abuse.
type Category struct {
	ID            int64
	Slug          string
	Name          string
	Description   string
	DecayFunction api.DecayFunction
	DecayParam    float64
	Active        bool
	// IncidentSeverity is empty unless each report is also an incident.
	IncidentSeverity api.Severity
	CreatedAt        time.Time
}

// CategoryMapping says in which category another protocol's labels count.
type CategoryMapping struct {
	ID       int64
	Protocol api.Protocol
	// Pattern is in lower case.
	Pattern string
	// CategoryID is 0 for labels that count nothing.
	CategoryID int64
	CreatedAt  time.Time
}

// Policy says which addresses a list holds.
type Policy struct {
	ID                      int64
	Name                    string
	Description             string
	IncludeManualBlocks     bool
	IncludeEscalationBlocks bool
	MaxReputation           *int
	// FeedIDs may name feeds that have been deleted.
	FeedIDs    []int64
	IPv6Prefix int
	MaxEntries *int
	// Thresholds is keyed by category id.
	Thresholds   map[int64]float64
	MinReporters int
	// IPv4Network and IPv6Network are nil for a policy that lists no networks.
	IPv4Network, IPv6Network *api.NetworkRule
	CreatedAt                time.Time
}

// Override is a manual block or an entry of the allowlist.
type Override struct {
	ID             int64
	Kind           api.OverrideKind
	Prefix         netip.Prefix
	NormalizedFrom string
	Reason         string
	// ExpiresAt is a whole second, or zero for never.
	ExpiresAt time.Time
	CreatedAt time.Time
}

// Target returns the address or the subnet as the API writes it.
func (o *Override) Target() string {
	if o.Kind == api.OverrideIP {
		return o.Prefix.Addr().String()
	}
	return o.Prefix.String()
}

// Until returns the Unix second at which the override ends, or [score.Never].
func (o *Override) Until() int64 {
	if o.ExpiresAt.IsZero() {
		return score.Never
	}
	return o.ExpiresAt.Unix()
}

// Retraction voids a reporter's log entries from FirstSeq to LastSeq that were received from Since on.
type Retraction struct {
	ID                int64
	ReporterID        int64
	Since             time.Time
	FirstSeq, LastSeq int64
	// Ended is the reporter's hold that it ended. It voids all of that, whatever the times say.
	Ended Hold
	// Voided counts the log entries that it covers. It is filled in later, without a notice in the log.
	Voided    *int64
	UndoneAt  time.Time
	CreatedAt time.Time
}

// Covers reports whether the retraction voids one of its reporter's log entries.
func (r *Retraction) Covers(seq int64, received time.Time) bool {
	wasHeld := r.Ended.IsHeld() && seq >= r.Ended.HeldFrom
	return r.FirstSeq <= seq && seq <= r.LastSeq && (wasHeld || !received.Before(r.Since))
}
