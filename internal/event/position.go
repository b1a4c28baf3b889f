package event

import "slices"

// Position is a place in the log. Its stamp tells it from the same number in a
// log that was restored, or that lost its end in a failover.
type Position struct{ Seq, Stamp int64 }

// Position returns the place of the entry.
func (e *Entry) Position() Position { return Position{e.Seq, e.Stamp} }

// Gap is a run of log entries that cannot be read.
type Gap struct{ First, Last int64 }

// Gaps is a list of gaps in order.
type Gaps []Gap

// Add returns the list with a later gap, joined to the last one if they touch.
func (g Gaps) Add(gap Gap) Gaps {
	if last := len(g) - 1; last >= 0 && g[last].Last+1 == gap.First {
		return append(slices.Clone(g[:last]), Gap{g[last].First, gap.Last})
	}
	return append(slices.Clip(g), gap)
}
