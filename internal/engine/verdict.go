package engine

import (
	"net/netip"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// Cause is one reason for which a policy lists an address.
type Cause struct {
	Kind api.ReasonKind
	// Until is the first second at which it no longer holds, or [Never].
	Until int64
	// Prefix is all that this cause lists.
	Prefix netip.Prefix

	// Feed is set for a feed's entry.
	Feed *Feed
	// Block is set for a manual block.
	Block *store.Override

	// Timed is set for an escalation block.
	Timed score.TimedBlock
	// Reputation is set for a reputation.
	Reputation int

	// Category and Score are set for a score, and Addr is whose it is.
	Addr     netip.Addr
	Category *store.Category
	Score    float64
	standing standing
}

// SteadyUntil returns when the cause ends or its score, to two decimals, next changes.
func (c *Cause) SteadyUntil(now int64) int64 {
	if c.Kind != api.ReasonScored {
		return c.Until
	}
	return c.standing.tally.Until(c.standing.curve, now, score.Round(c.Score))
}

// Verdict is what a policy says of an address.
type Verdict struct {
	Allowlisted bool
	// Causes is empty unless the address is blocked. The foremost comes first.
	Causes []Cause
}

// Judge gives the verdict of policy on addr, keeping the causes in scratch if they fit.
func (v *View) Judge(policy *Policy, addr netip.Addr, now int64, scratch []Cause) Verdict {
	if v.Allows(addr) {
		return Verdict{Allowlisted: true}
	}
	return Verdict{Causes: v.Causes(policy, ipnet.Host(addr), now, scratch)}
}

// Causes returns the reasons that each cover the whole of a line of policy's
// list, keeping them in scratch if they fit.
func (v *View) Causes(policy *Policy, line netip.Prefix, now int64, scratch []Cause) []Cause {
	causes := scratch[:0]
	if policy.IncludeManualBlocks {
		for block := range v.Blocks.Covering(line, now) {
			causes = append(causes, Cause{Kind: api.ReasonManual, Until: endOf(block), Prefix: block.Prefix, Block: block})
		}
	}
	if threat := v.Threat(line.Addr()); line.IsSingleIP() && threatListsUntil(policy, line.Addr(), &threat) > now {
		causes = append(causes, Cause{Kind: api.ReasonEscalation, Until: threat.Block.Until, Prefix: line, Timed: threat.Block})
	}
	if scored := policy.scoredPrefix(line.Addr()); ipnet.Covers(scored, line) {
		causes = v.appendScores(causes, policy, scored, now)
	}
	if policy.MaxReputation != nil {
		causes = v.appendReputation(causes, policy, line, now)
	}
	for _, feed := range v.Feeds {
		if !feed.blocksFor(policy) {
			continue
		}
		if entry, covers := feed.Entries.Covering(line); covers {
			causes = append(causes, Cause{Kind: api.ReasonFeed, Until: Never, Prefix: entry, Feed: feed})
		}
	}
	return causes
}

// appendScores adds, for each category, the score within prefix that lists it longest.
func (v *View) appendScores(causes []Cause, policy *Policy, prefix netip.Prefix, now int64) []Cause {
	add := func(key ordered.Key, c *cell) {
		if s, listed := v.lists(policy, key, c, now); listed {
			causes = append(causes, Cause{
				Kind: api.ReasonScored, Until: s.tally.Until(s.curve, now, s.least), Prefix: prefix, Addr: addrOf(key),
				Category: v.Catalog.Categories.ByID(int64(key.Slot)), Score: s.tally.At(s.curve, now), standing: s,
			})
		}
	}
	if prefix.IsSingleIP() {
		for key, c := range cellsOf(v.cells, prefix.Addr()) {
			add(key, c)
		}
		return causes
	}
	for _, longest := range v.longestScores(policy, prefix, now) {
		c, _ := v.cells.Get(longest.Key)
		add(longest.Key, &c)
	}
	return causes
}

func (v *View) appendReputation(causes []Cause, policy *Policy, line netip.Prefix, now int64) []Cause {
	object := v.ObjectOf(line.Addr())
	if !ipnet.Covers(object.Prefix, line) {
		return causes
	}
	stored, _ := v.reputations.Get(object.key())
	until := v.reputationListsUntil(policy, object.Prefix, &stored)
	piece, outsideExceptions := v.exceptions.PieceAround(object.Prefix, line)
	if until <= now || !outsideExceptions {
		return causes
	}
	current, _ := stored.At(v.opts.Recovery, now*1000)
	return append(causes, Cause{Kind: api.ReasonReputation, Until: until, Prefix: piece, Reputation: int(current.Score)})
}

// End returns when the last of the causes ends, or 0 if there is none.
func End(causes []Cause) (end int64) {
	for i := range causes {
		end = max(end, causes[i].Until)
	}
	return end
}

// threatListsUntil returns when an escalation block stops listing an address.
func threatListsUntil(policy *Policy, addr netip.Addr, threat *Threat) int64 {
	if !policy.IncludeEscalationBlocks || !ipnet.Listable(addr) {
		return 0
	}
	return threat.Block.Until
}

// reputationListsUntil returns the first whole second at which an iprepd entry
// is no longer listed by a policy that has a limit.
func (v *View) reputationListsUntil(policy *Policy, prefix netip.Prefix, stored *score.Reputation) int64 {
	if !ipnet.Listable(prefix.Addr()) {
		return 0
	}
	return (stored.Until(v.opts.Recovery, *policy.MaxReputation) + 999) / 1000
}

// standing is a score with what it is measured by.
type standing struct {
	tally score.Tally
	curve score.Curve
	least score.Cents
}

// lists is the one place that decides whether a score puts an address on a list.
func (v *View) lists(policy *Policy, key ordered.Key, c *cell, now int64) (s standing, listed bool) {
	if s.least = getAt(policy.least, int64(key.Slot)); s.least == 0 {
		return s, false
	}
	s.tally, s.curve = tallyOf(v.series, key, c), v.basis.curve(key.Slot)
	return s, s.tally.Meets(s.curve, now, s.least) && ipnet.Listable(addrOf(key))
}

// Score is the standing of an address in one category.
type Score struct {
	Category *store.Category
	Value    float64
	// LastReport is when the newest report was received.
	LastReport int64
}

// Scores returns a score, which may be zero, for each category in which addr
// was reported, keeping them in scratch if they fit.
func (v *View) Scores(addr netip.Addr, now int64, scratch []Score) []Score {
	scores := scratch[:0]
	for key, c := range cellsOf(v.cells, addr) {
		if key.Slot != noCategory {
			scores = append(scores, Score{v.Catalog.Categories.ByID(int64(key.Slot)), v.scoreOf(key, c, now), int64(c.received)})
		}
	}
	return scores
}

func (s *state) scoreOf(key ordered.Key, c *cell, now int64) float64 {
	return tallyOf(s.series, key, c).At(s.basis.curve(key.Slot), now)
}
