package backtest

import (
	"math"
	"net/netip"
	"slices"
	"sort"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/score"
)

// days adds up the figures of each day of the window. Days are numbered from 0.
type days struct {
	api.Backtest
	// firstDay counts from 1970. lastSecond is the window's.
	firstDay, lastSecond int64
	allowed              ipnet.Set
	// lineChanges has, for each size of line, by how much their number differs from the day before.
	lineChanges map[lineSize][]int64
}

type lineSize struct {
	hostBits int
	isIPv4   bool
}

// dayRange is the days from first up to, but without, end.
type dayRange struct{ first, end int }

func newDays(since, until time.Time, allowed ipnet.Set) *days {
	d := &days{firstDay: since.Unix() / score.Day, lastSecond: until.Add(-time.Millisecond).Unix(), allowed: allowed, lineChanges: map[lineSize][]int64{}}
	d.Since, d.Until, d.Days = since.UTC(), until.UTC(), make([]api.BacktestDay, d.dayOf(d.lastSecond)+1)
	for i := range d.Days {
		d.Days[i].Day = time.Unix((d.firstDay+int64(i))*score.Day, 0).UTC().Format(time.DateOnly)
	}
	return d
}

// dayOf is 0 for any time before the window.
func (d *days) dayOf(second int64) int { return int(max(0, second/score.Day-d.firstDay)) }

func (d *days) addReport(second int64, stopped bool) {
	day := &d.Days[d.dayOf(second)]
	d.Reports, day.Reports = d.Reports+1, day.Reports+1
	if stopped {
		d.Stopped, day.Stopped = d.Stopped+1, day.Stopped+1
	}
}

// daysOf returns the days in whose last second a period held.
func (d *days) daysOf(p period) dayRange {
	if p.until/1000 > d.lastSecond {
		return dayRange{d.dayOf(p.from / 1000), len(d.Days)}
	}
	return dayRange{d.dayOf(p.from / 1000), d.dayOf(p.until / 1000)}
}

// addListed counts each prefix on the days on which no wider one was listed. It takes them as join leaves them.
func (d *days) addListed(all []listed) { d.addInside(ipnet.Everywhere, nil, all) }

// addInside takes those that lie in a prefix, and returns the rest. hidden is the days on which it or a wider one was listed, in order.
func (d *days) addInside(outer netip.Prefix, hidden []dayRange, all []listed) (rest []listed) {
	for len(all) > 0 && (outer == ipnet.Everywhere || ipnet.Covers(outer, all[0].prefix)) {
		prefix, shown := all[0].prefix, make([]dayRange, 0, 4)
		for ; len(all) > 0 && all[0].prefix == prefix; all = all[1:] {
			shown = appendOutside(shown, d.daysOf(all[0].period), hidden)
		}
		d.addLines(prefix, shown)
		if len(all) > 0 && ipnet.Covers(prefix, all[0].prefix) {
			both := slices.Concat(hidden, shown)
			slices.SortFunc(both, func(a, b dayRange) int { return a.first - b.first })
			all = d.addInside(prefix, both, all)
		}
	}
	return all
}

// appendOutside adds the parts of a range that lie in none of the holes, which are in order.
func appendOutside(to []dayRange, r dayRange, holes []dayRange) []dayRange {
	for _, hole := range holes[sort.Search(len(holes), func(i int) bool { return holes[i].end > r.first }):] {
		if hole.first >= r.end {
			break
		}
		if r.first < hole.first {
			to = append(to, dayRange{r.first, hole.first})
		}
		r.first = hole.end
	}
	if r.first < r.end {
		to = append(to, r)
	}
	return to
}

// addLines counts what is left of a prefix when the allowlist is cut out.
func (d *days) addLines(prefix netip.Prefix, ranges []dayRange) {
	lines := []netip.Prefix{prefix}
	if d.allowed.Overlaps(prefix) {
		lines = d.allowed.PiecesOf(prefix, ipnet.Everywhere)
	}
	for _, line := range lines {
		size := lineSize{line.Addr().BitLen() - line.Bits(), line.Addr().Is4()}
		changes := d.lineChanges[size]
		if changes == nil {
			changes = make([]int64, len(d.Days)+1)
			d.lineChanges[size] = changes
		}
		for _, r := range ranges {
			changes[r.first]++
			changes[r.end]--
		}
	}
}

func (d *days) result() api.Backtest {
	// Small sizes first, so that the sums round in the same way each time.
	for hostBits := range 129 {
		for _, isIPv4 := range []bool{true, false} {
			changes, lines := d.lineChanges[lineSize{hostBits, isIPv4}], int64(0)
			for i := range max(len(changes)-1, 0) {
				lines += changes[i]
				day := &d.Days[i]
				day.Lines, day.Addresses = day.Lines+lines, day.Addresses+math.Ldexp(float64(lines), hostBits)
				if isIPv4 {
					day.IPv4Addresses += lines << hostBits
				}
			}
		}
	}
	return d.Backtest
}
