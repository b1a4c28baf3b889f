package agent

import (
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/irdb-project/irdb/internal/firewall"
	"github.com/irdb-project/irdb/internal/ipnet"
)

// spared tracks the addresses that are never blocked. Each lookup replaces the
// last, so an address that has lost its role is blocked again.
type spared struct {
	server     *serverAddresses
	neverBlock []netip.Prefix
	local      []localLookup
	// remembered were spared by an earlier run. They stand in until the server
	// answers, since at boot the network may not be set up yet.
	remembered []netip.Prefix

	lookups firewall.Budget
	// warned holds the addresses that are both spared and listed.
	warned map[netip.Prefix]bool
	logger *slog.Logger
}

// localLookup finds the addresses that have one role for this host.
type localLookup struct {
	role string
	// find may return some addresses with an error.
	find     func() ([]netip.Addr, error)
	found    []netip.Prefix
	failures causeLog
}

// errIncomplete says that a lookup was disturbed by a change, and is no failure.
var errIncomplete = errors.New("the result may be incomplete")

// linkLocal holds routers, and on most clouds the resolver and the metadata service.
var linkLocal = []netip.Prefix{netip.MustParsePrefix("169.254.0.0/16"), netip.MustParsePrefix("fe80::/10")}

// lookupPercent is the share of a core for the lookups, which are slow on a router with a full table.
const lookupPercent = 2

func newSpared(serverHost string, neverBlock []netip.Prefix, logger *slog.Logger) *spared {
	return &spared{server: newServerAddresses(serverHost), neverBlock: neverBlock, logger: logger, local: []localLookup{
		{role: "DNS resolver", find: func() ([]netip.Addr, error) { return findResolvers("/") }},
		{role: "gateway", find: findGateways},
		{role: "own address", find: findOwnAddresses},
	}}
}

func findOwnAddresses() (own []netip.Addr, err error) {
	addresses, err := net.InterfaceAddrs()
	for _, address := range addresses {
		if network, isIP := address.(*net.IPNet); isIP {
			addr, _ := netip.AddrFromSlice(network.IP)
			own = append(own, addr)
		}
	}
	return own, err
}

// hostsOf drops invalid addresses and repeats.
func hostsOf(addrs []netip.Addr) ipnet.Set {
	var hosts []netip.Prefix
	for _, addr := range addrs {
		if addr.IsValid() {
			hosts = append(hosts, ipnet.Host(addr.WithZone("").Unmap()))
		}
	}
	return ipnet.NewSet(hosts)
}

// lookUpLocal keeps the earlier result of a lookup that fails.
func (s *spared) lookUpLocal() {
	if !s.lookups.Due() {
		return
	}
	started := time.Now()
	for i := range s.local {
		lookup := &s.local[i]
		addrs, err := lookup.find()
		if err == nil {
			lookup.found = hostsOf(addrs)
			lookup.failures.recovered()
			continue
		}
		lookup.found = ipnet.NewSet(append(lookup.found, hostsOf(addrs)...))
		if !errors.Is(err, errIncomplete) && lookup.failures.isNews(err) {
			s.logger.Warn("cannot look up addresses to spare; name them with --never-block", "role", lookup.role, "error", err)
		}
	}
	s.lookups.Spend(time.Since(started), lookupPercent)
}

// lookedUp returns what does not follow from the command line alone.
func (s *spared) lookedUp() []netip.Prefix {
	prefixes := slices.Concat(s.remembered, hostsOf(s.server.all()))
	for _, lookup := range s.local {
		prefixes = append(prefixes, lookup.found...)
	}
	return prefixes
}

func (s *spared) current() ipnet.Set {
	return ipnet.NewSet(slices.Concat(s.lookedUp(), s.neverBlock, linkLocal))
}

// worthSaving returns what the next run should remember.
func (s *spared) worthSaving(listed ipnet.Set) ipnet.Set {
	return ipnet.NewSet(slices.DeleteFunc(s.lookedUp(), func(prefix netip.Prefix) bool { return !listed.Overlaps(prefix) }))
}

// warnOfListed logs each spared address once, for as long as it stays listed.
func (s *spared) warnOfListed(listed ipnet.Set) {
	// A wide range may hold any number of lines.
	const mostPerRange = 20
	warned := map[netip.Prefix]bool{}
	warn := func(role string, prefixes []netip.Prefix) {
		for _, prefix := range prefixes {
			lines := listed.Overlapping(prefix)
			for _, common := range lines[:min(len(lines), mostPerRange)] {
				if ipnet.Covers(common, prefix) {
					common = prefix
				}
				if !s.warned[common] && !warned[common] {
					s.logger.Warn("a listed address is spared, and not blocked here", "address", ipnet.Format(common), "role", role)
				}
				warned[common] = true
			}
		}
	}
	warn("IRDB server or its proxy", hostsOf(s.server.all()))
	for _, lookup := range s.local {
		warn(lookup.role, lookup.found)
	}
	warn("--never-block", s.neverBlock)
	warn("link-local", linkLocal)
	s.warned = warned
}
