package query

import (
	"context"
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Changes is the difference between the list that a client has and the present one.
type Changes struct {
	Cursor string
	// Reset says that Added is the whole list.
	Reset   bool
	Added   iter.Seq[netip.Prefix]
	Removed []netip.Prefix
}

// Drain ends every wait for changes, now and from now on. Call it once.
func (s *Lists) Drain() { close(s.draining) }

// listOf gets the list that a consumer's token follows, if the token is still valid.
func (s *Lists) listOf(caller auth.Caller, get func(policy int64) *lists.Snapshot) (*lists.Snapshot, error) {
	view := s.engine.View()
	token := view.Catalog.Tokens.ByID(caller.Token.ID)
	if !view.Catalog.Accepts(token, s.engine.Now()) {
		return nil, auth.ErrUnauthorized
	}
	if list := get(view.Catalog.PolicyOf(token.ConsumerID).ID); list != nil {
		return list, nil
	}
	return nil, validate.ErrNotFound
}

// recheckInterval is how soon a wait notices that its consumer has another policy.
const recheckInterval = 5 * time.Second

// Changes returns what has changed in a consumer's list, waiting a while if nothing has.
func (s *Lists) Changes(ctx context.Context, caller auth.Caller, options api.ChangesOptions) (Changes, error) {
	var p validate.Problems
	wait := 0
	validate.Assign(&wait, options.Wait)
	p.Between("wait", float64(wait), 0, api.MaxWaitSeconds)
	if p.Err() != nil {
		return Changes{}, p.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(wait)*time.Second)
	defer cancel()
	for {
		list, err := s.listOf(caller, s.engine.Lists.Follow)
		if err != nil {
			return Changes{}, err
		}
		changes := Changes{Cursor: list.Cursor.String()}
		if changes.Cursor != options.Cursor || ctx.Err() != nil {
			delta, known := list.Since(options.Cursor)
			changes.Reset, changes.Added, changes.Removed = !known, slices.Values(delta.Added), delta.Removed
			if !known {
				changes.Added = list.Lines
			}
			return changes, nil
		}
		select {
		case <-list.Moved():
		case <-time.After(recheckInterval):
		case <-ctx.Done():
		case <-s.draining:
			cancel()
		}
	}
}

// LinesAround returns the line of a consumer's list that contains a region, and when it
// ends. If inside is set, it returns the lines within the region; the zero region has them all.
func (s *Lists) LinesAround(caller auth.Caller, region netip.Prefix, inside bool) (iter.Seq2[netip.Prefix, *time.Time], error) {
	list, err := s.listOf(caller, s.engine.Lists.Current)
	if err != nil {
		return nil, err
	}
	lines := list.Within(region)
	if !inside {
		line, _ := list.Over(region)
		lines = slices.Values([]netip.Prefix{line})
	}
	return func(yield func(netip.Prefix, *time.Time) bool) {
		for line := range lines {
			if !line.IsValid() || inside && line.Bits() < region.Bits() {
				continue
			}
			if !yield(line, present.SecondOrNil(verdict.End(list.Covering(line, nil)))) {
				return
			}
		}
	}, nil
}
