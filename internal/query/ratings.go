package query

import (
	"context"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Ratings gives consumers their policy's verdicts as percentages, with the reports behind them.
// Nothing that it returns holds a reporter's or an operator's text. It is safe for concurrent use.
type Ratings struct {
	verdicts *Verdicts
	lists    *Lists
	explorer *Explorer
	// scans holds an item for each scan of many addresses that is running.
	scans chan struct{}
}

// maxScans bounds the memory, cores and database connections that scans take.
const maxScans = 2

// NewRatings returns a Ratings that reads what the other use cases do.
func NewRatings(verdicts *Verdicts, lists *Lists, explorer *Explorer) *Ratings {
	return &Ratings{verdicts: verdicts, lists: lists, explorer: explorer, scans: make(chan struct{}, maxScans)}
}

// Rating is what a consumer may know of an address.
type Rating struct {
	Addr netip.Addr
	// Confidence is [verdict.Blocked] if the policy blocks the address, [verdict.Nearest]
	// if only its cap prevents that, and otherwise [verdict.List.Nearness].
	Confidence  int
	Allowlisted bool
	// Place has empty fields where that is unknown.
	Place api.Enrichment
	// Sightings come newest first.
	Sightings []Sighting
}

// SightingOptions choose among an address's sightings.
type SightingOptions struct {
	MaxAge time.Duration
	// Labels asks for [Sighting.Labels], which takes more reading.
	Labels bool
}

// Address rates one address. It reads the database only if the address has had events.
func (s *Ratings) Address(ctx context.Context, caller auth.Caller, addr netip.Addr, options SightingOptions) (Rating, error) {
	list := s.verdicts.listOf(caller)
	rating := s.rate(&list, addr)
	if list.View.LastSeq(addr) == 0 {
		return rating, nil
	}
	err := s.explorer.store.Read(ctx, func(tx *store.Tx) (err error) {
		rating.Sightings, _, err = readSightings(tx, &list, addr, options, maxSightingEvents)
		return err
	})
	return rating, err
}

// rate leaves out the sightings.
func (s *Ratings) rate(list *verdict.List, addr netip.Addr) Rating {
	found := judge(s.verdicts.engine.Lists, list, addr, api.ThreatNormal)
	rating := Rating{Addr: addr, Allowlisted: found.Allowlisted}
	switch {
	case found.Blocked:
		rating.Confidence = verdict.Blocked
	case found.Cut:
		rating.Confidence = verdict.Nearest
	default:
		rating.Confidence = list.Nearness(addr)
	}
	if place := s.explorer.geoIP.Enrich(addr); place != nil {
		rating.Place = *place
	}
	return rating
}

// startScan waits for its turn. After a nil error the caller must call endScan.
func (s *Ratings) startScan(ctx context.Context) error {
	select {
	case s.scans <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *Ratings) endScan() { <-s.scans }
