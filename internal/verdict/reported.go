package verdict

import (
	"iter"
	"net/netip"

	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/score"
)

// Reported is an address that has had reports, which may count nothing.
type Reported struct {
	Addr netip.Addr
	// Received is when the latest arrived. Scored is the same for the categories in which it has a score, or 0.
	Received, Scored int64
}

// ReportedIn yields the reported addresses in a region, in order.
func (l *List) ReportedIn(region netip.Prefix) iter.Seq[Reported] {
	return func(yield func(Reported) bool) {
		var current Reported
		for cell := range l.View.Cells(region) {
			if cell.Category() == ledger.NoCategory {
				continue
			}
			if addr := cell.Addr(); addr != current.Addr {
				if current.Addr.IsValid() && !yield(current) {
					return
				}
				current = Reported{Addr: addr}
			}
			current.Received = max(current.Received, cell.Received())
			if score.Shown(cell.Score(l.Now)) > 0 {
				current.Scored = max(current.Scored, cell.Received())
			}
		}
		if current.Addr.IsValid() {
			yield(current)
		}
	}
}
