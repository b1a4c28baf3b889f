package api

import "time"

// InviteStatus says whether an invite still admits a host, and if not, why.
type InviteStatus string

// The statuses of an invite.
const (
	InviteActive  InviteStatus = "active"
	InviteUsed    InviteStatus = "used"
	InviteExpired InviteStatus = "expired"
	InviteRevoked InviteStatus = "revoked"
)

// Invite lets hosts join. IRDB keeps only the hash of its code.
type Invite struct {
	ID        int64        `json:"id"`
	Prefix    string       `json:"prefix" doc:"Its kind and the first 8 characters of its secret, which ends the code"`
	PolicyID  int64        `json:"policy_id" doc:"The policy that the hosts follow"`
	URL       string       `json:"url" doc:"Where the hosts reach the server"`
	Uses      int          `json:"uses" doc:"How many hosts may join"`
	Used      int          `json:"used" doc:"How many have"`
	Status    InviteStatus `json:"status" enum:"active,used,expired,revoked"`
	ExpiresAt time.Time    `json:"expires_at"`
	RevokedAt *time.Time   `json:"revoked_at"`
	CreatedAt time.Time    `json:"created_at"`
	Code      string       `json:"code,omitempty" doc:"Only in the answer that creates the invite"`
	Command   string       `json:"command,omitempty" doc:"The line to run on a host; only in that answer too"`
}

// InviteInput creates an invite. Every field has a default.
type InviteInput struct {
	PolicyID  *int64     `json:"policy_id,omitempty" doc:"That of the policy moderate by default"`
	URL       *string    `json:"url,omitempty" doc:"By default API_PUBLIC_URL, or else the address of the TLS listener"`
	Uses      *int       `json:"uses,omitempty" minimum:"1" maximum:"100000" doc:"1 by default"`
	ExpiresAt *time.Time `json:"expires_at,omitempty" doc:"In an hour by default"`
}

// InviteUpdate changes for how long an invite works, or for how many hosts.
type InviteUpdate struct {
	Uses      *int       `json:"uses,omitempty" minimum:"1" maximum:"100000"`
	ExpiresAt *time.Time `json:"expires_at,omitempty"`
}

// JoinInput redeems an invite. The host makes its own tokens with [NewToken] and saves
// them first, so that it can repeat the request if the answer is lost.
type JoinInput struct {
	Code          string `json:"code"`
	Name          string `json:"name" doc:"For the new reporter and consumer"`
	ReporterToken string `json:"reporter_token" doc:"irdb_rep_ and 160 random bits in base32"`
	ConsumerToken string `json:"consumer_token" doc:"irdb_con_ and 160 random bits in base32"`
}

// HostState says whether a host enforces the list that it should.
type HostState string

// The states of a host.
const (
	HostInStep  HostState = "in_step"
	HostBehind  HostState = "behind"
	HostFailing HostState = "failing"
	HostSilent  HostState = "silent"
)

// Host is a consumer that has joined, or whose "irdb sync" has checked in.
type Host struct {
	ID              int64          `json:"id"`
	Name            string         `json:"name" doc:"The consumer's"`
	State           HostState      `json:"state" enum:"in_step,behind,failing,silent" doc:"The worst of its syncs'. Without any, it is behind and then silent"`
	ConsumerID      int64          `json:"consumer_id"`
	ReporterID      int64          `json:"reporter_id,omitempty" doc:"Only for a host that has joined"`
	ReporterRefused bool           `json:"reporter_refused" doc:"Whether it has joined, and its reporter has no token that works"`
	ReporterHeld    bool           `json:"reporter_held" doc:"Whether it has joined, and its reporter is held"`
	PolicyID        int64          `json:"policy_id"`
	Policy          string         `json:"policy"`
	JoinedAt        *time.Time     `json:"joined_at"`
	CheckedInAt     *time.Time     `json:"checked_in_at" doc:"The latest of its syncs'"`
	DroppedPackets  *int64         `json:"dropped_packets" doc:"Since it first checked in, across restarts; null if its targets count none"`
	Syncs           []Sync         `json:"syncs" doc:"One for each machine and target that uses the consumer's tokens"`
	Reporting       *HostReporting `json:"reporting,omitempty" doc:"Only in the admin API, and only if it has a reporter"`
}

// HostReporting is the other side of a host: what it sends.
type HostReporting struct {
	Reporter   Reporter `json:"reporter" doc:"The one that it joined with, or else the one of its name"`
	Reports24h int64    `json:"reports_24h"`
}

// HostFilter selects hosts.
type HostFilter struct {
	Paging
	ConsumerID *int64 `query:"consumer_id" doc:"Only the host of this consumer"`
}

// Sync is what one "irdb sync" last said of itself.
type Sync struct {
	CheckIn
	State       HostState `json:"state" enum:"in_step,behind,failing,silent"`
	Address     string    `json:"address" doc:"Where the check-in came from"`
	CheckedInAt time.Time `json:"checked_in_at"`
}

// CheckIn tells the server how an agent is doing. Texts that are too long are cut.
type CheckIn struct {
	Machine        string `json:"machine,omitempty" doc:"Its host name"`
	Target         string `json:"target" doc:"Such as nftables, or file and a path"`
	Version        string `json:"version,omitempty"`
	Cursor         string `json:"cursor,omitempty" doc:"That of the list in force"`
	LastError      string `json:"last_error,omitempty" doc:"Why the list cannot be fetched or applied; empty once it can"`
	DroppedPackets *int64 `json:"dropped_packets,omitempty" doc:"The target's counter, which may start again from 0"`
	Stopped        bool   `json:"stopped,omitempty" doc:"Whether the agent is exiting"`
	Once           bool   `json:"once,omitempty" doc:"Whether it runs from a timer, and so is silent only after 26 hours"`
}

// CheckInReceipt answers a [CheckIn].
type CheckInReceipt struct {
	State           HostState `json:"state" enum:"in_step,behind,failing"`
	IntervalSeconds int       `json:"interval_seconds" doc:"When to check in again"`
}

// Values of [HostEvent.Type].
const (
	EventHostSilent = "host.silent"
	EventHostBack   = "host.back"
)

// HostEvent is the body of a webhook delivery about a host.
type HostEvent struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Host      Host      `json:"host"`
}
