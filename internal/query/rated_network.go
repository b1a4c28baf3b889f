package query

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Each address takes a query, so these bound the work on one network.
const (
	maxNetworkAddresses = 4096
	// Once maxNetworkEvents have been read, each further address gets only leastSightingEvents.
	maxNetworkEvents    = 50_000
	leastSightingEvents = 10
	// addressesPerRead keeps each transaction short.
	addressesPerRead = 64
)

// RatedNetwork is the addresses in a network that have sightings.
type RatedNetwork struct {
	// Ratings are in order of address.
	Ratings []Rating
	// Cut counts the addresses that were left out, which are those reported longest ago.
	Cut int
}

// Network rates the addresses in a network that were sighted within maxAge.
func (s *Ratings) Network(ctx context.Context, caller auth.Caller, network netip.Prefix, maxAge time.Duration) (RatedNetwork, error) {
	if err := s.startScan(ctx); err != nil {
		return RatedNetwork{}, err
	}
	defer s.endScan()
	list := s.verdicts.listOf(caller)
	latest, total := s.latestReported(&list, network, list.Now-int64(maxAge.Seconds()))
	rated := RatedNetwork{Ratings: make([]Rating, len(latest)), Cut: total - len(latest)}
	for i := range latest {
		rated.Ratings[i] = s.rate(&list, latest[i].Addr)
	}
	budget := maxNetworkEvents
	for chunk := range slices.Chunk(rated.Ratings, addressesPerRead) {
		if err := s.explorer.store.Read(ctx, func(tx *store.Tx) error {
			for i := range chunk {
				limit := min(max(budget, leastSightingEvents), maxSightingEvents)
				sightings, read, err := readSightings(tx, &list, chunk[i].Addr, SightingOptions{MaxAge: maxAge}, limit)
				if err != nil {
					return err
				}
				chunk[i].Sightings, budget = sightings, budget-read
			}
			return nil
		}); err != nil {
			return RatedNetwork{}, err
		}
	}
	rated.Ratings = slices.DeleteFunc(rated.Ratings, func(rating Rating) bool { return len(rating.Sightings) == 0 })
	slices.SortFunc(rated.Ratings, func(a, b Rating) int { return a.Addr.Compare(b.Addr) })
	return rated, nil
}

// latestReported returns the addresses whose reports were received last, and how many have had one since a time.
// Those with a score come first, so that a held reporter's flood crowds out none of them.
func (s *Ratings) latestReported(list *verdict.List, network netip.Prefix, since int64) (found []verdict.Reported, total int) {
	latest := ordered.NewTop(maxNetworkAddresses, func(a, b verdict.Reported) int {
		return cmp.Or(cmp.Compare(b.Scored, a.Scored), cmp.Compare(b.Received, a.Received), a.Addr.Compare(b.Addr))
	})
	work := s.verdicts.engine.Load.Start()
	for reported := range list.ReportedIn(network) {
		work.Step()
		if reported.Received >= since {
			latest.Add(reported)
			total++
		}
	}
	return latest.From(0), total
}
