package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"net/netip"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
)

// trustRules turns on all that a policy can have.
var trustRules = api.PolicyInput{
	MinReporters: new(2),
	IPv4Network:  api.Set(api.NetworkRule{Prefix: 24, MinAddresses: 5}), IPv6Network: api.Set(api.NetworkRule{Prefix: 64, MinAddresses: 3}),
}

// measureTrust compares a server that has the rules on, and two reports of each address, with a baseline that has neither.
func measureTrust(ctx context.Context, l *lab) ([]row, error) {
	var servers [2]*server
	var memory [2]float64
	var firstPull [2]time.Duration
	measured := l.irdb
	defer func() { l.irdb = measured }()
	for i, binary := range []string{measured, cmp.Or(l.baseline, measured)} {
		l.irdb = binary
		s, err := l.newServer(ctx, nil)
		if err != nil {
			return nil, err
		}
		defer s.kill()
		if i == 0 {
			if err := l.turnOnTrust(ctx, s); err != nil {
				return nil, err
			}
		}
		if _, err := l.importAll(ctx, s); err != nil {
			return nil, err
		}
		if firstPull[i], err = timed(func() error { _, err := s.pull(ctx, asText, io.Discard); return err }); err != nil {
			return nil, err
		}
		pause(ctx, time.Second) // for it to come to rest
		if memory[i], err = s.memory("VmRSS"); err != nil {
			return nil, err
		}
		servers[i] = s
	}
	on, off := servers[0], servers[1]
	var body bytes.Buffer
	change := func(s *server) trial {
		return func() (time.Duration, error) { return l.changeAndPull(ctx, s, asText, &body) }
	}
	changed, err := medians(3*listRounds, change(on), change(off))
	if err != nil {
		return nil, err
	}
	lookups, plainLookups, err := l.ratesInTurns(ctx, traffic{url: on.url, request: on.lookupRequest()}, traffic{url: off.url, request: off.lookupRequest()})
	if err != nil {
		return nil, err
	}
	// Only now, since a limit that lets a million addresses in an hour through is no brake.
	if _, err := on.admin.Reporters().Update(ctx, 1, api.ReporterInput{MaxAddressesPerHour: api.Set(math.MaxInt32)}); err != nil {
		return nil, err
	}
	writes, plainWrites, err := l.ratesInTurns(ctx, traffic{url: on.url, request: on.reportRequest()}, traffic{url: off.url, request: off.reportRequest()})
	if err != nil {
		return nil, err
	}
	const without = "baseline"
	crowded, err := l.crowdedNetwork(ctx, on)
	return []row{
		{"Lookups", perSecond, lookups, yardstick{without, plainLookups}, target{atLeast, 0.84}},
		crowded,
		{"Full list as text, first pull", seconds, firstPull[0].Seconds(), yardstick{without, firstPull[1].Seconds()}, target{atMost, 1.2}},
		{"Full list as text, just changed", seconds, changed[0].Seconds(), yardstick{without, changed[1].Seconds()}, target{atMost, 1.2}},
		{"Resident memory after serving the text list", megabytes, memory[0], yardstick{without, memory[1]}, target{atMost, 1.3}},
		{"Single reports, under a limit", perSecond, writes, yardstick{without, plainWrites}, target{}},
	}, err
}

// turnOnTrust also gives a new server a second reporter, which has reported every address.
func (l *lab) turnOnTrust(ctx context.Context, s *server) error {
	token, err := output(l.command(ctx, s.env, l.irdb, "token", "create", "--kind=reporter", "--name=witness"))
	if err != nil {
		return err
	}
	second := *s
	second.tokens.reporter, s.witness = token, client.New(s.url, token)
	if _, err := l.importAll(ctx, &second); err != nil {
		return err
	}
	_, err = s.admin.Policies().Update(ctx, policyID, trustRules)
	return err
}

// crowdedNetwork compares lookups in an IPv6 network that has a tenth of the addresses with those in one that has just enough.
func (l *lab) crowdedNetwork(ctx context.Context, s *server) (row, error) {
	var both [2]traffic
	for network, size := range []int{max(l.addresses/10, 3), 3} {
		addr, reports := netip.AddrFrom16([16]byte{0: 0x2a, 7: byte(network)}), make([]api.Report, size)
		both[network] = traffic{url: s.url, request: s.lookupRequest().about(addr.String())}
		for i := range reports {
			addr = addr.Next()
			reports[i] = api.Report{IP: addr.String(), Category: category}
		}
		if err := s.report(ctx, reports...); err != nil {
			return row{}, err
		}
		if err := s.expectBlocked(ctx, addr.Next().String()); err != nil {
			return row{}, err
		}
	}
	crowded, sparse, err := l.ratesInTurns(ctx, both[0], both[1])
	name := fmt.Sprintf("Lookups in a network of %s addresses", count(float64(l.addresses/10)))
	return row{name: name, unit: perSecond, measured: crowded, yardstick: yardstick{"of 3", sparse}}, err
}

// measureBacktest spreads the reports over 13 days, on different addresses.
func measureBacktest(ctx context.Context, l *lab) ([]row, error) {
	s, _, err := l.loadFresh(ctx, api.DecayExponential, time.Now(), func(i int) string { return dotted(l.pool.loaded[i]) })
	if err != nil {
		return nil, err
	}
	defer s.kill()
	rules := trustRules
	rules.MinReporters = nil
	var found api.Backtest
	took, err := timed(func() (err error) {
		found, err = s.admin.Backtest(ctx, policyID, api.BacktestInput{PolicyInput: rules})
		return err
	})
	if err == nil && found.Reports != int64(l.addresses) {
		err = fmt.Errorf("the backtest has %d reports", found.Reports)
	}
	return []row{{name: "Backtest of " + count(float64(l.addresses)) + " reports", unit: seconds, measured: took.Seconds(), target: l.atAMillion(10)}}, err
}
