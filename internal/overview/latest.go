package overview

import (
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/store"
)

// The end of the log is read a page at a time, and no further back than the last of these.
const latestPage, latestDepth = 200, 3000

func latestBlocks(tx *store.Tx, list *lists.Snapshot) ([]api.LatestBlock, error) {
	found, seen, exclusions := []api.LatestBlock{}, map[netip.Prefix]bool{}, list.View.Exclusions()
	newest := min(list.View.Seq, tx.Head().Seq)
	for last := newest; last > max(newest-latestDepth, 0) && len(found) < shownItems; last -= latestPage {
		entries, err := tx.Entries(max(last-latestPage, 0), last)
		if err != nil {
			return found, err
		}
		for _, entry := range slices.Backward(entries) {
			target, block := accusation(list, &entry)
			if !target.IsValid() || seen[target] || exclusions.Of(&entry) != ledger.Counted || !blocksAny(list, target) {
				continue
			}
			seen[target], block.IPOrCIDR, block.At = true, ipnet.Format(target), present.Time(entry.ReceivedAt)
			if reporter := list.View.Catalog.Reporters.ByID(entry.ReporterID); reporter != nil {
				block.Reporter = &api.Ref{ID: reporter.ID, Name: reporter.Name}
			}
			found = append(found, block)
		}
	}
	return found[:min(len(found), shownItems)], nil
}

// accusation returns the zero prefix for an entry that can block nothing.
func accusation(list *lists.Snapshot, entry *event.Entry) (netip.Prefix, api.LatestBlock) {
	switch {
	case entry.Kind == event.Report:
		return ipnet.Host(entry.Addr), api.LatestBlock{Kind: api.EventReport, Category: list.View.Catalog.SlugOf(entry.SubjectID)}
	case entry.Kind == event.Incident:
		return ipnet.Host(entry.Addr), api.LatestBlock{Kind: api.EventIncident}
	case entry.Addr.IsValid() && entry.Reputation != nil && entry.Reputation.Violation != nil:
		return ipnet.Host(entry.Offender()), api.LatestBlock{Kind: api.EventViolation}
	case entry.Kind == event.ManualBlockChanged && list.Policy.IncludeManualBlocks:
		if block := list.View.Blocks.ByID(entry.SubjectID); block != nil && block.Until() > list.Now {
			return block.Prefix, api.LatestBlock{Kind: api.EventManualBlock}
		}
	}
	return netip.Prefix{}, api.LatestBlock{}
}

// blocksAny allows for a range from which the allowlist has cut some.
func blocksAny(list *lists.Snapshot, target netip.Prefix) bool {
	for range list.Within(target) {
		return true
	}
	line, _ := list.Over(target)
	return line.IsValid()
}
