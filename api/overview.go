package api

import "time"

// Period is a stretch of time that ends now.
type Period string

// The periods. They are divided into steps of 1, 6 and 24 hours, of which the last is the present one.
const (
	PeriodDay   Period = "24h"
	PeriodWeek  Period = "7d"
	PeriodMonth Period = "30d"
)

// ActivityOptions choose what [Activity] covers.
type ActivityOptions struct {
	Period   Period `query:"period" doc:"24h (the default), 7d or 30d"`
	PolicyID *int64 `query:"policy_id" doc:"By default the policy with the most active consumers"`
}

// Activity is what was reported, listed and dropped in a period.
type Activity struct {
	Period       Period             `json:"period" enum:"24h,7d,30d"`
	Since        time.Time          `json:"since" doc:"When the first step begins"`
	StepSeconds  int64              `json:"step_seconds"`
	PolicyID     int64              `json:"policy_id" doc:"0 if there is no policy"`
	Policy       string             `json:"policy"`
	Reports      int64              `json:"reports" doc:"All that were received, held and voided ones included"`
	Categories   []CategoryActivity `json:"categories" doc:"Those with reports, most first"`
	ListSize     int                `json:"list_size" doc:"Lines on the policy's list now"`
	ListSizes    []*int             `json:"list_sizes" doc:"At the end of each step; null where none was recorded"`
	Addresses    int                `json:"addresses" doc:"Those with a report in the period, held and voided ones included, as of up to 10 seconds ago"`
	Countries    []NameCount        `json:"countries" doc:"The 8 with the most of those addresses"`
	Networks     []NetworkRank      `json:"networks" doc:"Likewise, by /24 and /64"`
	LatestBlocks []LatestBlock      `json:"latest_blocks" doc:"Up to 8 of what the policy blocks, by the time of the last event against it"`
	Hosts        *int               `json:"hosts" doc:"null while the database is away, when list_sizes, latest_blocks and dropped are incomplete too"`
	HostsInStep  int                `json:"hosts_in_step"`
	Dropped      []HostDrops        `json:"dropped" doc:"Each host that counts packets, most first"`
	Attribution  []Attribution      `json:"attribution" doc:"The credits that go with the countries"`
}

// CategoryActivity counts the reports of one category.
type CategoryActivity struct {
	Category string  `json:"category"`
	Reports  int64   `json:"reports"`
	Steps    []int64 `json:"steps"`
}

// LatestBlock is a blocked address or range, with the last event against it.
type LatestBlock struct {
	IPOrCIDR string    `json:"ip_or_cidr"`
	At       time.Time `json:"at"`
	Kind     EventKind `json:"kind" enum:"report,incident,violation,manual_block"`
	Category string    `json:"category,omitempty"`
	Reporter *Ref      `json:"reporter,omitempty"`
}

// HostDrops counts the packets that a host's list has dropped in a period.
type HostDrops struct {
	ConsumerID int64  `json:"consumer_id"`
	Name       string `json:"name"`
	Packets    int64  `json:"packets"`
}

// ConcernKind says what a [Concern] is about.
type ConcernKind string

// The kinds of concern. Later versions may add more.
const (
	ConcernServer   ConcernKind = "server"
	ConcernHost     ConcernKind = "host"
	ConcernReporter ConcernKind = "reporter"
	ConcernFeed     ConcernKind = "feed"
	ConcernWebhook  ConcernKind = "webhook"
	ConcernJob      ConcernKind = "job"
	ConcernBackup   ConcernKind = "backup"
)

// Concern is something that is wrong, and that an admin can mend.
type Concern struct {
	Kind    ConcernKind `json:"kind"`
	ID      int64       `json:"id,omitempty" doc:"That of the reporter, feed or webhook, or of the host's consumer"`
	Subject string      `json:"subject" doc:"Its name, or its number if only an admin may list it"`
	State   string      `json:"state" example:"silent"`
	Message string      `json:"message" doc:"What follows from it, or its cause"`
	Since   *time.Time  `json:"since" doc:"When it was last in order; null if that is unknown"`
}

// RiskKind says whom a change would lock out.
type RiskKind string

// The kinds of risk.
const (
	RiskOwnAddress RiskKind = "own_address"
	RiskHost       RiskKind = "host"
	RiskPrivate    RiskKind = "private"
)

// Risk is something that a change would newly list, and that is rarely meant to be.
type Risk struct {
	Kind     RiskKind `json:"kind" enum:"own_address,host,private"`
	IPOrCIDR string   `json:"ip_or_cidr" doc:"The caller's address, one from which a host checks in, or a private range of which some would be listed"`
	Host     string   `json:"host,omitempty"`
}

// Risks is empty if a change has none.
type Risks struct {
	Risks []Risk `json:"risks"`
}

// MaxTargets limits [Targets].
const MaxTargets = 1000

// Targets names addresses, and where a route says so also CIDRs.
type Targets struct {
	Targets []string `json:"targets" maxItems:"1000"`
}

// Summaries has an item for each address that was asked about, in that order.
type Summaries struct {
	Items []AddressSummary `json:"items"`
}
