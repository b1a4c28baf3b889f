package api

import "time"

// Webhook is a URL that is told of escalations, silent hosts and held reporters.
type Webhook struct {
	ID             int64      `json:"id"`
	Name           string     `json:"name"`
	URL            string     `json:"url"`
	Active         bool       `json:"active"`
	HostEvents     bool       `json:"host_events" doc:"Whether it is also told of silent hosts"`
	ReporterEvents bool       `json:"reporter_events" doc:"Whether it is also told of held reporters"`
	Secret         string     `json:"secret,omitempty" doc:"The signing key; only in the answer that creates the webhook"`
	LastSuccessAt  *time.Time `json:"last_success_at"`
	LastError      string     `json:"last_error" doc:"Why the last attempt failed; empty if it did not"`
	Dropped        int64      `json:"dropped" doc:"Events given up on"`
	CreatedAt      time.Time  `json:"created_at"`
}

// WebhookInput creates or changes a webhook. Creation needs URL.
type WebhookInput struct {
	Name           *string `json:"name,omitempty" doc:"The URL's host by default"`
	URL            *string `json:"url,omitempty"`
	Secret         *string `json:"secret,omitempty" doc:"whsec_ and base64, or any text; made up by default"`
	Active         *bool   `json:"active,omitempty"`
	HostEvents     *bool   `json:"host_events,omitempty" doc:"true by default"`
	ReporterEvents *bool   `json:"reporter_events,omitempty" doc:"true by default"`
}

// Values of [WebhookEvent.Type].
const (
	EventStatusChanged = "threat.status_changed"
	EventBlockStarted  = "threat.block_started"
)

// WebhookEvent is the body of a delivery about an address.
type WebhookEvent struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	AddressThreat
	PreviousStatus ThreatStatus `json:"previous_status"`
	// Cause is incident, operator or decay.
	Cause       string `json:"cause"`
	Rule        string `json:"rule,omitempty"`
	Allowlisted bool   `json:"allowlisted"`
}
