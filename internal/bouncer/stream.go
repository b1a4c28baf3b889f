package bouncer

import (
	"bufio"
	"maps"
	"net/http"
	"net/netip"
	"sync"
	"time"

	"github.com/irdb-project/irdb/clientip"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/query"
)

// A bouncer cannot always lengthen a ban, and ours end at no fixed time. So all
// bans that it is sent run to one far deadline, and are ended through "deleted".
// It gets the whole list again shortly before that deadline, for bouncers that
// can lengthen a ban, and at each pull just after it, for those that cannot.
const (
	renewAhead = time.Hour
	// lapseSlack allows for the bouncer's timers, which start a little after our answer.
	lapseSlack = time.Minute
)

// place is where a bouncer is in its list. The bouncer itself keeps no cursor.
type place struct {
	pulls query.Pulls
	// deadline is when the bans sent now end. lapses is when the earlier ones do, or zero.
	deadline, lapses time.Time
}

type bouncerID struct {
	token int64
	addr  netip.Addr
}

type places struct {
	sync.Mutex
	of map[bouncerID]place
}

func (p *places) get(id bouncerID) place {
	p.Lock()
	defer p.Unlock()
	return p.of[id]
}

func (p *places) set(id bouncerID, at place, now time.Time) {
	p.Lock()
	defer p.Unlock()
	if _, known := p.of[id]; p.of == nil {
		p.of = map[bouncerID]place{}
	} else if !known {
		maps.DeleteFunc(p.of, func(_ bouncerID, other place) bool { return other.deadline.Before(now) })
	}
	p.of[id] = at
}

// deadlineAfter is the same in every process, so that a restart loses no renewal.
func deadlineAfter(now time.Time) time.Time {
	const day = query.SentLife - renewAhead
	return now.Add(renewAhead).Truncate(day).Add(day)
}

func (h *Handler) stream(w http.ResponseWriter, r *http.Request, caller auth.Caller) error {
	id, params, now := bouncerID{caller.Token.ID, clientip.Of(r, h.TrustedProxies)}, r.URL.Query(), h.Now()
	at, deadline := h.places.get(id), deadlineAfter(now)
	if params.Get("startup") == "true" {
		at.pulls = query.Pulls{}
	}
	if deadline != at.deadline {
		at = place{deadline: deadline, lapses: deadline.Add(renewAhead - query.SentLife)}
	}
	if !at.lapses.IsZero() && !at.lapses.After(now) {
		at.pulls = query.Pulls{}
		if now.Sub(at.lapses) >= lapseSlack {
			at.lapses = time.Time{}
		}
	}
	changes, pulls, err := h.Lists.ChangesWithoutReset(r.Context(), caller, at.pulls)
	if err != nil {
		return err
	}
	out, wanted := &decisionWriter{Writer: bufio.NewWriter(w)}, filterOf(params)
	_, _ = out.WriteString(`{"new":[`)
	for line := range changes.Added {
		if wanted(line) {
			out.add(line, deadline.Sub(now))
		}
	}
	_, _ = out.WriteString(`],"deleted":[`)
	out.count = 0
	for _, line := range changes.Removed {
		if wanted(line) {
			out.add(line, 0)
		}
	}
	// The bouncer acknowledges nothing, so only an answer that went out moves its place.
	_, _ = out.WriteString("]}")
	if out.Flush() == nil && r.Context().Err() == nil {
		at.pulls = pulls
		h.places.set(id, at, now)
	}
	return nil
}
