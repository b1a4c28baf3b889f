package api

import (
	"encoding/json"
	"time"
)

// ActorKind is who made a change.
type ActorKind string

// The kinds of actor.
const (
	ActorUser       ActorKind = "user"
	ActorAdminToken ActorKind = "admin-token"
	ActorReporter   ActorKind = "reporter"
	ActorConsumer   ActorKind = "consumer"
	ActorSystem     ActorKind = "system"
)

// AuditEntry is the record of one change.
type AuditEntry struct {
	ID         int64           `json:"id"`
	OccurredAt time.Time       `json:"occurred_at"`
	ActorKind  ActorKind       `json:"actor_kind" enum:"user,admin-token,reporter,consumer,system"`
	ActorID    *int64          `json:"actor_id"`
	Action     string          `json:"action" example:"policy.updated"`
	EntityType string          `json:"entity_type"`
	EntityID   string          `json:"entity_id"`
	SourceIP   string          `json:"source_ip"`
	Details    json.RawMessage `json:"details"`
	// DetailsHidden is set for a viewer or an operator, where only an admin may list the entity.
	DetailsHidden bool `json:"details_hidden,omitempty" doc:"Whether the values in details are emptied, since only an admin may see them"`
}

// AuditFilter selects audit entries.
type AuditFilter struct {
	Paging
	ActorKind  ActorKind  `query:"actor_kind"`
	ActorID    *int64     `query:"actor_id"`
	Action     string     `query:"action"`
	EntityType string     `query:"entity_type"`
	EntityID   string     `query:"entity_id"`
	From       *time.Time `query:"from" doc:"Inclusive"`
	To         *time.Time `query:"to" doc:"Inclusive"`
}

// JobStatus is the state of a run.
type JobStatus string

// The states of a run.
const (
	JobRunning       JobStatus = "running"
	JobSuccess       JobStatus = "success"
	JobFailure       JobStatus = "failure"
	JobSkippedLocked JobStatus = "skipped_locked"
)

// Job is a piece of periodic upkeep.
type Job struct {
	Name            string  `json:"name"`
	IntervalSeconds int64   `json:"interval_seconds"`
	Overdue         bool    `json:"overdue" doc:"Whether it has gone longer than its interval without a success"`
	LastRun         *JobRun `json:"last_run,omitempty"`
	External        bool    `json:"external,omitempty" doc:"Only for tick, the call by which your own scheduler runs the jobs that are due. It has no interval, is never overdue, and cannot be triggered"`
}

// JobRun is the record of one run.
type JobRun struct {
	ID             int64      `json:"id"`
	Job            string     `json:"job"`
	Status         JobStatus  `json:"status" enum:"running,success,failure,skipped_locked"`
	TriggeredBy    string     `json:"triggered_by" enum:"schedule,manual"`
	StartedAt      time.Time  `json:"started_at"`
	FinishedAt     *time.Time `json:"finished_at"`
	ItemsProcessed int64      `json:"items_processed"`
	Error          string     `json:"error,omitempty"`
}

// JobInput holds the options of a run.
type JobInput struct {
	Full bool `json:"full,omitempty" doc:"recompute-scores: rebuild every score from the log"`
}

// Setting is one effective setting. Secrets are masked.
type Setting struct {
	Name        string `json:"name"`
	Section     string `json:"section"`
	Value       string `json:"value"`
	Description string `json:"description"`
}

// Config is the configuration of the process that answers.
type Config struct {
	Version  string      `json:"version"`
	Settings []Setting   `json:"settings"`
	GeoIP    GeoIPStatus `json:"geoip"`
}

// Dashboard holds the headline figures. "24h" is the present UTC hour and the 23 before it.
type Dashboard struct {
	ReferencePolicy  string      `json:"reference_policy" doc:"moderate, or the oldest policy if there is none of that name"`
	ActiveBlocks     int         `json:"active_blocks" doc:"Lines on the reference policy's list"`
	ManualBlocks     int         `json:"manual_blocks"`
	AllowlistEntries int         `json:"allowlist_entries"`
	Reports24h       int64       `json:"reports_24h"`
	ReportsPerHour   []HourCount `json:"reports_per_hour"`
	TopReporters     []NameCount `json:"top_reporters"`
	TopCategories    []NameCount `json:"top_categories"`
	Jobs             []Job       `json:"jobs"`
}

// HourCount is a number of reports in the hour that starts at Hour.
type HourCount struct {
	Hour  time.Time `json:"hour"`
	Count int64     `json:"count"`
}

// NameCount is the number of reports of a reporter or a category.
type NameCount struct {
	Name  string `json:"name"`
	Count int64  `json:"count"`
}
