package api

import (
	"encoding/json"
	"time"
)

// AddressStatus sums up an address apart from any policy.
type AddressStatus string

// The statuses. The first that applies wins.
const (
	StatusAllowlisted     AddressStatus = "allowlisted"
	StatusManuallyBlocked AddressStatus = "manually_blocked"
	StatusScored          AddressStatus = "scored"
	StatusClean           AddressStatus = "clean"
)

// AddressFilter selects among the reported addresses.
type AddressFilter struct {
	Paging
	Query         string        `query:"q" doc:"The start of an address, %part% of one, or a CIDR"`
	Category      string        `query:"category" doc:"A slug: only addresses with a score in that category"`
	MinScore      *float64      `query:"min_score" doc:"Compared with the highest score, to two decimals"`
	MaxScore      *float64      `query:"max_score" doc:"Compared with the highest score, to two decimals"`
	Status        AddressStatus `query:"status" doc:"allowlisted, manually_blocked, scored or clean"`
	Country       string        `query:"country" doc:"A two-letter code"`
	ASN           *int64        `query:"asn"`
	ThreatStatus  ThreatStatus  `query:"threat_status" doc:"NORMAL, SUSPICIOUS or MALICIOUS"`
	BlockedBy     string        `query:"blocked_by" doc:"A policy's name: only addresses that it blocks"`
	ReportedSince *time.Time    `query:"reported_since" doc:"Only addresses with a report received from then on"`
}

// AddressSummary is a search result.
type AddressSummary struct {
	IP           string        `json:"ip"`
	Status       AddressStatus `json:"status" doc:"Goes by scores and overrides alone: a threat, a reputation or a feed may block a clean address"`
	Blocked      bool          `json:"blocked" doc:"Whether any policy blocks it"`
	BlockedBy    []string      `json:"blocked_by" doc:"The names of those policies"`
	BlockedFor   []ReasonKind  `json:"blocked_for" doc:"The kinds of their reasons"`
	TopCategory  string        `json:"top_category"`
	MaxScore     float64       `json:"max_score"`
	LastReportAt *time.Time    `json:"last_report_at"`
	ThreatStatus ThreatStatus  `json:"threat_status"`
	Reputation   int           `json:"reputation" doc:"The iprepd reputation; 100 without an entry"`
	Enrichment   *Enrichment   `json:"enrichment" doc:"null without a GeoIP database"`
}

// AddressDetail is all that IRDB knows of an address.
type AddressDetail struct {
	AddressSummary
	Scores          map[string]float64 `json:"scores" doc:"Each score above zero, by category slug"`
	Threat          Threat             `json:"threat"`
	Reporters       int                `json:"reporters" doc:"Its witnesses: the reporters that have accused it in the last 30 days"`
	Witnesses       []string           `json:"witnesses" doc:"Their names"`
	ReputationEntry *ReputationEntry   `json:"reputation_entry" doc:"The iprepd entry, even where an exception hides it"`
	Attribution     []Attribution      `json:"attribution" doc:"The credits that go with the enrichment"`
	Reports30d      map[string]int     `json:"reports_30d" doc:"Reports received in the last 30 days, by category slug"`
	ReportsMore     bool               `json:"reports_30d_capped" doc:"Whether counting stopped at 10,000 events"`
	ManualBlocks    []Override         `json:"manual_blocks" doc:"The unexpired blocks that cover the address"`
	Allowlist       []Override         `json:"allowlist" doc:"The entries that cover the address"`
	AllowingFeed    *Ref               `json:"allowing_feed,omitempty" doc:"A feed that allows the address"`
	Verdicts        []PolicyVerdict    `json:"verdicts"`
	History         []Event            `json:"history" doc:"The last 200 events, newest first"`
	HasMore         bool               `json:"has_more" doc:"Whether there are older events"`
}

// PolicyVerdict is the verdict of a named policy.
type PolicyVerdict struct {
	PolicyID int64  `json:"policy_id"`
	Policy   string `json:"policy"`
	Verdict
}

// EventKind says what happened to an address.
type EventKind string

// The kinds of event.
const (
	EventReport            EventKind = "report"
	EventIncident          EventKind = "incident"
	EventThreatSet         EventKind = "threat_set"
	EventViolation         EventKind = "violation"
	EventReputationSet     EventKind = "reputation_set"
	EventReputationDeleted EventKind = "reputation_deleted"
	EventForgive           EventKind = "forgive"
	EventManualBlock       EventKind = "manual_block"
	EventAllowlist         EventKind = "allowlist"
)

// The kinds of event that end an [EventManualBlock] or an [EventAllowlist], whose ID they share.
const (
	EventManualBlockRemoved EventKind = "manual_block_removed"
	EventManualBlockExpired EventKind = "manual_block_expired"
	EventAllowlistRemoved   EventKind = "allowlist_removed"
)

// Event is one item of an address's history. The fields beside Kind and At
// depend on the kind.
type Event struct {
	Kind        EventKind       `json:"kind"`
	At          time.Time       `json:"at" doc:"When IRDB recorded it"`
	ID          int64           `json:"id" doc:"The report_id, or the id of the block or allowlist entry"`
	ObservedAt  *time.Time      `json:"observed_at,omitempty"`
	Category    string          `json:"category,omitempty"`
	Reporter    string          `json:"reporter,omitempty"`
	Weight      *float64        `json:"weight,omitempty"`
	Metadata    json.RawMessage `json:"metadata,omitempty"`
	Severity    Severity        `json:"severity,omitempty"`
	Rule        string          `json:"rule,omitempty" doc:"The name of the alert or the violation"`
	AutoBlocked bool            `json:"auto_blocked,omitempty"`
	Value       *int            `json:"value,omitempty" doc:"The threat score or reputation that was set, or a violation's penalty"`
	Voided      bool            `json:"voided" doc:"Whether it has stopped counting, by forgive or retract"`
	VoidedBy    string          `json:"voided_by,omitempty" enum:"forgive,retract"`
	Held        bool            `json:"held,omitempty" doc:"Whether it counts nothing until its reporter is released"`
	IPOrCIDR    string          `json:"ip_or_cidr,omitempty"`
	Reason      string          `json:"reason,omitempty"`
}

// ForgiveInput may say why an address is forgiven.
type ForgiveInput struct {
	Reason string `json:"reason,omitempty"`
}

// Curves holds an address's scores at even steps before and after Now.
type Curves struct {
	Now         time.Time `json:"now"`
	StepSeconds int64     `json:"step_seconds"`
	Categories  []Curve   `json:"categories"`
}

// Curve is the course of one score.
type Curve struct {
	Category  string    `json:"category"`
	Past      []float64 `json:"past" doc:"Ends a step before now. Empty if the address has 10,000 events or more"`
	Projected []float64 `json:"projected" doc:"Starts now, and assumes no more reports"`
}
