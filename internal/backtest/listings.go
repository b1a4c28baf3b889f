package backtest

import (
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/verdict"
)

// listAt returns a policy's list for a ledger, as of an instant.
func (r *replay) listAt(l *ledger.Ledger, policy *rules.Policy, atMillis int64) verdict.List {
	r.view.State = l.Freeze()
	return verdict.List{View: &r.view, Policy: policy, Now: atMillis / 1000}
}

// appendListed replays the events of one address, under a policy whose listings no event can shorten.
// A listing begins or grows only at an event, and says when it ends.
func (r *replay) appendListed(to []listed, policy *rules.Policy, records []record) []listed {
	l, addr := ledger.New(r.view.Settings, nil), records[0].addr.Addr()
	// While the widest prefix that the address can list is listed, there is no need to ask before that ends.
	widest, askAfter := policy.ScoredPrefix(addr), r.Since.UnixMilli()
	for i := range records {
		r.Work.Step()
		entry, at := records[i].entry(), records[i].atMillis
		if policy.Witnesses <= 1 {
			entry.ReporterID = 0 // which saves keeping witnesses
		}
		l.Add(&entry, ledger.Horizon{})
		if i+1 < len(records) && (records[i+1].atMillis == at || records[i+1].atMillis < askAfter) {
			continue
		}
		list := r.listAt(l, policy, at)
		r.listings = list.Covering(ipnet.Host(addr), r.listings)
		for j := range r.listings {
			found := listed{r.listings[j].Prefix, period{at, r.listings[j].Until * 1000}}
			to = append(to, found)
			if found.prefix == widest {
				askAfter = max(askAfter, found.until)
			}
		}
	}
	return to
}

// findNetwork adds the periods in which enough of a network's addresses counted. Asking for the
// network's listing after each event would give the same, but take many times as long.
func (r *replay) findNetwork(ctx context.Context, network netip.Prefix, records []record) {
	_, rule := r.whole.Network(network.Addr())
	if rule == nil || len(records) < rule.MinAddresses || rule.MinAddresses > 1 && records[0].addr == records[len(records)-1].addr {
		return
	}
	if r.counting[rule] == nil {
		r.counting[rule] = rule.AsPolicy()
	}
	var addresses overlap
	r.each(ctx, records, ipnet.Host, func(host netip.Prefix, records []record) {
		if r.view.Allows(host.Addr()) {
			return
		}
		r.counted = r.appendListed(r.counted[:0], r.counting[rule], records)
		for _, counted := range join(r.counted) {
			addresses.add(counted.period)
		}
	})
	periods := addresses.atLeast(rule.MinAddresses)
	if network.Addr().Is6() {
		periods = r.whileWitnessed(periods, records)
	}
	for _, p := range periods {
		r.found = append(r.found, listed{network, p})
	}
}

// findReputation adds the listings of an iprepd object. Any later write may cut one short.
func (r *replay) findReputation(object netip.Prefix, records []record) {
	var writes []record
	for i := range records {
		if other := records[i].other; other != nil && other.Kind == event.Reputation {
			writes = append(writes, records[i])
		}
	}
	if writes == nil {
		return
	}
	slices.SortFunc(writes, compareTimes)
	// iprepd's exceptions may cut the object into pieces, which are all listed at the same times.
	pieces, l := map[netip.Prefix]bool{}, ledger.New(r.view.Settings, nil)
	var low overlap
	for i := range writes {
		r.Work.Step()
		entry := writes[i].entry()
		entry.ReporterID = 0
		l.Add(&entry, ledger.Horizon{})
		list, found := r.listAt(l, r.reputation, writes[i].atMillis), period{from: writes[i].atMillis}
		for listing := range list.Overlapping(object) {
			pieces[listing.Prefix], found.until = true, listing.Until*1000
		}
		if i+1 < len(writes) {
			// A report at the instant of the next write still meets this listing.
			found.until = min(found.until, writes[i+1].atMillis+1)
		}
		if found.from < found.until {
			low.add(found)
		}
	}
	for _, p := range r.whileWitnessed(low.atLeast(1), records) {
		for piece := range pieces {
			r.found = append(r.found, listed{piece, p})
		}
	}
}

// whileWitnessed keeps the parts of some periods in which the records that are not allowlisted had enough witnesses.
func (r *replay) whileWitnessed(periods []period, records []record) []period {
	if r.Policy.MinReporters <= 1 || len(periods) == 0 {
		return periods
	}
	byReporter := map[int32]*overlap{}
	for i := range records {
		entry := records[i].entry()
		if until := r.view.Settings.WitnessUntil(&entry); until > 0 && !r.view.Allows(entry.Offender()) {
			own := cmp.Or(byReporter[records[i].reporter], &overlap{})
			own.add(period{records[i].atMillis, until * 1000})
			byReporter[records[i].reporter] = own
		}
	}
	var witnesses overlap
	for _, own := range byReporter {
		for _, p := range own.atLeast(1) {
			witnesses.add(p)
		}
	}
	return intersect(periods, witnesses.atLeast(r.Policy.MinReporters))
}
