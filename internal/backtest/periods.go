package backtest

import (
	"cmp"
	"net/netip"
	"slices"
	"sort"
)

// period is the time between two Unix milliseconds, without either. So the event
// that starts a listing is not stopped by it, and nor is another of the same instant.
type period struct{ from, until int64 }

// listed is a period in which a prefix was listed.
type listed struct {
	prefix netip.Prefix
	period
}

// join sorts by prefix and time, and joins the periods of a prefix that overlap.
func join(all []listed) []listed {
	slices.SortFunc(all, func(a, b listed) int { return cmp.Or(a.prefix.Compare(b.prefix), cmp.Compare(a.from, b.from)) })
	joined := all[:0]
	for _, next := range all {
		if last := len(joined) - 1; last >= 0 && joined[last].prefix == next.prefix && next.from < joined[last].until {
			joined[last].until = max(joined[last].until, next.until)
		} else {
			joined = append(joined, next)
		}
	}
	return joined
}

// holds takes periods of one prefix, as join leaves them.
func holds(periods []listed, at int64) bool {
	i := sort.Search(len(periods), func(i int) bool { return periods[i].until > at })
	return i < len(periods) && periods[i].from < at
}

// overlap finds when enough periods hold at once. The zero value has none.
type overlap struct{ starts, ends []int64 }

func (o *overlap) add(p period) { o.starts, o.ends = append(o.starts, p.from), append(o.ends, p.until) }

// atLeast returns, in order, the periods in which count or more hold.
func (o *overlap) atLeast(count int) (found []period) {
	slices.Sort(o.starts)
	slices.Sort(o.ends)
	// That many hold from the start of number i+count-1 to the end of number i, if that is later.
	for i := 0; i+count <= len(o.starts); i++ {
		next := period{o.starts[i+count-1], o.ends[i]}
		if last := len(found) - 1; last >= 0 && next.from < found[last].until {
			found[last].until = next.until
		} else if next.from < next.until {
			found = append(found, next)
		}
	}
	return found
}

// intersect returns the times in both lists, each of which is in order and free of overlaps.
func intersect(a, b []period) []period {
	var both overlap
	for _, p := range slices.Concat(a, b) {
		both.add(p)
	}
	return both.atLeast(2)
}
