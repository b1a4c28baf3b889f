package backtest

import (
	"context"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/verdict"
)

// replay finds when each listing of one reach began and ended.
//
// A listing can begin or grow longer only at an event about an address within it. So after an
// event it is enough to ask for the listings of that address, each of which says when it ends.
type replay struct {
	*Backtest
	days *days
	// lasting has the sources whose listings no event can shorten. reputation has the other, or is nil.
	lasting, reputation *rules.Policy
	view                verdict.View
	listings            []verdict.Listing

	// The rest is about the present reach.
	ledger *ledger.Ledger
	// now is the second of the last event, and unasked holds the addresses whose listings may have changed by then.
	now     int64
	unasked []netip.Addr
	// whole is a listing of the whole reach. While it lasts, it hides any other, so those are asked for later.
	whole  verdict.Line
	spells []spell
	// reputationSpells has, by iprepd object, the positions in spells that a later event may cut short.
	reputationSpells map[netip.Prefix][]int
}

func newReplay(b *Backtest) *replay {
	r := &replay{Backtest: b, days: newDays(b.Since, b.Until, b.View.AllAllowed()), view: *b.View}
	r.view.Settings.Curves = b.View.Catalog.Curves
	policy := b.Policy
	policy.IncludeManualBlocks, policy.FeedIDs, policy.MaxReputation = false, nil, nil
	r.lasting = new(b.View.Catalog.Compile(policy))
	if b.Policy.MaxReputation != nil {
		r.reputation = new(b.View.Catalog.Compile(entity.Policy{MaxReputation: b.Policy.MaxReputation, MinReporters: policy.MinReporters, IPv6Prefix: 128}))
	}
	return r
}

func (r *replay) reachOf(addr netip.Addr) netip.Prefix {
	reach := r.lasting.ScoredPrefix(addr)
	if network, rule := r.lasting.Network(addr); rule != nil && network.Bits() < reach.Bits() {
		reach = network
	}
	if object := r.view.ObjectOf(addr).Prefix; r.reputation != nil && object.Bits() < reach.Bits() {
		reach = object
	}
	return reach
}

// cutRun splits off the first records, which are alike.
func cutRun(records []record, alike func(a, b *record) bool) (run, rest []record) {
	length := 1
	for length < len(records) && alike(&records[0], &records[length]) {
		length++
	}
	return records[:length], records[length:]
}

func (r *replay) run(ctx context.Context, records []record) error {
	for len(records) > 0 {
		var ofReach, simultaneous []record
		ofReach, records = cutRun(records, func(a, b *record) bool { return a.reach == b.reach })
		r.ledger, r.whole, r.spells, r.reputationSpells = nil, verdict.Line{}, r.spells[:0], nil
		for len(ofReach) > 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			simultaneous, ofReach = cutRun(ofReach, func(a, b *record) bool { return a.atMillis == b.atMillis })
			r.step(simultaneous)
		}
		r.ask()
		r.days.addSpells(r.spells)
	}
	return nil
}

// step judges the reports of one instant, and only then applies its events.
func (r *replay) step(records []record) {
	second := records[0].atMillis / 1000
	if records[0].atMillis >= r.Since.UnixMilli() {
		if !r.isHidden(records, second) {
			r.ask()
		}
		for i := range records {
			r.Work.Step()
			if records[i].other == nil {
				r.days.addReport(second, r.isListed(records[i].addr.Addr(), second))
			}
		}
	}
	if r.ledger == nil {
		r.ledger = ledger.New(r.view.Settings, nil)
	}
	if !r.isHidden(records, second) {
		r.whole = verdict.Line{}
	}
	r.now = second
	for i := range records {
		r.Work.Step()
		entry := records[i].entry()
		r.ledger.Add(&entry, ledger.Horizon{})
		r.unasked = append(r.unasked, entry.Offender())
	}
}

func (r *replay) isHidden(records []record, second int64) bool {
	return second < r.whole.Until && !slices.ContainsFunc(records, func(next record) bool { return !r.whole.Prefix.Contains(next.addr.Addr()) })
}

// isListed needs nothing to be unasked, unless the whole reach is listed.
func (r *replay) isListed(addr netip.Addr, second int64) bool {
	if r.ledger == nil || r.view.Allows(addr) {
		return false
	}
	if second < r.whole.Until && r.whole.Prefix.Contains(addr) {
		return true
	}
	lists := func(policy *rules.Policy) bool {
		list := verdict.List{View: &r.view, Policy: policy, Now: second}
		r.listings = list.Covering(ipnet.Host(addr), r.listings)
		return len(r.listings) > 0
	}
	return lists(r.lasting) || r.reputation != nil && lists(r.reputation)
}

// ask takes down the listings of the unasked addresses, as of the last event.
func (r *replay) ask() {
	if len(r.unasked) == 0 {
		return
	}
	r.view.State = r.ledger.Freeze()
	list := verdict.List{View: &r.view, Policy: r.lasting, Now: r.now}
	slices.SortFunc(r.unasked, netip.Addr.Compare)
	var object netip.Prefix
	for _, addr := range slices.Compact(r.unasked) {
		r.Work.Step()
		r.listings = list.Covering(ipnet.Host(addr), r.listings)
		for i := range r.listings {
			listing := &r.listings[i]
			r.addSpell(listing)
			if listing.Until > r.whole.Until && listing.Prefix == r.reachOf(addr) {
				r.whole = verdict.Line{Prefix: listing.Prefix, Until: listing.Until}
			}
		}
		if r.reputation != nil && !object.Contains(addr) {
			object = r.view.ObjectOf(addr).Prefix
			r.askReputation(object)
		}
	}
	r.unasked = r.unasked[:0]
}

func (r *replay) addSpell(listing *verdict.Listing) {
	found := r.days.spell(listing.Prefix, r.now, listing.Until)
	if count := len(r.spells); found.first < found.end && (count == 0 || r.spells[count-1] != found) {
		r.spells = append(r.spells, found)
	}
}

// askReputation replaces what was known of an object's listings from now on.
func (r *replay) askReputation(object netip.Prefix) {
	for _, i := range r.reputationSpells[object] {
		r.spells[i].end = min(r.spells[i].end, r.days.dayOf(r.now))
	}
	delete(r.reputationSpells, object)
	list := verdict.List{View: &r.view, Policy: r.reputation, Now: r.now}
	for listing := range list.Overlapping(object) {
		if r.reputationSpells == nil {
			r.reputationSpells = map[netip.Prefix][]int{}
		}
		r.reputationSpells[object] = append(r.reputationSpells[object], len(r.spells))
		// The empty spell keeps addSpell from taking this one for a repeat of its own.
		r.spells = append(r.spells, r.days.spell(listing.Prefix, r.now, listing.Until), spell{})
	}
}
