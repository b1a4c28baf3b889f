package engine

import (
	"bytes"
	"cmp"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Query selects among the reported addresses. A zero field selects all.
type Query struct {
	Within netip.Prefix
	// Text must start the address as a list writes it, or with Anywhere be in it.
	Text     []byte
	Anywhere bool
	Category int64
	// MinScore and MaxScore bound the highest score, rounded to two decimals.
	MinScore, MaxScore *float64
	Status             api.AddressStatus
	ThreatStatus       api.ThreatStatus
	// Where is called with addresses in ascending order.
	Where func(netip.Addr) bool
}

// candidate is an address with what a search needs to know of its cells.
type candidate struct {
	key        ordered.Key
	highest    float64
	received   uint32
	inCategory bool
	// marked says that it has had events other than reports.
	marked bool
}

// Search returns limit matches from offset on, highest score first, and the
// number of all matches.
func (v *View) Search(q Query, now int64, offset, limit int) (page []netip.Addr, total int) {
	best := ordered.NewTop(offset+limit, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.highest, a.highest), cmp.Compare(a.key.Hi, b.key.Hi), cmp.Compare(a.key.Lo, b.key.Lo))
	})
	var current candidate
	var text []byte
	// wanted is decided by the address alone, which spares the others' scores.
	wanted := false
	consider := func() {
		if wanted && v.matches(&q, addrOf(current.key), current, now) {
			total++
			best.Add(current)
		}
	}
	started := false
	var from ordered.Key
	if q.Within.IsValid() {
		from = keyOf(q.Within.Addr(), 0)
	}
	for key, c := range v.cells.From(from) {
		if q.Within.IsValid() && !q.Within.Contains(addrOf(key)) {
			break
		}
		if !started || !sameAddr(key, current.key) {
			consider()
			if len(q.Text) > 0 {
				text = addrOf(key).AppendTo(text[:0])
			}
			current, started, wanted = candidate{key: key}, true, q.matchesText(text) && (q.Where == nil || q.Where(addrOf(key)))
		}
		if key.Slot == noCategory {
			current.marked = true
		} else if wanted {
			value := v.scoreOf(key, c, now)
			current.highest, current.received = max(current.highest, value), max(current.received, c.received)
			current.inCategory = current.inCategory || int64(key.Slot) == q.Category && score.Shown(value) > 0
		}
	}
	consider()
	for _, match := range best.From(offset) {
		page = append(page, addrOf(match.key))
	}
	return page, total
}

func (q *Query) matchesText(text []byte) bool {
	if q.Anywhere {
		return bytes.Contains(text, q.Text)
	}
	return bytes.HasPrefix(text, q.Text)
}

func (v *View) matches(q *Query, addr netip.Addr, c candidate, now int64) bool {
	rounded := score.Round(c.highest).Float()
	var threat Threat
	known := rounded > 0 || int64(c.received) >= now-searchableFor
	if c.marked {
		threat = v.Threat(addr)
		_, hasEntry := v.Reputation(v.ObjectOf(addr), now*1000)
		known = known || hasEntry || threat.Written >= now-searchableFor || threat.At(now) != 0
	}
	switch {
	case !known,
		q.ThreatStatus != "" && q.ThreatStatus != v.opts.Escalation.Status(threat.At(now)),
		q.Category != 0 && !c.inCategory,
		q.MinScore != nil && rounded < *q.MinScore,
		q.MaxScore != nil && rounded > *q.MaxScore:
		return false
	}
	return q.Status == "" || q.Status == v.Status(addr, c.highest, now)
}

// Status sums up an address, given its highest score.
func (v *View) Status(addr netip.Addr, highest float64, now int64) api.AddressStatus {
	switch {
	case v.Allows(addr):
		return api.StatusAllowlisted
	case v.Blocks.Holds(addr, now):
		return api.StatusManuallyBlocked
	case score.Round(highest) > 0:
		return api.StatusScored
	}
	return api.StatusClean
}
