package firewall

import (
	"bytes"
	"fmt"
	"net/netip"

	"github.com/google/nftables"
	"github.com/google/nftables/expr"

	"github.com/irdb-project/irdb/internal/listformat"
)

// chain is one chain of the table. Its hook is nil if only jumps lead to it.
type chain struct {
	name  string
	hook  *hook
	rules []clause
}

type hook struct {
	text     string
	number   *nftables.ChainHook
	priority *nftables.ChainPriority
}

var (
	// Packets that are dropped here cost no connection tracking.
	beforeTracking = &hook{"prerouting priority raw", nftables.ChainHookPrerouting, nftables.ChainPriorityRaw}
	// This is still before any port is forwarded.
	afterTracking = &hook{"prerouting priority mangle", nftables.ChainHookPrerouting, nftables.ChainPriorityMangle}
	// This sees forwarded packets as well as the host's own.
	leaving = &hook{"postrouting priority filter", nftables.ChainHookPostrouting, nftables.ChainPriorityFilter}
)

// chains returns the table's chains.
func (s Scope) chains() []chain {
	in := chain{name: "block", hook: beforeTracking}
	in.rules = append([]clause{rule(loopback("iifname", expr.MetaKeyIIFNAME), accept)}, networkUpkeep()...)
	if s.Direction == Inbound {
		in.hook = afterTracking
		in.rules = append(in.rules, rule(isReply, accept))
	}
	chains := s.withDrops(in, "listed", source)
	if s.Direction == Both {
		out := chain{name: "block_out", hook: leaving}
		out.rules = append([]clause{rule(loopback("oifname", expr.MetaKeyOIFNAME), accept)}, networkUpkeep()...)
		// Lists of reserved ranges hold multicast, which is never a source but is a destination.
		out.rules = append(out.rules, rule(sentTo("224.0.0.0/4"), accept), rule(sentTo("ff00::/8"), accept))
		chains = append(chains, s.withDrops(out, "listed_out", destination)...)
	}
	return chains
}

// networkUpkeep passes what the network needs in order to work, whoever sends it.
func networkUpkeep() []clause {
	const multicastListenerQuery, multicastListenerDone, multicastListenerReport2 = 130, 132, 143
	const routerSolicitation, neighbourAdvertisement = 133, 136
	const packetTooBig = 2
	return []clause{
		// A packet that still has this hop limit has crossed no router.
		rule(hopLimit(255), icmpv6Types(routerSolicitation, neighbourAdvertisement), accept),
		rule(hopLimit(1), icmpv6Types(multicastListenerQuery, multicastListenerDone), accept),
		rule(hopLimit(1), icmpv6Types(multicastListenerReport2, multicastListenerReport2), accept),
		// Without these two, a listed router on the path stalls connections to others.
		rule(icmpv6Types(packetTooBig, packetTooBig), accept),
		rule(fragmentationNeeded, accept),
		rule(udpBetween(ipv4, PortRange{67, 68}), accept),   // DHCP
		rule(udpBetween(ipv6, PortRange{546, 547}), accept), // DHCPv6
	}
}

// withDrops ends a chain with the rules that drop. With ports, those get a chain of their own.
func (s Scope) withDrops(base chain, dropChain string, side addressSide) []chain {
	var drops []clause
	for _, set := range nftSets {
		drops = append(drops, rule(isIn(set, side), countAndDrop))
	}
	if len(s.Ports) == 0 {
		base.rules = append(base.rules, drops...)
		return []chain{base}
	}
	base.rules = append(base.rules, rule(neitherTCPNorUDP, accept))
	for _, ports := range s.Ports {
		base.rules = append(base.rules, rule(toPorts(ports), jump(dropChain)))
	}
	return []chain{base, {name: dropChain, rules: drops}}
}

// NftScript returns a script for nft that makes the same table as the target does.
func (s Scope) NftScript(lines []netip.Prefix) []byte {
	script := bytes.NewBufferString(listformat.NftTableStart)
	for _, c := range s.chains() {
		fmt.Fprintf(script, "\tchain %s {\n", c.name)
		if c.hook != nil {
			fmt.Fprintf(script, "\t\ttype filter hook %s; policy accept;\n", c.hook.text)
		}
		for _, r := range c.rules {
			fmt.Fprintf(script, "\t\t%s\n", r.text)
		}
		script.WriteString("\t}\n")
	}
	script.WriteString("}\n")
	script.Write(listformat.NftElements(lines))
	return script.Bytes()
}
