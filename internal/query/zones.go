package query

import (
	"errors"
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/verdict"
)

// ErrNoPolicy says that no policy has the name that was asked for.
var ErrNoPolicy = errors.New("no policy has that name")

// Block is as much of a verdict as the blocked party may be told. The zero value is no block.
type Block struct {
	// Kind is that of the reason that lasts longest. Category goes with a score.
	Kind     api.ReasonKind
	Category string
	// Until is the first Unix second without the block, or [score.Never].
	Until int64
	// SecondsLeft is rounded down.
	SecondsLeft int64
}

// BlockUnder says whether the policy with a name blocks a canonical address, as a
// lookup would. It allocates nothing, unless it must check a listing against a cap.
func (s *Verdicts) BlockUnder(policy string, addr netip.Addr) (Block, error) {
	list := s.listNow()
	list.Policy = list.View.Catalog.Policies.ByName(policy)
	if list.Policy == nil {
		return Block{}, ErrNoPolicy
	}
	var scratch [8]verdict.Listing
	listings := list.Judge(addr, scratch[:]).Listings
	if len(listings) == 0 || isCut(s.engine.Lists, &list, addr) {
		return Block{}, nil
	}
	longest := &listings[0]
	for i := range listings {
		if listings[i].Until > longest.Until {
			longest = &listings[i]
		}
	}
	// Part of the present second has passed.
	block := Block{Kind: longest.Kind, Until: longest.Until, SecondsLeft: longest.Until - list.Now - 1}
	if longest.Kind == api.ReasonScored {
		block.Category = list.View.Catalog.Categories.ByID(longest.ID).Slug
	}
	return block, nil
}

// PreparePolicy fails unless a policy has the name. If that has a cap, it works
// out the list, for which the first [Verdicts.BlockUnder] would otherwise wait.
func (s *Verdicts) PreparePolicy(name string) error {
	policy := s.engine.View().Catalog.Policies.ByName(name)
	if policy == nil {
		return ErrNoPolicy
	}
	if policy.MaxEntries != nil {
		s.engine.Lists.Recent(policy.ID)
	}
	return nil
}
