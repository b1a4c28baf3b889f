package verdict

import (
	"bytes"
	"cmp"
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ledger"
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
	// ReportedSince bounds when the last report was received.
	ReportedSince int64
	Where         []Filter
}

// Filter returns a new test for each scan, which calls it with addresses in ascending order.
type Filter func() func(netip.Addr) bool

// SearchableFor is how long, in seconds, an address without a score stays in search results.
const SearchableFor = 90 * score.Day

// candidate is an address with what a search needs to know of its cells.
type candidate struct {
	addr       netip.Addr
	highest    float64
	received   int64
	inCategory bool
	// otherEvents says that it has had events other than reports.
	otherEvents bool
}

func highestFirst(a, b candidate) int {
	if a.highest != b.highest {
		return cmp.Compare(b.highest, a.highest)
	}
	return a.addr.Compare(b.addr)
}

// Search returns limit matches from offset on, highest score first, and the
// number of all matches.
func (v *View) Search(q Query, now int64, offset, limit int) (page []netip.Addr, total int) {
	type found struct {
		best  []candidate
		count int
	}
	best := ordered.NewTop(offset+limit, highestFirst)
	for _, part := range ScanInParts(q.Within, func(region netip.Prefix) (part found) {
		own := ordered.NewTop(offset+limit, highestFirst)
		v.eachMatch(&q, region, now, func(match candidate) bool {
			part.count++
			own.Add(match)
			return true
		})
		part.best = own.From(0)
		return part
	}) {
		total += part.count
		for _, match := range part.best {
			best.Add(match)
		}
	}
	for _, match := range best.From(offset) {
		page = append(page, match.addr)
	}
	return page, total
}

// Matches yields all matches, in order of address.
func (v *View) Matches(q Query, now int64) iter.Seq[netip.Addr] {
	return func(yield func(netip.Addr) bool) {
		v.eachMatch(&q, q.Within, now, func(match candidate) bool { return yield(match.addr) })
	}
}

func (v *View) eachMatch(q *Query, region netip.Prefix, now int64, yield func(candidate) bool) {
	tests := make([]func(netip.Addr) bool, len(q.Where))
	for i, newTest := range q.Where {
		tests[i] = newTest()
	}
	var current candidate
	var text []byte
	// wanted is decided by the address alone, so that no other address's score is worked out.
	wanted := false
	consider := func() (goOn bool) { return !wanted || !v.matches(q, current, now) || yield(current) }
	for cell := range v.Cells(region) {
		if addr := cell.Addr(); addr != current.addr {
			if !consider() {
				return
			}
			if len(q.Text) > 0 {
				text = addr.AppendTo(text[:0])
			}
			current, wanted = candidate{addr: addr}, q.matchesText(text) && passes(tests, addr)
		}
		if cell.Category() == ledger.NoCategory {
			current.otherEvents = true
		} else if wanted {
			value := cell.Score(now)
			current.highest, current.received = max(current.highest, value), max(current.received, cell.Received())
			current.inCategory = current.inCategory || cell.Category() == q.Category && score.Shown(value) > 0
		}
	}
	consider()
}

func passes(tests []func(netip.Addr) bool, addr netip.Addr) bool {
	for _, test := range tests {
		if !test(addr) {
			return false
		}
	}
	return true
}

func (q *Query) matchesText(text []byte) bool {
	if q.Anywhere {
		return bytes.Contains(text, q.Text)
	}
	return bytes.HasPrefix(text, q.Text)
}

func (v *View) matches(q *Query, c candidate, now int64) bool {
	addr, rounded := c.addr, score.Round(c.highest).Float()
	var threat ledger.Threat
	known := rounded > 0 || c.received >= now-SearchableFor
	if c.otherEvents {
		threat = v.Threat(addr)
		_, hasEntry := v.Reputation(v.ObjectOf(addr), now*1000)
		known = known || hasEntry || threat.Written >= now-SearchableFor || threat.At(now) != 0
	}
	switch {
	case !known,
		q.ThreatStatus != "" && q.ThreatStatus != v.Escalation.Status(threat.At(now)),
		c.received < q.ReportedSince,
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
