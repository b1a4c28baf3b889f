package lists

import (
	"net/netip"

	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/verdict"
)

// capper keeps the best lines of a list, during one period.
type capper struct {
	limit int
	// rankedAt is the time as of which scores are ranked: the same for all, so that ranks can be compared.
	rankedAt int64
	ranks    ordered.Map[float32]
	// kept is the capped list. Its values mean nothing.
	kept ordered.Map[lineEnd]
	// These have the worst kept line and the best cut one on top. They also hold
	// entries that are out of date, which are dropped when they come up.
	worstKept, bestCut heap[ranked]
}

type ranked struct {
	rank float32
	line ordered.Key
}

// outranks breaks ties by address, so that every process cuts the same lines.
func (a ranked) outranks(b ranked) bool {
	if a.rank != b.rank {
		return a.rank > b.rank
	}
	return a.line.Less(b.line)
}

func newCapper(limit int, rankedAt int64) *capper {
	return &capper{
		limit: limit, rankedAt: rankedAt,
		worstKept: heap[ranked]{less: func(a, b ranked) bool { return b.outranks(a) }},
		bestCut:   heap[ranked]{less: ranked.outranks},
	}
}

// add ranks a new line, and returns when its rank may fall.
func (c *capper) add(list *verdict.List, line netip.Prefix) (until int64) {
	rank, until := list.Best(line, c.rankedAt)
	c.setRank(ipnet.PrefixKey(line), rank)
	return until
}

func (c *capper) setRank(line ordered.Key, rank float32) {
	*c.ranks.Upsert(line) = rank
	if c.keeps(line) {
		c.worstKept.push(ranked{rank, line})
	} else {
		c.bestCut.push(ranked{rank, line})
	}
}

func (c *capper) keeps(line ordered.Key) bool {
	_, kept := c.kept.Get(line)
	return kept
}

func (c *capper) remove(line ordered.Key) {
	c.ranks.Delete(line)
	c.kept.Delete(line)
}

// rerank updates a line's rank after a change inside it, without looking at the rest of the
// line, and returns when that rank may fall. If the change took away the best listing,
// ok is false, and the caller must rank the whole line.
func (c *capper) rerank(previous, next *verdict.List, line, changed netip.Prefix) (until int64, ok bool) {
	key := ipnet.PrefixKey(line)
	known, _ := c.ranks.Get(key)
	rank, until := next.Best(changed, c.rankedAt)
	if rank < known {
		before, _ := previous.Best(changed, c.rankedAt)
		return score.Never, before < known
	}
	if rank > known {
		c.setRank(key, rank)
	}
	return until, true
}

// apply moves lines across the limit until the best are kept, and returns those.
func (c *capper) apply() ordered.Snapshot[lineEnd] {
	for {
		worst, anyKept := c.top(&c.worstKept, true)
		best, anyCut := c.top(&c.bestCut, false)
		switch {
		case anyCut && c.kept.Len() < c.limit:
			c.kept.Upsert(best.line)
			c.worstKept.push(c.bestCut.pop())
		case anyCut && anyKept && best.outranks(worst):
			c.kept.Delete(worst.line)
			c.bestCut.push(c.worstKept.pop())
		default:
			return c.kept.Freeze()
		}
	}
}

func (c *capper) top(h *heap[ranked], kept bool) (ranked, bool) {
	for ; len(h.items) > 0; h.pop() {
		first := h.items[0]
		if rank, found := c.ranks.Get(first.line); found && rank == first.rank && c.keeps(first.line) == kept {
			return first, true
		}
	}
	return ranked{}, false
}
