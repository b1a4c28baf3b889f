// Package query answers read requests: [Verdicts] and [Lists] for
// consumers, and [Explorer] for the admin API.
package query

import (
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/lists"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

// Verdicts answers questions about one address, from memory. It is safe for concurrent use.
type Verdicts struct{ engine *engine.Engine }

// NewVerdicts returns a Verdicts that reads from an engine.
func NewVerdicts(eng *engine.Engine) *Verdicts { return &Verdicts{engine: eng} }

// Lookup gives the verdict of a consumer's policy on an address.
func (s *Verdicts) Lookup(caller auth.Caller, ip string) (api.Lookup, error) {
	addr, err := validate.ParseAddr(ip)
	if err != nil {
		return api.Lookup{}, err
	}
	return s.LookupAddr(caller, addr), nil
}

// LookupAddr is Lookup for a canonical address.
func (s *Verdicts) LookupAddr(caller auth.Caller, addr netip.Addr) api.Lookup {
	list := s.listOf(caller)
	threat := present.Threat(list.View, list.View.Threat(addr), list.Now)
	var scratch [8]verdict.Score
	return api.Lookup{
		IP:         addr.String(),
		Verdict:    judge(s.engine.Lists, &list, addr, threat.Status),
		Scores:     present.Scores(list.View.Scores(addr, list.Now, scratch[:])),
		Reputation: present.ReputationOf(list.View, addr, list.Now),
		Threat:     threat,
		Reporters:  list.View.Witnesses(addr, list.Now),
	}
}

// LineOver returns the line of a consumer's list that blocks an address, and when
// that block ends. The line is the zero prefix if there is none.
func (s *Verdicts) LineOver(caller auth.Caller, addr netip.Addr) (netip.Prefix, *time.Time) {
	list := s.listOf(caller)
	found := judge(s.engine.Lists, &list, addr, api.ThreatNormal)
	if !found.Blocked {
		return netip.Prefix{}, nil
	}
	return list.Around(ipnet.Host(addr), nil)[0].Prefix, found.ExpiresAt
}

// listOf returns a consumer's list as it is now.
func (s *Verdicts) listOf(caller auth.Caller) verdict.List {
	list := s.listNow()
	list.Policy = list.View.Catalog.PolicyOf(caller.Token.ConsumerID)
	return list
}

// listNow returns a list that lacks only its policy, and counts the lookup, so that long work gives way.
func (s *Verdicts) listNow() verdict.List {
	s.engine.Load.NoteLookup()
	return verdict.List{View: s.engine.View(), Now: s.engine.Now().Unix()}
}

// isCut reports whether the policy's cap leaves out an address that it lists.
func isCut(keeper *lists.Keeper, list *verdict.List, addr netip.Addr) (cut bool) {
	if list.Policy.MaxEntries == nil {
		return false
	}
	if capped := keeper.Recent(list.Policy.ID); capped != nil {
		_, cut = capped.Over(ipnet.Host(addr))
	}
	return cut
}

// judge returns the API's verdict on an address, with the policy's cap applied and the action chosen.
func judge(keeper *lists.Keeper, list *verdict.List, addr netip.Addr, status api.ThreatStatus) api.Verdict {
	var scratch [4]verdict.Listing
	found := list.Judge(addr, scratch[:])
	result := api.Verdict{
		Blocked: len(found.Listings) > 0, Allowlisted: found.Allowlisted, Action: api.ActionAllow,
		ExpiresAt: present.SecondOrNil(verdict.End(found.Listings)), Reasons: make([]api.Reason, len(found.Listings)),
	}
	result.Cut = result.Blocked && isCut(keeper, list, addr)
	if !result.Blocked && !result.Allowlisted && list.LacksWitnesses(addr) {
		result.NeedsReporters = list.Policy.MinReporters
	}
	if result.Cut {
		result.Blocked, result.ExpiresAt = false, nil
	}
	if result.Blocked {
		result.Action = api.ActionBlock
	} else if !result.Allowlisted && status != api.ThreatNormal {
		result.Action = api.ActionChallenge
	}
	for i := range found.Listings {
		list.Explain(&found.Listings[i], &result.Reasons[i])
	}
	return result
}
