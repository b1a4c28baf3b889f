package service

import (
	"context"
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// Changes leads from the list that had a cursor to the present one.
type Changes struct {
	Cursor string
	// Reset says that Added is the whole list.
	Reset   bool
	Added   iter.Seq[netip.Prefix]
	Removed []netip.Prefix
}

// Drain ends every wait for changes, now and from now on. Call it once.
func (s *Service) Drain() { close(s.draining) }

// trackedFor returns the list that a consumer's token follows, if it still may.
func (s *Service) trackedFor(caller Caller) (*engine.Tracked, error) {
	view := s.engine.View()
	token := view.Catalog.Tokens.ByID(caller.Token.ID)
	if token == nil || tokenStatus(token, s.engine.Now()) != tokenActive || !ownerActive(view.Catalog, token) {
		return nil, ErrUnauthorized
	}
	if list := s.engine.Tracked(policyOf(view, caller).ID); list != nil {
		return list, nil
	}
	return nil, ErrNotFound
}

// recheckInterval is how soon a wait notices that its consumer has another policy.
const recheckInterval = 5 * time.Second

// Changes returns what has changed in a consumer's list, waiting a while if nothing has.
func (s *Service) Changes(ctx context.Context, caller Caller, options api.ChangesOptions) (Changes, error) {
	var p problems
	wait := 0
	assign(&wait, options.Wait)
	if p.between("wait", float64(wait), 0, api.MaxWaitSeconds); p.err() != nil {
		return Changes{}, p.err()
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(wait)*time.Second)
	defer cancel()
	for {
		list, err := s.trackedFor(caller)
		if err != nil {
			return Changes{}, err
		}
		changes := Changes{Cursor: list.Cursor.String()}
		if changes.Cursor != options.Cursor || ctx.Err() != nil {
			delta, known := list.Since(options.Cursor)
			if changes.Reset, changes.Added, changes.Removed = !known, slices.Values(delta.Added), delta.Removed; !known {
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

// LinesAround returns the lines of a consumer's list that hold the whole of a
// region, or with inside those that it holds. The zero region holds them all.
func (s *Service) LinesAround(caller Caller, region netip.Prefix, inside bool) (iter.Seq2[netip.Prefix, *time.Time], error) {
	list, err := s.trackedFor(caller)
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
			if !yield(line, secondOrNil(engine.End(list.View.Causes(list.Policy, line, list.Now, nil)))) {
				return
			}
		}
	}, nil
}

// LineOver returns the line of a consumer's list that blocks an address, and when
// that block ends. The line is the zero prefix if there is none.
func (s *Service) LineOver(caller Caller, addr netip.Addr) (netip.Prefix, *time.Time) {
	s.engine.NoteLookup()
	view, now := s.engine.View(), s.engine.Now().Unix()
	policy := policyOf(view, caller)
	verdict := s.judge(view, policy, addr, api.ThreatNormal, now)
	if !verdict.Blocked {
		return netip.Prefix{}, nil
	}
	return view.List(policy, now).Around(ipnet.Host(addr))[0], verdict.ExpiresAt
}
