package engine

import (
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/score"
)

// basis is every setting that went into a ledger. Reports are folded as they
// arrive, so when one of these changes the ledger must be rebuilt from the log.
type basis struct {
	Cutoff int64
	// Curves is indexed by category id. The cut-off is not filled in.
	Curves      []score.Curve
	Retractions int
	Rebuilds    int64
}

func newBasis(catalog *Catalog, opts Options) basis {
	return basis{
		Cutoff:      int64(opts.Cutoff / time.Second),
		Curves:      catalog.curves,
		Retractions: len(catalog.Retractions),
		Rebuilds:    catalog.rebuilds,
	}
}

func (b *basis) fits(catalog *Catalog) bool {
	return b.Retractions == len(catalog.Retractions) && b.Rebuilds == catalog.rebuilds && slices.Equal(b.Curves, catalog.curves)
}

func (b *basis) curve(category uint32) score.Curve {
	curve := getAt(b.Curves, int64(category))
	curve.Cutoff = b.Cutoff
	return curve
}

// searchableFor is how long, in seconds, an address without a score stays in search results.
const searchableFor = 90 * score.Day

// memoryHorizon returns the time before which a silent address is dropped from
// memory. Its history is found from there, so it stays for as long as the log keeps that.
func (o *Options) memoryHorizon(now int64) int64 {
	return now - max(int64(max(o.Cutoff, o.Retention)/time.Second), searchableFor)
}

// adopt takes over the curves of the categories that have no report yet, which
// needs no rebuild.
func (l *ledger) adopt(catalog *Catalog) {
	curves := slices.Clone(catalog.curves)
	for id, curve := range l.basis.Curves {
		if categoryTotal(l.activity.Snapshot, int64(id)).Reports > 0 {
			curves = setAt(curves, int64(id), curve)
		}
	}
	l.basis.Curves = curves
}
