package api

import "time"

// Action is what an application should do with a visitor.
type Action string

// The actions.
const (
	ActionAllow     Action = "allow"
	ActionChallenge Action = "challenge"
	ActionBlock     Action = "block"
)

// ReasonKind is a way of getting on a list.
type ReasonKind string

// The kinds of reason.
const (
	ReasonScored     ReasonKind = "scored"
	ReasonManual     ReasonKind = "manual"
	ReasonEscalation ReasonKind = "escalation"
	ReasonReputation ReasonKind = "reputation"
	ReasonFeed       ReasonKind = "feed"
	ReasonNetwork    ReasonKind = "network"
)

// Reason is one cause of a block. The fields beside Kind depend on it.
type Reason struct {
	Kind          ReasonKind `json:"kind"`
	ExpiresAt     *time.Time `json:"expires_at" doc:"When this reason ends if nothing more happens; null for never"`
	Category      string     `json:"category,omitempty" doc:"scored: the category's slug"`
	Score         *float64   `json:"score,omitempty" doc:"scored: the present score"`
	Threshold     *float64   `json:"threshold,omitempty" doc:"scored: the policy's threshold"`
	ID            int64      `json:"id,omitempty" doc:"manual, feed: the id of the block or the feed"`
	IPOrCIDR      string     `json:"ip_or_cidr,omitempty" doc:"What is blocked, unless a score or an incident blocks this address alone"`
	IP            string     `json:"ip,omitempty" doc:"scored: whose score it is, where the policy widens IPv6"`
	Feed          string     `json:"feed,omitempty" doc:"feed: its name"`
	Reason        string     `json:"reason,omitempty" doc:"manual: the operator's note. escalation: what brought the block about"`
	Reputation    *int       `json:"reputation,omitempty" doc:"reputation: the present reputation"`
	MaxReputation *int       `json:"max_reputation,omitempty" doc:"reputation: the policy's limit"`
	Count         int        `json:"count,omitempty" doc:"network: how many of its addresses count"`
	MinAddresses  int        `json:"min_addresses,omitempty" doc:"network: how many the policy needs"`
}

// Verdict is what one policy says of one address.
type Verdict struct {
	Blocked        bool       `json:"blocked"`
	Allowlisted    bool       `json:"allowlisted"`
	Action         Action     `json:"action" enum:"allow,challenge,block" doc:"challenge: neither blocked nor allowlisted, with a threat status other than NORMAL"`
	ExpiresAt      *time.Time `json:"expires_at" doc:"When the block ends if nothing more happens; null if it does not, or if there is none"`
	Reasons        []Reason   `json:"reasons" doc:"Empty unless blocked or cut"`
	Cut            bool       `json:"cut" doc:"Whether it would be blocked, but for the policy's max_entries"`
	NeedsReporters int        `json:"needs_reporters,omitempty" doc:"Only if it would be blocked, but for a lack of witnesses: the policy's min_reporters"`
}

// Lookup is the verdict of a consumer's policy, with the state behind it.
type Lookup struct {
	IP string `json:"ip"`
	Verdict
	Scores     map[string]float64 `json:"scores" doc:"Each score above zero, by category slug, to four decimals"`
	Reputation int                `json:"reputation" doc:"The iprepd reputation; 100 without an entry"`
	Threat     Threat             `json:"threat"`
	Reporters  int                `json:"reporters" doc:"Its witnesses: the reporters that have accused it in the last 30 days"`
}

// RateLimitMultiplier returns what to divide the address's rate limit by. It
// never tightens the limit of an allowlisted address.
func (l *Lookup) RateLimitMultiplier() float64 {
	if l.Allowlisted {
		return min(l.Threat.RateLimitMultiplier, 1)
	}
	return l.Threat.RateLimitMultiplier
}

// TokenHeader carries the consumer token to /api/v1/ext-authz, where Authorization is the visitor's.
const TokenHeader = "X-Irdb-Token"

// Headers of the answers of /api/v1/authorize and /api/v1/ext-authz.
const (
	ActionHeader              = "X-Irdb-Action"
	RateLimitMultiplierHeader = "X-Irdb-Rate-Limit-Multiplier"
)

// BlocklistOptions shape a blocklist.
type BlocklistOptions struct {
	Format    string `query:"format" doc:"text (the default), json, edl, nftables, ipset, nginx, haproxy, mikrotik, csv or mmdb"`
	Family    *int   `query:"family" doc:"4 or 6"`
	Aggregate bool   `query:"aggregate" doc:"Whether to join neighbouring lines"`
}

// Blocklist is a list in the JSON format.
type Blocklist struct {
	Count       int              `json:"count"`
	Cut         int              `json:"cut" doc:"Lines left out by the policy's max_entries"`
	GeneratedAt time.Time        `json:"generated_at"`
	Policy      string           `json:"policy"`
	Entries     []BlocklistEntry `json:"entries"`
}

// BlocklistEntry is one line of a list, explained.
type BlocklistEntry struct {
	IPOrCIDR   string     `json:"ip_or_cidr"`
	Reason     ReasonKind `json:"reason" doc:"The foremost kind of reason"`
	Categories []string   `json:"categories" doc:"The categories whose threshold is met"`
	Score      *float64   `json:"score" doc:"The highest score among them, to two decimals"`
	ExpiresAt  *time.Time `json:"expires_at"`
}

// CutHeader comes with a list, and counts the lines left out by the policy's max_entries.
const CutHeader = "X-Irdb-Cut"

// MaxWaitSeconds limits [ChangesOptions.Wait].
const MaxWaitSeconds = 60

// ChangesOptions ask what has changed in a list.
type ChangesOptions struct {
	Cursor string `query:"cursor" doc:"From the last answer"`
	Wait   *int   `query:"wait" doc:"Seconds to wait for a change, at most 60"`
}

// Changes leads from the list that had a cursor to the present one. Its lines
// are those of the text format. Apply Removed first.
type Changes struct {
	Cursor  string   `json:"cursor"`
	Reset   bool     `json:"reset" doc:"Whether the cursor was missing or unknown, so that added is the whole list"`
	Added   []string `json:"added"`
	Removed []string `json:"removed"`
}
