package api

import "time"

// JoinedAddressesPerHour is the [Reporter.MaxAddressesPerHour] that a host gets when it joins.
const JoinedAddressesPerHour = 1000

// ReporterFilter selects reporters.
type ReporterFilter struct {
	Paging
	Held bool `query:"held" doc:"If true, only those that are held"`
}

// RetractInput selects the part of a reporter's work to void.
type RetractInput struct {
	Since time.Time `json:"since,omitzero" doc:"What IRDB received at or after this time is voided, whatever its observed_at. For a held reporter, leave it out to void just what is held"`
}

// Retraction is the record of voiding a reporter's work.
type Retraction struct {
	ReporterID int64      `json:"reporter_id"`
	Since      time.Time  `json:"since"`
	Voided     int64      `json:"voided" doc:"How many entries it covers"`
	ID         int64      `json:"id"`
	EndedHold  bool       `json:"ended_hold" doc:"Whether it covers all that was held, and so ended the reporter's hold"`
	CreatedAt  time.Time  `json:"created_at"`
	UndoneAt   *time.Time `json:"undone_at"`
}

// RetractionFilter selects retractions.
type RetractionFilter struct {
	Paging
	ReporterID *int64 `query:"reporter_id"`
}

// Release is the result of ending a reporter's hold.
type Release struct {
	ReporterID int64 `json:"reporter_id"`
	Released   int64 `json:"released" doc:"How many entries were held and not retracted; 0 if the reporter was not"`
}

// Impact says what a retraction, its undoing or a release would do.
type Impact struct {
	Entries  int64          `json:"entries" doc:"How many entries it would cover"`
	Policies []PolicyImpact `json:"policies"`
}

// PolicyImpact says how one policy's list would change.
type PolicyImpact struct {
	PolicyID      int64    `json:"policy_id"`
	Policy        string   `json:"policy"`
	Count         int      `json:"count" doc:"The lines that it would have"`
	Added         int      `json:"added"`
	Removed       int      `json:"removed"`
	AddedSample   []string `json:"added_sample" doc:"The first 50"`
	RemovedSample []string `json:"removed_sample" doc:"The first 50"`
}

// Values of [ReporterEvent.Type].
const (
	EventReporterHeld = "reporter.held"
	// EventReporterResumed follows a release, or a retraction that ends the hold.
	EventReporterResumed = "reporter.resumed"
)

// ReporterEvent is the body of a webhook delivery about a reporter.
type ReporterEvent struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Reporter  Reporter  `json:"reporter"`
}

// BacktestInput gives the window of a backtest, and any unsaved values of the policy.
type BacktestInput struct {
	PolicyInput
	Since *time.Time `json:"since,omitempty" doc:"30 days before until by default. Earlier reports still add to the scores"`
	Until *time.Time `json:"until,omitempty" doc:"Exclusive. The end of the present second by default, and at the latest"`
}

// Backtest says what a policy would have stopped, and how much it would have listed for that.
type Backtest struct {
	Since   time.Time     `json:"since"`
	Until   time.Time     `json:"until"`
	Reports int64         `json:"reports" doc:"Those observed in the window, other than voided and held ones"`
	Stopped int64         `json:"stopped" doc:"Those whose address was already listed by strictly earlier events"`
	Days    []BacktestDay `json:"days" doc:"One for each day of the window, in UTC"`
}

// BacktestDay has a day's reports, and the list as it was in the last second of that day, or of the window.
type BacktestDay struct {
	Day           string  `json:"day" example:"2026-04-29"`
	Reports       int64   `json:"reports"`
	Stopped       int64   `json:"stopped"`
	Lines         int64   `json:"lines" doc:"Before any max_entries"`
	Addresses     float64 `json:"addresses" doc:"What those lines cover. With IPv6 networks it is too large to be exact"`
	IPv4Addresses int64   `json:"ipv4_addresses" doc:"The IPv4 addresses among them"`
}

// RankingOptions choose the policy by which networks or ASNs are ranked.
type RankingOptions struct {
	Paging
	PolicyID *int64 `query:"policy_id" doc:"The dashboard's reference policy by default"`
}

// NetworkOptions add the size of the networks to [RankingOptions].
type NetworkOptions struct {
	RankingOptions
	IPv4Prefix *int `query:"ipv4_prefix" doc:"From 16 to 32. That of the policy's ipv4_network by default, or else 24"`
	IPv6Prefix *int `query:"ipv6_prefix" doc:"From 32 to 128. That of the policy's ipv6_network by default, or else 64"`
}

// NetworkRank is a network in which a policy lists addresses for what was reported of them.
type NetworkRank struct {
	Network    string      `json:"network"`
	Addresses  int         `json:"addresses" doc:"Those that a score, timed block or reputation lists, or that count towards a listed network"`
	Listed     bool        `json:"listed" doc:"Whether the policy lists the network as a whole, for any reason and before any max_entries"`
	Enrichment *Enrichment `json:"enrichment" doc:"Of the first of those addresses; null without a GeoIP database"`
}

// ASNRank is an autonomous system in which a policy lists addresses for what was reported of them.
type ASNRank struct {
	ASN       uint32 `json:"asn"`
	ASOrg     string `json:"as_org"`
	Addresses int    `json:"addresses" doc:"Counted as for a network"`
}
