package csengine

import (
	"encoding/json"
	"errors"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// Ban is a decision that a manual block can stand for.
type Ban struct {
	Target netip.Prefix
	// Left is how long it had to run when the file was written.
	Left     time.Duration
	Scenario string
}

type decision struct {
	Origin, Type, Scope, Value, Duration, Scenario string
	Simulated                                      bool
}

var errNoExport = errors.New(`is not what "cscli alerts list --limit 0 -o json" prints`)

// ReadDecisions reads the JSON of "cscli alerts list" or "cscli decisions list". It returns the longest ban
// of each address or range, in order, and counts the other decisions by why they were left out.
func ReadDecisions(text []byte) (bans []Ban, skipped map[string]int, err error) {
	var alerts []struct {
		Decisions *[]decision
		Simulated bool
	}
	if json.Unmarshal(text, &alerts) != nil {
		return nil, nil, errNoExport
	}
	longest, skipped := map[netip.Prefix]Ban{}, map[string]int{}
	isExport := len(alerts) == 0
	for _, alert := range alerts {
		if alert.Decisions == nil {
			continue
		}
		isExport = true
		for _, d := range *alert.Decisions {
			d.Simulated = d.Simulated || alert.Simulated
			if ban, why := d.asBan(); why != "" {
				skipped[why]++
			} else if ban.Left > longest[ban.Target].Left {
				longest[ban.Target] = ban
			}
		}
	}
	if !isExport {
		return nil, nil, errNoExport
	}
	return slices.SortedFunc(maps.Values(longest), func(a, b Ban) int { return a.Target.Compare(b.Target) }), skipped, nil
}

func (d decision) asBan() (ban Ban, whyNot string) {
	target, badTarget := ipnet.ParseHostOrPrefix(d.Value)
	left, badDuration := time.ParseDuration(d.Duration)
	switch {
	case d.Simulated:
		return ban, "simulated"
	case strings.EqualFold(d.Origin, "CAPI") || strings.EqualFold(d.Origin, "lists"):
		return ban, "from CrowdSec's shared blocklists"
	case !strings.EqualFold(d.Type, "ban"):
		return ban, "other than a ban"
	case !strings.EqualFold(d.Scope, "ip") && !strings.EqualFold(d.Scope, "range"):
		return ban, "about no address or range"
	case badTarget != nil || badDuration != nil:
		return ban, "unreadable"
	case ipnet.IsTooWide(target):
		return ban, "wider than /8 (IPv6: /16)"
	case left <= 0:
		return ban, Ended
	}
	return Ban{target, left, d.Scenario}, ""
}

// Ended is why a ban is left out whose time is over.
const Ended = "over, or within a minute of that"
