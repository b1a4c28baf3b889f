package api

import (
	"encoding/json"
	"time"
)

// IdempotencyKeyHeader makes a report, a batch or an incident safe to repeat. For
// [IdempotencyWindow], the same key from the same reporter gets the first answer and counts
// once. With another body it is refused, with [CodeKeyReused].
const IdempotencyKeyHeader = "Idempotency-Key"

// ReplayedHeader is "true" on an answer that was given before.
const ReplayedHeader = "Idempotent-Replayed"

// Limits on idempotency keys.
const (
	IdempotencyWindow       = 7 * 24 * time.Hour
	MaxIdempotencyKeyLength = 255
)

// Report says that an address did something of a category.
type Report struct {
	IP         string          `json:"ip" example:"203.0.113.42"`
	Category   string          `json:"category" doc:"The slug of an active category" example:"brute_force"`
	Metadata   json.RawMessage `json:"metadata,omitempty" doc:"An object of at most 4 KiB and 8 levels, kept for the address's history"`
	ObservedAt *time.Time      `json:"observed_at,omitempty" doc:"When it happened, with a zone. The report's age counts from it. Up to 5 minutes ahead is taken as now"`
}

// ReportReceipt says that a report is on disk.
type ReportReceipt struct {
	ReportID   int64     `json:"report_id"`
	IP         string    `json:"ip"`
	ReceivedAt time.Time `json:"received_at"`
	Held       bool      `json:"held,omitempty" doc:"Whether it counts nothing yet, since its reporter is held"`
}

// ReportBatch holds up to [MaxBatchReports] reports.
type ReportBatch struct {
	Reports []Report `json:"reports" maxItems:"10000"`
}

// BatchReceipt says how many reports of a batch are on disk, and why the rest are not.
type BatchReceipt struct {
	Accepted int         `json:"accepted"`
	Rejected []Rejection `json:"rejected"`
	Held     int         `json:"held,omitempty" doc:"How many of the accepted count nothing yet, since their reporter is held"`
}

// Rejection is a report that was left out of a batch.
type Rejection struct {
	Index   int     `json:"index" doc:"Position in the batch, from 0"`
	Details Details `json:"details"`
}
