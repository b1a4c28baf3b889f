package store

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/score"
)

// The column data holds an entry's detail as text: an incident or a change of
// reputation in JSON, a threat score or a cleanup's seconds in decimal.

// detailEncoder remembers the last violation, since they come in runs of one name.
type detailEncoder struct {
	violation     *event.ReputationChange
	violationData string
}

func (e *detailEncoder) encode(detail *event.Detail) string {
	switch {
	case detail.Reputation != nil:
		return e.encodeReputation(detail.Reputation)
	case detail.Incident != nil:
		return encodeJSON(detail.Incident)
	case detail.ThreatScore != nil:
		return strconv.Itoa(*detail.ThreatScore)
	case detail.Quiet > 0:
		return strconv.FormatInt(int64(detail.Quiet/time.Second), 10)
	}
	return detail.Text
}

func (e *detailEncoder) encodeReputation(change *event.ReputationChange) string {
	if change.Violation == nil {
		return encodeJSON(change)
	}
	if last := e.violation; last == nil || last.Bits != change.Bits || last.Email != change.Email || last.Offender != change.Offender || *last.Violation != *change.Violation {
		e.violation, e.violationData = change, encodeJSON(change)
	}
	return e.violationData
}

func encodeJSON[T score.Incident | event.ReputationChange](detail *T) string {
	data, _ := json.Marshal(detail) // they have no field that can fail
	return string(data)
}

// detailDecoder remembers the JSON that it has read, since most of it repeats.
type detailDecoder struct {
	incidents   map[string]*score.Incident
	reputations map[string]*event.ReputationChange
}

func (d *detailDecoder) decode(kind event.Kind, data string) (detail event.Detail) {
	switch kind {
	case event.Incident:
		detail.Incident = decodeJSON(&d.incidents, data)
	case event.Reputation:
		detail.Reputation = decodeJSON(&d.reputations, data)
	case event.ThreatSet:
		if value, err := strconv.Atoi(data); err == nil {
			detail.ThreatScore = &value
		}
	case event.ThreatCleanup:
		seconds, _ := strconv.ParseInt(data, 10, 64)
		detail.Quiet = time.Duration(seconds) * time.Second
	default:
		detail.Text = data
	}
	return detail
}

// decodeJSON returns nil for data that is unreadable.
func decodeJSON[T score.Incident | event.ReputationChange](known *map[string]*T, data string) *T {
	detail, found := (*known)[data]
	if found {
		return detail
	}
	if json.Unmarshal([]byte(data), &detail) != nil {
		return nil
	}
	if *known == nil {
		*known = map[string]*T{}
	}
	(*known)[data] = detail
	return detail
}
