package crowdsec

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
)

// alert is what we keep of one. Its texts have been shortened.
type alert struct {
	scenario, scope, value string
	startAt, stopAt        string
	events                 int64
	simulated              bool
	// remediation says that the scenario asks for a ban.
	remediation bool
	// banned is the value of its first decision, if that is a ban. An engine sends no decisions.
	banned string
	// manual says that a user made it with cscli.
	manual  bool
	context map[string]string
	// malformed says that one of these fields had the wrong type.
	malformed bool
}

// Limits on what an alert adds to an address's history.
const (
	maxTextBytes   = 200
	maxContextKeys = 10
)

// eventKeys are taken from an alert's first event, beside the context that the engine was told to send.
var eventKeys = []string{"service", "log_type", "target_user", "target_fqdn", "http_path"}

func shorten(text string) string {
	if len(text) <= maxTextBytes {
		return text
	}
	// The copy frees the rest.
	return strings.Clone(strings.ToValidUTF8(text[:maxTextBytes], "")) + "…"
}

func (a *alert) addContext(key, value string) {
	if a.context == nil {
		a.context = map[string]string{}
	}
	if key != "" && value != "" && len(a.context) < maxContextKeys {
		a.context[key] = value
	}
}

// observedAt is when the scenario fired. A time ahead of now, as from a wrong clock or
// time zone, is taken as now: the engine has seen it happen, and would not send it again.
func (a *alert) observedAt(now time.Time) (time.Time, error) {
	at, err := time.Parse(time.RFC3339, a.stopAt)
	if at.After(now) {
		at = now
	}
	return at, err
}

// identity is the same for a resent alert. Engines give alerts no id.
func (a *alert) identity() string {
	return strings.Join([]string{string(api.ProtocolCrowdSec), a.scenario, a.value, a.startAt, a.stopAt}, "\n")
}

type metadata struct {
	Source   api.Protocol      `json:"source"`
	Scenario string            `json:"scenario"`
	Events   int64             `json:"events"`
	Context  map[string]string `json:"context,omitempty"`
}

// metadata drops context until the rest fits, since escapes can make a text six times as long.
func (a *alert) metadata() json.RawMessage {
	kept := metadata{api.ProtocolCrowdSec, a.scenario, a.events, maps.Clone(a.context)}
	for {
		encoded, _ := json.Marshal(kept) // no field can fail
		if len(encoded) <= api.MaxMetadataBytes || len(kept.Context) == 0 {
			return encoded
		}
		delete(kept.Context, slices.Max(slices.Collect(maps.Keys(kept.Context))))
	}
}
