package entity

import (
	"time"

	"github.com/irdb-project/irdb/api"
)

// Reporter is a source of reports.
type Reporter struct {
	ID          int64
	Name        string
	Description string
	TrustWeight float64
	Active      bool
	// MaxAddressesPerHour is nil for no limit. Only the log entries after CountedAfter count towards it.
	MaxAddressesPerHour *int
	CountedAfter        int64
	Hold
	CreatedAt time.Time
}

// Hold keeps a reporter's events from counting, from the log entry HeldFrom on. The zero value is none.
type Hold struct {
	HeldFrom int64
	HeldAt   time.Time
}

// IsHeld reports whether there is a hold.
func (h Hold) IsHeld() bool { return h.HeldFrom != 0 }

// Consumer follows the list of one policy.
type Consumer struct {
	ID          int64
	Name        string
	Description string
	PolicyID    int64
	Active      bool
	CreatedAt   time.Time
}

// Token is the credential of a reporter, a consumer or an admin.
type Token struct {
	ID   int64
	Kind api.TokenKind
	// Hash is the SHA-256 of the token, in hex.
	Hash       string
	Prefix     string
	Role       api.Role
	ReporterID int64
	ConsumerID int64
	ExpiresAt  time.Time
	RevokedAt  time.Time
	LastUsedAt time.Time
	CreatedAt  time.Time
}

// Values of [Token.Status].
const (
	TokenActive  = "active"
	TokenExpired = "expired"
	TokenRevoked = "revoked"
)

// Status says whether the token is valid at a time, and if not, why.
func (t *Token) Status(now time.Time) string {
	switch {
	case !t.RevokedAt.IsZero():
		return TokenRevoked
	case !t.ExpiresAt.IsZero() && !now.Before(t.ExpiresAt):
		return TokenExpired
	}
	return TokenActive
}

// Values of [User.Source].
const (
	SourceOIDC  = "oidc"
	SourceLocal = "local"
)

// User is a person who has signed in.
type User struct {
	ID          int64
	Source      string
	Subject     string
	Email       string
	DisplayName string
	Groups      []string
	// PinnedRole, if not empty, stands in place of the role that Groups give.
	PinnedRole  api.Role
	Active      bool
	LastLoginAt time.Time
	CreatedAt   time.Time
}

// RoleMapping gives a role to the members of an OIDC group.
type RoleMapping struct {
	ID        int64
	GroupID   string
	Role      api.Role
	CreatedAt time.Time
}

// Webhook is a receiver of events.
type Webhook struct {
	ID     int64
	Name   string
	URL    string
	Secret string
	Active bool
	// These say whether it is also told of silent hosts, and of held reporters.
	HostEvents, ReporterEvents bool
	// The dispatcher changes these three without a notice in the log.
	LastSuccessAt time.Time
	LastError     string
	Dropped       int64
	CreatedAt     time.Time
}
