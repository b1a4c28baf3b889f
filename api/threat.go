package api

import "time"

// Severity is how grave an incident is.
type Severity string

// The severities.
const (
	SeverityWarning  Severity = "warning"
	SeverityCritical Severity = "critical"
)

// Incident is an alert about an address. Repeats within a day weigh more.
type Incident struct {
	IP          string     `json:"ip" example:"203.0.113.42"`
	Severity    Severity   `json:"severity" doc:"warning or critical, in any case" example:"critical"`
	Rule        string     `json:"rule" doc:"The name of the alert" example:"AUTH_FAILURE_BURST"`
	AutoBlocked bool       `json:"auto_blocked,omitempty" doc:"Whether the reporter has blocked the address itself"`
	ObservedAt  *time.Time `json:"observed_at,omitempty" doc:"When it happened, with a zone. A timed block counts from it"`
}

// ThreatStatus is the band in which a threat score lies.
type ThreatStatus string

// The statuses.
const (
	ThreatNormal     ThreatStatus = "NORMAL"
	ThreatSuspicious ThreatStatus = "SUSPICIOUS"
	ThreatMalicious  ThreatStatus = "MALICIOUS"
)

// Threat is the escalation state of an address.
type Threat struct {
	Score               int          `json:"score" doc:"From -100 (trusted) to 1000"`
	Status              ThreatStatus `json:"status" enum:"NORMAL,SUSPICIOUS,MALICIOUS"`
	TotalAlerts         int64        `json:"total_alerts"`
	CriticalAlerts      int64        `json:"critical_alerts"`
	AutoBlockCount      int64        `json:"auto_block_count"`
	BlockMultiplier     float64      `json:"block_multiplier"`
	RateLimitMultiplier float64      `json:"rate_limit_multiplier" doc:"What to divide a rate limit by"`
	Block               *TimedBlock  `json:"block" doc:"The timed block in force, or null"`
	FirstSeenAt         *time.Time   `json:"first_seen_at,omitempty"`
	LastIncidentAt      *time.Time   `json:"last_incident_at,omitempty"`
	LastSeenAt          *time.Time   `json:"last_seen_at,omitempty" doc:"The last incident, or when an operator set the score, if that is later"`
	LastDecayAt         *time.Time   `json:"last_decay_at,omitempty" doc:"When a quiet day last lowered the score. Absent if none has since last_seen_at"`
}

// TimedBlock is a block that an incident brought about.
type TimedBlock struct {
	Until           time.Time `json:"until"`
	DurationSeconds int64     `json:"duration_seconds"`
	Reason          string    `json:"reason"`
}

// AddressThreat is an address with its escalation state.
type AddressThreat struct {
	IP string `json:"ip"`
	Threat
	Held bool `json:"held,omitempty" doc:"Only in the answer to an incident: whether that counts nothing yet, since its reporter is held"`
}

// ThreatInput sets an address's threat score.
type ThreatInput struct {
	Score *int `json:"score" minimum:"-100" maximum:"1000"`
}

// ThreatStatistics sums up the addresses of one status.
type ThreatStatistics struct {
	Status         ThreatStatus `json:"status"`
	Count          int          `json:"ip_count"`
	AverageScore   float64      `json:"avg_score"`
	MaxScore       int          `json:"max_score"`
	TotalAlerts    int64        `json:"total_alerts"`
	CriticalAlerts int64        `json:"total_critical"`
}

// ThreatView is a monitoring query.
type ThreatView string

// The monitoring queries.
const (
	// ViewTopMalicious has the MALICIOUS addresses, highest score first.
	ViewTopMalicious ThreatView = "top-malicious"
	// ViewRecentlySuspicious has the SUSPICIOUS ones with an incident in the last day, newest first.
	ViewRecentlySuspicious ThreatView = "recently-suspicious"
	// ViewDecayCandidates has those not NORMAL and quiet for over a day, longest quiet first.
	ViewDecayCandidates ThreatView = "decay-candidates"
)
