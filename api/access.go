package api

import (
	"slices"
	"time"
)

// Role is what a user or an admin token may do.
type Role string

// The roles. Each includes those before it.
const (
	RoleNone     Role = "none"
	RoleViewer   Role = "viewer"
	RoleOperator Role = "operator"
	RoleAdmin    Role = "admin"
)

// Includes reports whether r may do all that other may. It is false if either
// is not viewer, operator or admin.
func (r Role) Includes(other Role) bool {
	ranked := []Role{RoleViewer, RoleOperator, RoleAdmin}
	needed := slices.Index(ranked, other)
	return needed >= 0 && slices.Index(ranked, r) >= needed
}

// TokenKind says which routes a token is for.
type TokenKind string

// The kinds of token. The service token is a setting and is never issued.
const (
	TokenReporter TokenKind = "reporter"
	TokenConsumer TokenKind = "consumer"
	TokenAdmin    TokenKind = "admin"
	TokenService  TokenKind = "service"
)

// Reporter is a source of reports.
type Reporter struct {
	ID          int64      `json:"id"`
	Name        string     `json:"name"`
	Description string     `json:"description"`
	TrustWeight float64    `json:"trust_weight"`
	Active      bool       `json:"active"`
	LastSeenAt  *time.Time `json:"last_seen_at" doc:"The last use of any of its tokens"`
	CreatedAt   time.Time  `json:"created_at"`

	MaxAddressesPerHour *int       `json:"max_addresses_per_hour" doc:"The most distinct addresses in any hour before it is held; null for no limit"`
	Held                bool       `json:"held" doc:"Whether it has passed that limit, and counts nothing until it is released or retracted"`
	HeldSince           *time.Time `json:"held_since"`
}

// ReporterInput creates or changes a reporter. Creation needs Name.
type ReporterInput struct {
	Name        *string  `json:"name,omitempty"`
	Description *string  `json:"description,omitempty"`
	TrustWeight *float64 `json:"trust_weight,omitempty" minimum:"0" maximum:"2" doc:"The weight of each report from now on; 1 by default"`
	Active      *bool    `json:"active,omitempty"`

	MaxAddressesPerHour Nullable[int] `json:"max_addresses_per_hour,omitzero" doc:"null by default. Changing it ends no hold"`
}

// Consumer is a firewall, proxy or application that follows a policy.
type Consumer struct {
	ID          int64      `json:"id"`
	Name        string     `json:"name"`
	Description string     `json:"description"`
	PolicyID    int64      `json:"policy_id"`
	Active      bool       `json:"active"`
	LastSeenAt  *time.Time `json:"last_seen_at" doc:"The last use of any of its tokens"`
	CreatedAt   time.Time  `json:"created_at"`
}

// ConsumerInput creates or changes a consumer. Creation needs Name and PolicyID.
type ConsumerInput struct {
	Name        *string `json:"name,omitempty"`
	Description *string `json:"description,omitempty"`
	PolicyID    *int64  `json:"policy_id,omitempty"`
	Active      *bool   `json:"active,omitempty"`
}

// Token describes a bearer token. IRDB keeps only its hash.
type Token struct {
	ID         int64      `json:"id"`
	Kind       TokenKind  `json:"kind" enum:"reporter,consumer,admin"`
	Prefix     string     `json:"prefix" doc:"The kind's mark and the next 8 characters"`
	Role       Role       `json:"role,omitempty"`
	ReporterID int64      `json:"reporter_id,omitempty"`
	ConsumerID int64      `json:"consumer_id,omitempty"`
	Status     string     `json:"status" enum:"active,expired,revoked"`
	ExpiresAt  *time.Time `json:"expires_at"`
	RevokedAt  *time.Time `json:"revoked_at"`
	LastUsedAt *time.Time `json:"last_used_at"`
	CreatedAt  time.Time  `json:"created_at"`
	RawToken   string     `json:"raw_token,omitempty" doc:"Only in the answer that creates the token"`
}

// TokenInput issues a token. Each kind needs its one field of Role, ReporterID
// and ConsumerID.
type TokenInput struct {
	Kind       TokenKind  `json:"kind" enum:"reporter,consumer,admin"`
	Role       Role       `json:"role,omitempty" enum:"viewer,operator,admin"`
	ReporterID int64      `json:"reporter_id,omitempty"`
	ConsumerID int64      `json:"consumer_id,omitempty"`
	ExpiresAt  *time.Time `json:"expires_at,omitempty"`
}

// TokenUpdate changes when a token expires.
type TokenUpdate struct {
	ExpiresAt Nullable[time.Time] `json:"expires_at,omitzero"`
}
