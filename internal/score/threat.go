package score

import (
	"strconv"

	"github.com/irdb-project/irdb/api"
)

// The range of a threat score.
const (
	MinThreat = -100
	MaxThreat = 1000
)

// Escalation holds the weights and thresholds for incidents.
type Escalation struct {
	WarningPoints, CriticalPoints, AutoBlockPoints int
	SuspiciousAt, MaliciousAt, BlockAt             int
	BlockSeconds                                   int
}

// Status returns the status of a threat score.
func (e Escalation) Status(score int) api.ThreatStatus {
	switch {
	case score >= e.MaliciousAt:
		return api.ThreatMalicious
	case score >= e.SuspiciousAt:
		return api.ThreatSuspicious
	}
	return api.ThreatNormal
}

// Incident is an alert with the weights in force when it arrived. It is stored
// as JSON, so that the log means the same under any later settings.
type Incident struct {
	Rule        string `json:"rule"`
	Critical    bool   `json:"critical,omitempty"`
	AutoBlocked bool   `json:"auto_blocked,omitempty"`

	AlertPoints  int `json:"points"`
	BlockPoints  int `json:"block_points,omitempty"`
	BlockAt      int `json:"block_at"`
	BlockSeconds int `json:"block_seconds"`
}

// Incident weighs an alert.
func (e Escalation) Incident(rule string, severity api.Severity, autoBlocked bool) Incident {
	incident := Incident{
		Rule: rule, Critical: severity == api.SeverityCritical, AutoBlocked: autoBlocked,
		AlertPoints: e.WarningPoints, BlockAt: e.BlockAt, BlockSeconds: e.BlockSeconds,
	}
	if incident.Critical {
		incident.AlertPoints = e.CriticalPoints
	}
	if autoBlocked {
		incident.BlockPoints = e.AutoBlockPoints
	}
	return incident
}

// Threat is the escalation state of an address. The zero value is one never seen.
type Threat struct {
	// Score is as of Since, from when its daily decay counts.
	Score int
	Since int64

	FirstSeen, LastIncident                 int64
	TotalAlerts, CriticalAlerts, AutoBlocks int64
	Block                                   TimedBlock
}

// TimedBlock is the block that lasts longest. The zero value is none.
type TimedBlock struct {
	Until, Seconds int64
	// Score is the score that brought it about, or 0 if the reporter had blocked.
	Score int
}

// Reason is the API's text for the block.
func (b TimedBlock) Reason() string {
	if b.Score == 0 {
		return "AUTO_BLOCKED"
	}
	return "REPUTATION_BASED: score=" + strconv.Itoa(b.Score)
}

// At returns the score at the time now.
func (t Threat) At(now int64) int {
	score, _ := t.decay(now)
	return score
}

// LastDecay returns when a quiet day last lowered the score, or 0 if none has after Since.
func (t Threat) LastDecay(now int64) int64 {
	if _, days := t.decay(now); days > 0 {
		return t.Since + days*Day
	}
	return 0
}

// decay returns the score at the time now, and the number of days that have lowered it.
func (t Threat) decay(now int64) (score int, days int64) {
	score = t.Score
	for quietDays := (now - t.Since) / Day; days < quietDays && score > 0; days++ {
		score -= (score + 9) / 10
	}
	return score, days
}

// Set returns the threat with a score that an operator chose.
func (t Threat) Set(score int, now int64) Threat {
	t.Score, t.Since = score, now
	if t.FirstSeen == 0 {
		t.FirstSeen = now
	}
	return t
}

// Add returns the threat after an incident. One dated before the last counts
// as simultaneous with it.
func (t Threat) Add(incident Incident, at int64) Threat {
	at = max(at, t.LastIncident)
	quiet := int64(Day)
	if t.TotalAlerts > 0 {
		quiet = min(at-t.LastIncident, Day)
	}
	// points × (1 + 2 × (1 − quiet/Day)), rounded half up, in integers.
	escalated := func(points int) int { return int((int64(points)*(3*Day-2*quiet) + Day/2) / Day) }
	t = t.Set(min(t.At(at)+escalated(incident.AlertPoints)+escalated(incident.BlockPoints), MaxThreat), max(at, t.Since))
	t.LastIncident = at
	t.TotalAlerts++
	if incident.Critical {
		t.CriticalAlerts++
	}
	if incident.AutoBlocked {
		t.AutoBlocks++
	}
	block := TimedBlock{Seconds: int64(float64(incident.BlockSeconds) * BlockMultiplier(t.Score))}
	block.Until = at + block.Seconds
	if t.Score >= incident.BlockAt {
		block.Score = t.Score
	}
	if (incident.AutoBlocked || block.Score > 0) && block.Until > t.Block.Until {
		t.Block = block
	}
	return t
}

// Forgettable reports whether the record is harmless and has been quiet for a year.
func (t Threat) Forgettable(now int64) bool {
	return now-t.Since > 365*Day && t.At(now) <= 0 && t.TotalAlerts <= 1
}

// BlockMultiplier returns how much longer a block lasts at a threat score.
func BlockMultiplier(score int) float64 {
	return [...]float64{1, 1.5, 2, 3, 5}[min(max(score, 0)/20, 4)]
}

// RateLimitMultiplier returns what to divide a rate limit by at a threat score.
func RateLimitMultiplier(score int) float64 {
	if score <= 0 {
		return 0.9
	}
	return [...]float64{1, 1.5, 2, 3}[min(score/20, 3)]
}
