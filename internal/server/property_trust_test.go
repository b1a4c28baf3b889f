package server_test

import (
	"cmp"
	"maps"
	"math"
	"net/netip"
	"slices"
	"sort"
	"time"

	"pgregory.net/rapid"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
)

// The steps and checks of the machine that concern witnesses, networks and the backtest.

func anyNetworkRule(t *rapid.T, prefixes ...int) api.Nullable[api.NetworkRule] {
	if evenly(false, false, false, false, true).Draw(t, "no network rule") {
		return api.Null[api.NetworkRule]()
	}
	return api.Set(api.NetworkRule{
		Prefix:       evenly(prefixes...).Draw(t, "network prefix"),
		MinAddresses: evenly(2, 2, 1, 3).Draw(t, "min addresses"),
		MinScore:     evenly(nil, nil, new(0.1), new(0.1), new(1.5)).Draw(t, "min score"),
	})
}

// Corroborate has each reporter accuse the same few addresses.
func (m *machine) Corroborate(t *rapid.T) {
	addrs := evenly(anyAddr.Draw(t, "addr"), anyAddr.Draw(t, "addr"), anyAddr.Draw(t, "addr"))
	for _, reporter := range m.reporters {
		m.report(t, reporter, evenly(1, 2, 3).Draw(t, "reports"), addrs)
	}
}

// Witness accuses an address that waits for witnesses, often in a way that changes none of its scores.
func (m *machine) Witness(t *rapid.T) {
	waiting := slices.DeleteFunc(slices.Clone(universe), func(addr netip.Addr) bool {
		return m.needsReporters(m.policy, addr, m.server.Now().Unix()) == 0
	})
	if len(waiting) == 0 {
		m.Report(t)
		return
	}
	addr := evenly(waiting...).Draw(t, "addr")
	switch evenly(reportEvent, incidentEvent, reputationEvent).Draw(t, "kind") {
	case reportEvent:
		m.report(t, m.anyReporter(t), 1, rapid.Just(addr))
	case incidentEvent:
		m.incident(t, addr)
	case reputationEvent:
		m.violate(t, addr)
	}
}

// addCrowd surrounds the IPv4 neighbours with addresses that count for nothing, and that the model can ignore.
// A /16 then spans several nodes of the server's tree, whose counts it caches.
func (m *machine) addCrowd(t *rapid.T) {
	var batch []api.Report
	longAgo := m.server.Now().AddDate(-2, 0, 0)
	for _, network := range []byte{1, 3} {
		for i := range 70 + evenly(0, 5, 11, 17, 23, 29, 53, 56).Draw(t, "crowd") {
			addr := netip.AddrFrom4([4]byte{192, 0, network, byte(i)})
			batch = append(batch, api.Report{IP: addr.String(), Category: "spam", ObservedAt: &longAgo})
		}
	}
	crowd := m.server.Client(m.server.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "crowd"}))
	if receipt := must(crowd.ReportBatch(t.Context(), batch)); receipt.Accepted != len(batch) {
		t.Fatalf("%+v", receipt)
	}
}

// allowNeighbours may put holes into networks, which then take several lines and lose some witnesses.
func (m *machine) allowNeighbours(t *rapid.T) {
	for _, addr := range parseAddrs("192.0.2.3 2001:db8::2") {
		if evenly(false, true).Draw(t, "hole") {
			entry := must(m.server.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new(addr.String())}))
			m.allowed[entry.ID] = modelOverride{prefix: host(addr)}
		}
	}
}

// WaitForFewer steps to the second at which a listed network loses an address, if that is within 40 days.
func (m *machine) WaitForFewer(t *rapid.T) {
	addr, now := evenly(neighbours...).Draw(t, "addr"), m.server.Now().Unix()
	count := func(after int) int {
		_, counted := m.listedNetwork(m.policy, addr, now+int64(after))
		return len(counted)
	}
	const limit = 40 * 86400
	if seconds := sort.Search(limit, func(after int) bool { return count(after) < count(0) }); seconds < limit {
		m.server.Advance(time.Duration(seconds) * time.Second)
	}
}

// WaitForEdge steps to the moment at which an event stops counting for something, or to just before it.
func (m *machine) WaitForEdge(t *rapid.T) {
	if len(m.log) == 0 {
		return
	}
	e := m.log[len(m.log)-1-rapid.IntRange(0, len(m.log)-1).Draw(t, "event")]
	second := e.observed.Truncate(time.Second)
	edge := evenly(
		e.received.Add(time.Hour), e.received.Add(time.Hour), second.Truncate(day).Add(day),
		second.Add(30*day), second.Add(min(30*day, time.Duration(m.cutoffDays)*day+time.Second)),
	).Draw(t, "edge")
	m.server.Advance(max(0, edge.Sub(m.server.Now())-evenly(0, time.Millisecond).Draw(t, "early")))
}

// checkTrust checks a lookup's witnesses and its network, and when each reason ends.
func (m *machine) checkTrust(t *rapid.T, got api.Lookup, addr netip.Addr, now int64) {
	if witnesses, needs := m.witnesses(now, addr), m.needsReporters(m.policy, addr, now); got.Reporters != witnesses || got.NeedsReporters != needs {
		t.Fatalf("lookup %+v, want %d reporters and a need of %d", got, witnesses, needs)
	}
	for _, reason := range got.Reasons {
		var holds func(api.Policy, netip.Addr, int64) bool
		switch reason.Kind {
		case api.ReasonManual, api.ReasonFeed:
			continue
		case api.ReasonEscalation:
			holds = m.escalated
		case api.ReasonReputation:
			holds = m.disreputable
		case api.ReasonScored:
			holds = func(policy api.Policy, addr netip.Addr, at int64) bool {
				return slices.Contains(m.coveringCategories(policy, addr, at), reason.Category)
			}
		case api.ReasonNetwork:
			holds = m.inListedNetwork
			network, counted := m.listedNetwork(m.policy, addr, now)
			if reason.IPOrCIDR != lineOf(network) || reason.Count != len(counted) || reason.MinAddresses != networkRule(m.policy, addr).MinAddresses {
				t.Fatalf("%v has the reason %+v, want %v for %v", addr, reason, network, counted)
			}
		}
		if end := unixOrZero(reason.ExpiresAt); end == 0 || !holds(m.policy, addr, end-1) || holds(m.policy, addr, end) {
			t.Fatalf("%v has a reason with the wrong end: %+v", addr, reason)
		}
	}
}

func (m *machine) RankNetworks(t *rapid.T) {
	options := api.NetworkOptions{
		RankingOptions: api.RankingOptions{PolicyID: &m.policy.ID},
		IPv4Prefix:     evenly(nil, nil, new(30), new(16)).Draw(t, "ipv4 prefix"),
		IPv6Prefix:     evenly(nil, nil, new(126), new(32)).Draw(t, "ipv6 prefix"),
	}
	ipv4Bits := cmp.Or(options.IPv4Prefix, &cmp.Or(m.policy.IPv4Network, &api.NetworkRule{Prefix: 24}).Prefix)
	ipv6Bits := cmp.Or(options.IPv6Prefix, &cmp.Or(m.policy.IPv6Network, &api.NetworkRule{Prefix: 64}).Prefix)
	ranks, got := must(m.server.Admin.Networks(t.Context(), options)).Items, map[string]api.NetworkRank{}
	for _, rank := range ranks {
		got[rank.Network] = rank
	}
	want := m.ranking(m.policy, *ipv4Bits, *ipv6Bits, m.server.Now().Unix())
	if !maps.Equal(got, want) || !slices.IsSortedFunc(ranks, func(a, b api.NetworkRank) int { return b.Addresses - a.Addresses }) {
		t.Fatalf("ranking %+v, want %+v", ranks, want)
	}
}

// anyWindow draws the window of a backtest. Its ends are often the times of events.
func (m *machine) anyWindow(t *rapid.T) (input api.BacktestInput) {
	until := m.server.Now()
	at := until
	if len(m.log) > 0 {
		at = m.log[len(m.log)-1-rapid.IntRange(0, len(m.log)-1).Draw(t, "event")].observed
	}
	// The last second of a window may be the first after a timed block or a witness.
	second := at.Truncate(time.Second)
	ends := evenly(until, at, at.Add(time.Millisecond), at.Truncate(day).Add(day), at.Add(2*day),
		second.Add(time.Hour+time.Second), second.Add(30*day+time.Second))
	if end := ends.Draw(t, "until"); end.Before(until) {
		input.Until, until = &end, end
	}
	since := evenly(at, until.Add(-time.Hour), until.Add(-day), until.Add(-3*day), until.Truncate(day).Add(-8*day)).Draw(t, "since")
	if since.Before(until) && until.Sub(since) <= 30*day {
		input.Since = &since
	}
	return input
}

func (m *machine) Backtest(t *rapid.T) {
	for range 8 {
		m.checkBacktest(t)
	}
}

func (m *machine) checkBacktest(t *rapid.T) {
	input, policy := m.anyWindow(t), m.policy
	if evenly(false, true).Draw(t, "unsaved") {
		input.PolicyInput = anyPolicyChanges(t)
		policy.Thresholds, policy.IncludeEscalationBlocks = input.Thresholds, *input.IncludeEscalationBlocks
		policy.MaxReputation, policy.IPv6Prefix, policy.MinReporters = input.MaxReputation.Value, *input.IPv6Prefix, *input.MinReporters
		policy.IPv4Network, policy.IPv6Network = input.IPv4Network.Value, input.IPv6Network.Value
	}
	// A backtest ignores the cap, so both policies must give the same.
	got := must(m.server.Admin.Backtest(t.Context(), evenly(m.policy.ID, m.capped.policy).Draw(t, "policy"), input))
	// By default the window ends now, which takes in the present second.
	until := *cmp.Or(input.Until, new(m.server.Now().Truncate(time.Second).Add(time.Second)))
	since := *cmp.Or(input.Since, new(until.Add(-30*day)))
	want := m.backtest(policy, since, until)
	if !got.Since.Equal(since) || !got.Until.Equal(until) || got.Reports != want.Reports || got.Stopped != want.Stopped || !slices.EqualFunc(got.Days, want.Days, sameDay) {
		t.Fatalf("backtest %+v, want %+v", got, want)
	}
}

// sameDay allows for the rounding of a large number of addresses.
func sameDay(got, want api.BacktestDay) bool {
	if math.Abs(got.Addresses-want.Addresses) <= want.Addresses*1e-12 {
		got.Addresses = want.Addresses
	}
	return got == want
}
