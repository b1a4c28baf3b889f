package api

import "time"

// Protocol is another system's way of reporting, whose labels IRDB maps to its categories.
type Protocol string

// The protocols.
const (
	// ProtocolCrowdSec labels an alert with the name of a scenario.
	ProtocolCrowdSec Protocol = "crowdsec"
	// ProtocolAbuseIPDB labels a report with numbers of categories.
	ProtocolAbuseIPDB Protocol = "abuseipdb"
)

// CategoryRule says in which category the reports with some labels count.
type CategoryRule struct {
	Protocol Protocol `json:"protocol" enum:"crowdsec,abuseipdb"`
	Pattern  string   `json:"pattern" doc:"A CrowdSec scenario, or the number of an AbuseIPDB category. * stands for any text, and case is ignored"`
	Category *string  `json:"category" doc:"A slug; null if such reports count nothing"`
}

// CategoryMapping is an admin's rule, which wins over the default ones.
type CategoryMapping struct {
	ID int64 `json:"id"`
	CategoryRule
	CreatedAt time.Time `json:"created_at"`
}

// CategoryMappingInput creates or changes a mapping. Creation needs all fields.
type CategoryMappingInput struct {
	Protocol *Protocol        `json:"protocol,omitempty" enum:"crowdsec,abuseipdb"`
	Pattern  *string          `json:"pattern,omitempty"`
	Category Nullable[string] `json:"category,omitzero" doc:"A slug, or null to count nothing"`
}

// AbuseIPDBCategories counts that protocol's categories, whose numbers start at 1.
const AbuseIPDBCategories = 23
