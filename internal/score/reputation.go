package score

// Times in this file are Unix milliseconds, since iprepd's API shows them.

const (
	// Spotless is the reputation of an object without an entry.
	Spotless = 100
	// EntryLifetime is how long an entry lasts after its last write.
	EntryLifetime = 14 * Day * 1000
)

// Recovery is the rate at which a reputation climbs back.
type Recovery struct {
	Points int `json:"points"`
	// Interval is positive.
	Interval int64 `json:"interval"`
}

// Reputation is an iprepd entry. The zero value is no entry.
type Reputation struct {
	// Updated is the last write. AsOf, from when recovery counts, is the same
	// unless the entry came from a dump, whose scores have recovered already.
	Updated int64 `json:"updated"`
	AsOf    int64 `json:"as_of"`
	// DecayAfter, if later, is when recovery starts.
	DecayAfter int64 `json:"decay_after,omitempty"`
	Expires    int64 `json:"expires"`
	Score      int32 `json:"score"`
	Reviewed   bool  `json:"reviewed,omitempty"`
}

// Written returns the entry as a write at the time now leaves it.
func (r Reputation) Written(now int64) Reputation {
	r.Updated, r.AsOf, r.Expires = now, now, now+EntryLifetime
	return r
}

// WrittenBy moves an entry's times back if they say that it was written after
// the time latest, as those taken from a clock that ran ahead do.
func (r Reputation) WrittenBy(latest int64) Reputation {
	if lead := r.Expires - EntryLifetime - latest; lead > 0 {
		r.Updated, r.AsOf, r.Expires = r.Updated-lead, r.AsOf-lead, r.Expires-lead
	}
	return r
}

// At returns the entry as it reads at the time now, and whether it exists.
func (r Reputation) At(rate Recovery, now int64) (Reputation, bool) {
	if now >= r.Expires {
		return Reputation{Score: Spotless}, false
	}
	intervals := min(max(0, now-max(r.AsOf, r.DecayAfter))/rate.Interval, Spotless)
	if gained := int32(intervals) * int32(rate.Points); gained > 0 {
		r.Score = min(r.Score+gained, Spotless)
		r.Reviewed = r.Reviewed && r.Score < Spotless
	}
	if r.DecayAfter <= now {
		r.DecayAfter = 0
	}
	return r, true
}

// Until returns the first time at which the entry is gone or above most.
func (r Reputation) Until(rate Recovery, most int) int64 {
	if int(r.Score) > most {
		return 0
	}
	if rate.Points == 0 || most >= Spotless {
		return r.Expires
	}
	intervals := int64((most-int(r.Score))/rate.Points + 1)
	return min(r.Expires, max(r.AsOf, r.DecayAfter)+intervals*rate.Interval)
}

// Violation is a penalty with the settings in force when it arrived. It is
// stored as JSON, so that the log means the same under any later settings.
type Violation struct {
	Name    string `json:"name"`
	Penalty int    `json:"penalty"`
	// Floor is the lowest that this violation takes a reputation.
	Floor int `json:"floor,omitempty"`
	// Suppress is how long recovery waits.
	Suppress int64    `json:"suppress,omitempty"`
	Recovery Recovery `json:"recovery"`
}

// Add returns the entry after a violation, which never raises a score.
func (r Reputation) Add(v Violation, now int64) Reputation {
	r, _ = r.At(v.Recovery, now)
	r.Score = min(r.Score, max(r.Score-int32(v.Penalty), int32(v.Floor)))
	if v.Suppress > 0 {
		r.DecayAfter = max(r.DecayAfter, now+v.Suppress)
	}
	return r.Written(now)
}
