package httpapi

import (
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/irdb-project/irdb/api"
)

var lookupBuffers = sync.Pool{New: func() any { return new([1024]byte) }}

func (h *Handler) lookup(c *call) error {
	found, err := h.Verdicts.Lookup(c.caller, c.r.PathValue("ip"))
	if err != nil {
		return err
	}
	buffer := lookupBuffers.Get().(*[1024]byte)
	defer lookupBuffers.Put(buffer)
	return writeEncoded(c, http.StatusOK, appendLookup(buffer[:0], &found))
}

// appendLookup gives what encoding/json would, in a fraction of the time. Parts
// that may hold a user's text are left to that package.
func appendLookup(b []byte, l *api.Lookup) []byte {
	b = append(append(b, `{"ip":"`...), l.IP...)
	b = strconv.AppendBool(append(b, `","blocked":`...), l.Blocked)
	b = strconv.AppendBool(append(b, `,"allowlisted":`...), l.Allowlisted)
	b = append(append(b, `,"action":"`...), l.Action...)
	b = append(appendTime(append(b, `","expires_at":`...), l.ExpiresAt), `,"reasons":[`...)
	for i := range l.Reasons {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendReason(b, &l.Reasons[i])
	}
	b = strconv.AppendBool(append(b, `],"cut":`...), l.Cut)
	if l.NeedsReporters != 0 {
		b = strconv.AppendInt(append(b, `,"needs_reporters":`...), int64(l.NeedsReporters), 10)
	}
	b = append(b, `,"scores":`...)
	if len(l.Scores) > 1 {
		b = appendJSON(b, l.Scores)
	} else {
		b = append(b, '{')
		for slug, score := range l.Scores {
			b = appendNumber(append(append(append(b, '"'), slug...), `":`...), score)
		}
		b = append(b, '}')
	}
	b = strconv.AppendInt(append(b, `,"reputation":`...), int64(l.Reputation), 10)
	b = appendThreat(append(b, `,"threat":`...), &l.Threat)
	return append(strconv.AppendInt(append(b, `,"reporters":`...), int64(l.Reporters), 10), '}')
}

func appendReason(b []byte, r *api.Reason) []byte {
	if r.Kind != api.ReasonScored || r.IP != "" {
		return appendJSON(b, *r)
	}
	b = appendTime(append(b, `{"kind":"scored","expires_at":`...), r.ExpiresAt)
	b = append(append(b, `,"category":"`...), r.Category...)
	b = appendNumber(append(b, `","score":`...), *r.Score)
	return append(appendNumber(append(b, `,"threshold":`...), *r.Threshold), '}')
}

func appendThreat(b []byte, t *api.Threat) []byte {
	if *t != (api.Threat{Status: api.ThreatNormal, BlockMultiplier: t.BlockMultiplier, RateLimitMultiplier: t.RateLimitMultiplier}) {
		return appendJSON(b, *t)
	}
	b = append(b, `{"score":0,"status":"NORMAL","total_alerts":0,"critical_alerts":0,"auto_block_count":0,"block_multiplier":`...)
	b = appendNumber(append(appendNumber(b, t.BlockMultiplier), `,"rate_limit_multiplier":`...), t.RateLimitMultiplier)
	return append(b, `,"block":null}`...)
}

func appendNumber(b []byte, number float64) []byte {
	if size := math.Abs(number); size != 0 && (size < 1e-6 || size >= 1e21) {
		return appendJSON(b, number)
	}
	return strconv.AppendFloat(b, number, 'f', -1, 64)
}

func appendTime(b []byte, at *time.Time) []byte {
	if at == nil {
		return append(b, "null"...)
	}
	return append(at.AppendFormat(append(b, '"'), time.RFC3339Nano), '"')
}

func appendJSON[T any](b []byte, value T) []byte {
	encoded, _ := json.Marshal(value) // a lookup has no field that can fail
	return append(b, encoded...)
}
