package engine

import (
	"math"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
)

// Ranks for the cap. A score ranks as itself, and lies between these.
const (
	rankManual     = math.MaxFloat32
	rankEscalation = math.MaxFloat32 / 2
	rankFeed       = -1000
)

// bestCause is the highest rank among some causes, and when that cause ends.
type bestCause struct {
	rank  float32
	until int64
}

// rank returns the best cause that covers a prefix or lies inside it, so that a
// feed's range never takes a local ban down with it. covering holds the first sort.
func (t *Tracker) rank(list *Tracked, prefix netip.Prefix, covering []Cause) bestCause {
	best := bestCause{rankFeed, Never}
	consider := func(causes []Cause) {
		for i := range causes {
			rank, until := t.rankOf(list.View, &causes[i]), causes[i].Until
			if rank > best.rank || rank == best.rank && until > best.until {
				best = bestCause{rank, until}
			}
		}
	}
	consider(covering)
	if prefix.IsSingleIP() || best.rank == rankManual {
		return best
	}
	var scratch [4]Cause
	var last netip.Prefix
	for inner := range list.View.List(list.Policy, list.Now).wanted(prefix) {
		if inner != last && inner.Bits() > prefix.Bits() && prefix.Overlaps(inner) {
			consider(list.View.Causes(list.Policy, inner, list.Now, scratch[:]))
		}
		last = inner
	}
	return best
}

// rankOf takes scores at the end of the period, which keeps ranks comparable.
func (t *Tracker) rankOf(view *View, cause *Cause) float32 {
	switch cause.Kind {
	case api.ReasonManual:
		return rankManual
	case api.ReasonEscalation:
		return rankEscalation
	case api.ReasonScored:
		return float32(cause.standing.tally.At(cause.standing.curve, t.horizon))
	case api.ReasonReputation:
		later, _ := view.Reputation(view.ObjectOf(cause.Prefix.Addr()), t.horizon*1000)
		return -1 - float32(min(later.Score, score.Spotless))
	}
	return rankFeed
}

// rerank updates a line's rank after a change inside it, without looking at the
// rest of the line. It returns false if it cannot: the change took away the best cause.
func (t *Tracker) rerank(previous, next *Tracked, prefix, changed netip.Prefix) bool {
	rankIn := func(list *Tracked) bestCause {
		var scratch [4]Cause
		return t.rank(list, changed, list.View.Causes(list.Policy, changed, list.Now, scratch[:]))
	}
	key := lineKey(prefix)
	known, _ := t.lines.Get(key)
	best := rankIn(next)
	if best.rank < known.rank {
		return rankIn(previous).rank < known.rank
	}
	if best.until < int64(known.until) {
		known.until = t.lookAgain(key, best.until)
	}
	if best.rank > known.rank {
		known.rank = best.rank
		if known.cut {
			t.cap.cut.push(ranked{known.rank, key})
		} else {
			t.cap.kept.push(ranked{known.rank, key})
		}
	}
	*t.lines.Upsert(key) = known
	return true
}

type ranked struct {
	rank float32
	key  ordered.Key
}

// outranks breaks ties by address, so that every process cuts the same lines.
func (a ranked) outranks(b ranked) bool {
	if a.rank != b.rank {
		return a.rank > b.rank
	}
	return a.key.Less(b.key)
}

// capper has the worst kept line and the best cut one at hand. Its heaps also
// hold entries that are out of date, which are dropped when they come up.
type capper struct {
	kept, cut heap[ranked]
	cutCount  int
}

func newCapper() capper {
	return capper{
		kept: heap[ranked]{less: func(a, b ranked) bool { return b.outranks(a) }},
		cut:  heap[ranked]{less: ranked.outranks},
	}
}

func (t *Tracker) applyCap(policy *Policy) {
	if policy.MaxEntries == nil {
		return
	}
	for {
		worst, anyKept := t.top(&t.cap.kept, false)
		best, anyCut := t.top(&t.cap.cut, true)
		switch room := *policy.MaxEntries - (t.lines.Len() - t.cap.cutCount); {
		case room < 0, room == 0 && anyKept && anyCut && best.outranks(worst):
			t.setCut(worst.key, true)
			t.cap.cut.push(t.cap.kept.pop())
		case room > 0 && anyCut:
			t.setCut(best.key, false)
			t.cap.kept.push(t.cap.cut.pop())
		default:
			return
		}
	}
}

func (t *Tracker) top(h *heap[ranked], cut bool) (ranked, bool) {
	for ; len(h.items) > 0; h.pop() {
		if known, found := t.lines.Get(h.items[0].key); found && known.cut == cut && known.rank == h.items[0].rank {
			return h.items[0], true
		}
	}
	return ranked{}, false
}

func (t *Tracker) setCut(key ordered.Key, cut bool) {
	t.touch(key)
	if t.lines.Upsert(key).cut = cut; cut {
		t.cap.cutCount++
	} else {
		t.cap.cutCount--
	}
}

// heap has its least item first. Unlike container/heap, it boxes no item.
type heap[T any] struct {
	items []T
	less  func(a, b T) bool
}

func (h *heap[T]) push(item T) {
	h.items = append(h.items, item)
	for i := len(h.items) - 1; i > 0 && h.less(h.items[i], h.items[(i-1)/2]); i = (i - 1) / 2 {
		h.items[i], h.items[(i-1)/2] = h.items[(i-1)/2], h.items[i]
	}
}

func (h *heap[T]) pop() T {
	least, last := h.items[0], len(h.items)-1
	h.items[0], h.items = h.items[last], h.items[:last]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && h.less(h.items[child+1], h.items[child]) {
			child++
		}
		if !h.less(h.items[child], h.items[i]) {
			break
		}
		h.items[i], h.items[child] = h.items[child], h.items[i]
	}
	return least
}
