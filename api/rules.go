package api

import (
	"encoding/json"
	"time"
)

// DefaultPolicy is the one that invites, new feeds and the dashboard use unless told otherwise.
const DefaultPolicy = "moderate"

// DecayFunction is the shape in which a category's scores fade.
type DecayFunction string

// The decay functions.
const (
	DecayExponential DecayFunction = "exponential"
	DecayLinear      DecayFunction = "linear"
)

// Category is a kind of abuse, with its own score for each address.
type Category struct {
	ID               int64         `json:"id"`
	Slug             string        `json:"slug"`
	Name             string        `json:"name"`
	Description      string        `json:"description"`
	DecayFunction    DecayFunction `json:"decay_function" enum:"exponential,linear"`
	DecayParam       float64       `json:"decay_param" doc:"Days: the half-life, or with linear decay the time to reach zero"`
	Active           bool          `json:"active"`
	IncidentSeverity *Severity     `json:"incident_severity" doc:"If set, each report is also an incident"`
	CreatedAt        time.Time     `json:"created_at"`
}

// CategoryInput creates or changes a category. Creation needs Slug and Name.
type CategoryInput struct {
	Slug             *string            `json:"slug,omitempty" pattern:"^[a-z][a-z0-9_]*$"`
	Name             *string            `json:"name,omitempty"`
	Description      *string            `json:"description,omitempty"`
	DecayFunction    *DecayFunction     `json:"decay_function,omitempty" enum:"exponential,linear"`
	DecayParam       *float64           `json:"decay_param,omitempty" minimum:"0.1" doc:"14 by default"`
	Active           *bool              `json:"active,omitempty"`
	IncidentSeverity Nullable[Severity] `json:"incident_severity,omitzero" doc:"warning, critical or null"`
}

// Thresholds maps a category's slug to the least score that lists an address.
type Thresholds map[string]float64

// UnmarshalJSON drops categories set to null, which must not be read as zero:
// that would list every address with a score.
func (t *Thresholds) UnmarshalJSON(data []byte) error {
	var values map[string]*float64
	if err := json.Unmarshal(data, &values); err != nil || values == nil {
		return err
	}
	*t = Thresholds{}
	for slug, value := range values {
		if value != nil {
			(*t)[slug] = *value
		}
	}
	return nil
}

// Policy decides which addresses are on a consumer's list.
type Policy struct {
	ID                      int64        `json:"id"`
	Name                    string       `json:"name"`
	Description             string       `json:"description"`
	IncludeManualBlocks     bool         `json:"include_manual_blocks"`
	IncludeEscalationBlocks bool         `json:"include_escalation_blocks"`
	Thresholds              Thresholds   `json:"thresholds"`
	MaxReputation           *int         `json:"max_reputation" doc:"If set, iprepd entries at or below it are listed"`
	FeedIDs                 []int64      `json:"feed_ids" doc:"The block feeds that it lists"`
	IPv6Prefix              int          `json:"ipv6_prefix" doc:"The length to which a scored IPv6 address is widened"`
	MaxEntries              *int         `json:"max_entries" doc:"If set, the most lines that its list has"`
	MinReporters            int          `json:"min_reporters" doc:"The witnesses that an address needs before a score, timed block or reputation lists it"`
	IPv4Network             *NetworkRule `json:"ipv4_network" doc:"null if it lists no IPv4 networks"`
	IPv6Network             *NetworkRule `json:"ipv6_network" doc:"null if it lists no IPv6 networks"`
	CreatedAt               time.Time    `json:"created_at"`
}

// NetworkRule lists a whole network while enough of its addresses have a score.
type NetworkRule struct {
	Prefix       int      `json:"prefix" doc:"The length of a network: from 16 for IPv4, and from 32 for IPv6"`
	MinAddresses int      `json:"min_addresses" minimum:"1" maximum:"65536"`
	MinScore     *float64 `json:"min_score,omitempty" doc:"The score that each needs, in a category that the policy counts; by default that category's threshold"`
}

// PolicyInput creates, changes or previews a policy. Creation needs Name.
type PolicyInput struct {
	Name                    *string               `json:"name,omitempty"`
	Description             *string               `json:"description,omitempty"`
	IncludeManualBlocks     *bool                 `json:"include_manual_blocks,omitempty"`
	Thresholds              Thresholds            `json:"thresholds,omitzero" doc:"By category slug. Replaces the whole set"`
	IncludeEscalationBlocks *bool                 `json:"include_escalation_blocks,omitempty"`
	MaxReputation           Nullable[int]         `json:"max_reputation,omitzero"`
	FeedIDs                 []int64               `json:"feed_ids,omitzero"`
	IPv6Prefix              *int                  `json:"ipv6_prefix,omitempty" minimum:"16" maximum:"128"`
	MaxEntries              Nullable[int]         `json:"max_entries,omitzero"`
	MinReporters            *int                  `json:"min_reporters,omitempty" minimum:"1" maximum:"100" doc:"1 by default"`
	IPv4Network             Nullable[NetworkRule] `json:"ipv4_network,omitzero" doc:"Replaces the whole rule"`
	IPv6Network             Nullable[NetworkRule] `json:"ipv6_network,omitzero" doc:"Replaces the whole rule"`
}

// Preview describes a policy's list without sending it.
type Preview struct {
	Count   int      `json:"count"`
	Cut     int      `json:"cut" doc:"Lines left out by max_entries"`
	Sample  []string `json:"sample" doc:"The first 50 lines; for a viewer or an operator, of those that owe nothing to a feed"`
	Added   *int     `json:"added,omitempty" doc:"For unsaved values: lines that saving would add"`
	Removed *int     `json:"removed,omitempty" doc:"For unsaved values: lines that saving would remove"`
}

// OverrideKind says whether an override names an address or a range.
type OverrideKind string

// The kinds of override.
const (
	OverrideIP     OverrideKind = "ip"
	OverrideSubnet OverrideKind = "subnet"
)

// Override is a manual block or an allowlist entry.
type Override struct {
	ID             int64        `json:"id"`
	Kind           OverrideKind `json:"kind" enum:"ip,subnet"`
	IP             string       `json:"ip,omitempty"`
	CIDR           string       `json:"cidr,omitempty"`
	Reason         string       `json:"reason"`
	ExpiresAt      *time.Time   `json:"expires_at" doc:"Always null on the allowlist"`
	NormalizedFrom string       `json:"normalized_from,omitempty" doc:"What was sent, if it was not canonical"`
	CreatedAt      time.Time    `json:"created_at"`
}

// OverrideInput creates or changes an override. Creation needs IP or CIDR.
type OverrideInput struct {
	Kind      *OverrideKind       `json:"kind,omitempty" enum:"ip,subnet" doc:"Follows from ip or cidr when left out"`
	IP        *string             `json:"ip,omitempty"`
	CIDR      *string             `json:"cidr,omitempty"`
	Reason    *string             `json:"reason,omitempty"`
	ExpiresAt Nullable[time.Time] `json:"expires_at,omitzero" doc:"Manual blocks only; null for never"`
	Force     bool                `json:"force,omitempty" doc:"Needed for a range wider than /8 (IPv6: /16)"`
}

// OverrideFilter selects manual blocks or allowlist entries.
type OverrideFilter struct {
	Paging
	Kind     OverrideKind `query:"kind" doc:"ip or subnet"`
	Overlaps string       `query:"overlaps" doc:"An address or CIDR: only the entries that share an address with it"`
}
