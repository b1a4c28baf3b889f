package backtest

import (
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/verdict"
)

// replay finds when each prefix was listed, and which reports that stopped.
type replay struct {
	*Backtest
	days *days
	// view takes each state that is judged.
	view verdict.View
	// whole is the policy. own has its sources that depend on one address alone, and reputation is nil unless it has a limit for that.
	whole, own, reputation *rules.Policy
	// counting has, for each rule, a policy that lists an address while it counts towards its network.
	counting map[*rules.NetworkRule]*rules.Policy

	// These are reused.
	found, counted []listed
	covering       [][]listed
	listings       []verdict.Listing
}

func newReplay(b *Backtest) *replay {
	r := &replay{Backtest: b, days: newDays(b.Since, b.Until, b.View.AllAllowed()), view: *b.View, counting: map[*rules.NetworkRule]*rules.Policy{}}
	catalog, policy := b.View.Catalog, b.Policy
	r.view.Settings.Curves, r.whole = catalog.Curves, new(catalog.Compile(policy))
	r.own = new(catalog.Compile(entity.Policy{
		Thresholds: policy.Thresholds, IncludeEscalationBlocks: policy.IncludeEscalationBlocks, IPv6Prefix: policy.IPv6Prefix, MinReporters: policy.MinReporters,
	}))
	if policy.MaxReputation != nil {
		r.reputation = new(catalog.Compile(entity.Policy{MaxReputation: policy.MaxReputation, IPv6Prefix: 128}))
	}
	return r
}

func (r *replay) networkOf(addr netip.Addr) netip.Prefix {
	if network, rule := r.whole.Network(addr); rule != nil {
		return network
	}
	return ipnet.Host(addr)
}

func (r *replay) objectOf(addr netip.Addr) netip.Prefix { return r.view.ObjectOf(addr).Prefix }

// reachOf returns the widest prefix whose listing an event about an address can change.
func (r *replay) reachOf(addr netip.Addr) netip.Prefix {
	reach := r.own.ScoredPrefix(addr)
	if network := r.networkOf(addr); network.Bits() < reach.Bits() {
		reach = network
	}
	if object := r.objectOf(addr); r.reputation != nil && object.Bits() < reach.Bits() {
		reach = object
	}
	return reach
}

// each calls visit for each prefix that has records, which are in order of address, until ctx ends.
func (r *replay) each(ctx context.Context, records []record, prefixOf func(netip.Addr) netip.Prefix, visit func(netip.Prefix, []record)) {
	for len(records) > 0 && ctx.Err() == nil {
		r.Work.Step()
		prefix, length := prefixOf(records[0].addr.Addr()), 1
		for length < len(records) && (records[length].addr == records[0].addr || prefix.Contains(records[length].addr.Addr())) {
			length++
		}
		visit(prefix, records[:length])
		records = records[length:]
	}
}

func (r *replay) run(ctx context.Context, records []record) error {
	r.each(ctx, records, r.reachOf, func(_ netip.Prefix, records []record) {
		r.found = r.found[:0]
		r.each(ctx, records, ipnet.Host, func(_ netip.Prefix, records []record) { r.found = r.appendListed(r.found, r.own, records) })
		if r.whole.HasNetworks() {
			r.each(ctx, records, r.networkOf, func(network netip.Prefix, records []record) { r.findNetwork(ctx, network, records) })
		}
		if r.reputation != nil {
			r.each(ctx, records, r.objectOf, r.findReputation)
		}
		r.found = join(r.found)
		r.countReports(ctx, records)
		r.days.addListed(r.found)
	})
	return ctx.Err()
}

// countReports goes through the addresses and the listed prefixes side by side.
func (r *replay) countReports(ctx context.Context, records []record) {
	rest, since := r.found, r.Since.UnixMilli()
	r.covering = r.covering[:0]
	r.each(ctx, records, ipnet.Host, func(host netip.Prefix, records []record) {
		for len(rest) > 0 && !host.Addr().Less(rest[0].prefix.Addr()) {
			length := slices.IndexFunc(rest, func(other listed) bool { return other.prefix != rest[0].prefix })
			length = cmp.Or(max(length, 0), len(rest))
			r.covering, rest = append(r.covering, rest[:length]), rest[length:]
		}
		r.covering = slices.DeleteFunc(r.covering, func(periods []listed) bool { return !periods[0].prefix.Contains(host.Addr()) })
		allowed := r.view.Allows(host.Addr())
		for i := range records {
			if at := records[i].atMillis; records[i].other == nil && at >= since {
				r.days.addReport(at/1000, !allowed && slices.ContainsFunc(r.covering, func(periods []listed) bool { return holds(periods, at) }))
			}
		}
	})
}
