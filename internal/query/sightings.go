package query

import (
	"encoding/json"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// maxSightingEvents is how many of an address's latest events are searched for sightings.
const maxSightingEvents = 1000

// Sighting is the reports of an address that one reporter sent together, each in another category.
type Sighting struct {
	At         time.Time
	ReporterID int64
	// Categories holds slugs.
	Categories []string
	Labels
}

// Labels is the only part of a report's metadata that consumers get. It has no room for text.
type Labels struct {
	AbuseIPDB []int `json:"abuseipdb_categories"`
}

// readSightings finds those that count among an address's latest events, and says how many events it read.
func readSightings(tx *store.Tx, list *verdict.List, addr netip.Addr, options SightingOptions, limit int) (sightings []Sighting, read int, err error) {
	withData := 0
	if options.Labels {
		withData = limit
	}
	chain, err := tx.Chain(addr, list.View.LastSeq(addr), limit, withData)
	if err != nil {
		return nil, 0, err
	}
	since := time.Unix(list.Now, 0).Add(-options.MaxAge)
	var previous *event.Entry
	for entry, voiding := range ledger.History(chain, list.View.Exclusions()) {
		if entry.Kind != event.Report || voiding != ledger.Counted || entry.Weight == 0 || entry.Time().Before(since) {
			continue
		}
		slug := list.View.Catalog.SlugOf(entry.SubjectID)
		if previous == nil || !sentTogether(previous, entry) || slices.Contains(sightings[len(sightings)-1].Categories, slug) {
			sightings = append(sightings, Sighting{At: entry.Time(), ReporterID: entry.ReporterID, Labels: labelsOf(entry)})
		}
		last := &sightings[len(sightings)-1]
		last.Categories, previous = append(last.Categories, slug), entry
	}
	slices.SortStableFunc(sightings, func(a, b Sighting) int { return b.At.Compare(a.At) })
	return sightings, len(chain), nil
}

func sentTogether(a, b *event.Entry) bool {
	return a.ReporterID == b.ReporterID && a.ReceivedAt.Equal(b.ReceivedAt) && a.ObservedAt.Equal(b.ObservedAt)
}

func labelsOf(report *event.Entry) (labels Labels) {
	if report.Text == "" || json.Unmarshal([]byte(report.Text), &labels) != nil {
		return Labels{}
	}
	return labels
}
