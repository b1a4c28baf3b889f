package e2e

import (
	"bytes"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

const resolver4 = "198.51.100.53"

// useNameForServer has the defender find the server through a resolver on the outside.
func (l *lan) useNameForServer(answer func() string) {
	l.outside.addAddresses(resolver4 + "/24")
	l.outside.serveDNS(resolver4, answer)
	l.defender = l.defender.with("IRDB_URL=http://irdb.test:8081")
}

func TestSyncSparesTheResolver(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "unshare")
	l.useNameForServer(func() string { return server4 })
	agent := l.defender.startSyncWithOwnDNS(resolver4)
	agent.awaitLine("loaded the list")
	l.report(resolver4)
	l.report(visitor4)
	l.awaitBlocked(visitor4)

	l.server.stop()
	l.serve()
	l.admin().api("POST", "/allowlist", `{"ip":"`+visitor4+`"}`)
	l.awaitOpen(visitor4)
	if warnings := strings.Count(agent.output(), "address="+resolver4); warnings != 1 {
		t.Errorf("%d warnings name the resolver", warnings)
	}

	// A host that is locked out already, and has nothing saved, gets out.
	agent.stop()
	l.defender.shell("rm -r state; nft add element " + hosts4 + " '{ " + resolver4 + " }'")
	l.defender.startSyncWithOwnDNS(resolver4).awaitLine("loaded the list")
}

func TestSyncSparesWhatTheHostNeedsWhileTheServerIsAway(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "unshare")
	l.outside.addAddresses("198.51.100.11/24", "198.51.100.12/24", "198.51.100.13/24", "198.51.100.14/24", "198.51.100.15/24", "198.51.100.17/24", "2001:db8::16/64")
	l.block("198.51.100.0/24", "2001:db8::/64")
	agent := l.defender.startSyncWithOwnDNS("127.0.0.53")
	agent.awaitLine("loaded the list")
	l.server.stop()
	needed := []string{"198.51.100.11", "198.51.100.12", "198.51.100.13", "198.51.100.14", "198.51.100.15", "198.51.100.17", "2001:db8::16"}
	l.awaitBlocked(needed...)

	l.defender.write("resolv.conf", "nameserver 198.51.100.11\n")
	l.defender.write("run/systemd/resolve/resolv.conf", "nameserver 198.51.100.12\n")
	l.defender.shell(`ip route add default via 198.51.100.13 table 7
		ip route add 203.0.113.0/24 nexthop via 198.51.100.14 nexthop via 198.51.100.15
		ip route add default via 2001:db8::16
		ip nexthop add id 1 via 198.51.100.17 dev cable
		ip addr add 198.51.100.201/24 dev cable`)
	l.awaitOpen(needed...)
	agent.awaitLine("address=198.51.100.201")
	if l.defender.nftHolds(ranges4, defender4) || l.getsIn(visitor4) {
		t.Error("the host's own address is blocked, or a visitor is not")
	}

	l.defender.write("resolv.conf", "nameserver 127.0.0.53\n")
	l.defender.shell("ip route del default table 7")
	l.awaitBlocked("198.51.100.11", "198.51.100.13")
}

func TestSyncFollowsTheServerIntoABlockedRange(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "unshare")
	var address atomic.Value
	address.Store(server4)
	l.useNameForServer(func() string { return address.Load().(string) })
	// The resolver is kept out of it, to show the server's part alone.
	l.block("198.51.100.0/27")
	l.outside.addAddresses("198.51.100.2/24")
	l.defender.startSyncWithOwnDNS(resolver4).awaitLine("loaded the list")
	l.awaitBlocked("198.51.100.2")

	address.Store("198.51.100.2")
	l.server.stop()
	l.serve()
	l.report(visitor4)
	l.awaitBlocked(visitor4, server4)
}

func TestSyncLiftsTheBlockOfAResolverThatItCannotSee(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "unshare")
	l.useNameForServer(func() string { return server4 })
	l.report(visitor4)
	agent := l.defender.startSyncWithOwnDNS(resolver4)
	agent.awaitLine("loaded the list")
	agent.stop()

	// As with a local cache whose own resolver is blocked, no name resolves.
	l.admin().api("POST", "/allowlist", `{"ip":"`+visitor4+`"}`)
	l.defender.startSyncWithOwnDNS("127.0.0.53").awaitLine("where it last was")
	l.awaitOpen(visitor4)
}

func TestSyncSparesItsProxy(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "unshare")
	l.outside.addAddresses(resolver4 + "/24")
	l.outside.serveDNS(resolver4, func() string { return bystander4 })
	l.block("198.51.100.64/27")
	l.defender.shell(binary + " blocklist --format nftables | nft -f -")
	// The server takes a proxy's requests as its own. Nothing has the address in the URL.
	l.defender = l.defender.with("IRDB_URL=http://203.0.113.1:8081", "HTTP_PROXY=http://proxy.test:8081")
	l.defender.startSyncWithOwnDNS(resolver4).awaitLine("loaded the list")
	l.awaitBlocked(visitor4)
}

// arrives sends a packet, and reports whether the receiver gets it.
func arrives(sender, receiver net.PacketConn, to net.Addr, packet []byte) bool {
	if _, err := sender.WriteTo(packet, to); err != nil {
		return false // the sender's own firewall has dropped it
	}
	must(0, receiver.SetReadDeadline(time.Now().Add(300*time.Millisecond)))
	for got := make([]byte, 1500); ; {
		size, _, err := receiver.ReadFrom(got)
		if err != nil {
			return false
		}
		// The kernel fills in ICMP's checksum.
		if size == len(packet) && got[0] == packet[0] && bytes.Equal(got[4:size], packet[4:]) {
			return true
		}
	}
}

func TestNetworkUpkeepPassesWhateverIsListed(t *testing.T) {
	t.Parallel()
	for name, command := range map[string]string{
		"agent":       binary + " sync --to nftables --once",
		"agent, both": binary + " sync --to nftables --once --direction both",
		"script":      binary + " blocklist --format nftables | nft -f -",
		"ipset":       binary + " blocklist --format ipset | ipset restore\n" + ipsetRules(),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newLAN(t, "ipset", "iptables")
			l.defender.addAddresses("fe80::200/64")
			l.outside.addAddresses("fe80::1/64", "2001:db8:1::1/128")
			l.block("2001:db8::/64", "fe80::/10", "198.51.100.64/27", "224.0.0.0/3", "ff00::/8")
			l.defender.shell("ip route add default via fe80::1 dev cable\n" + command + "\nip neigh flush all")
			l.outside.shell("ip neigh flush all")
			eventually(t, "a connection through the listed gateway", func() bool { return l.defender.connects(defender6, "2001:db8:1::1", "80") })
			l.awaitBlocked(visitor4, visitor6)

			passes := func(what string, want bool, sender, receiver net.PacketConn, to net.Addr, packet []byte) {
				t.Helper()
				if want {
					eventually(t, what, func() bool { return arrives(sender, receiver, to, packet) })
				} else if arrives(sender, receiver, to, packet) {
					t.Errorf("%s passes", what)
				}
			}
			body := &icmp.RawBody{Data: make([]byte, 28)}
			sender, receiver := l.outside.listenPackets("ip6:58", visitor6), l.defender.listenPackets("ip6:58", defender6)
			for kind, hopLimit := range map[ipv6.ICMPType]int{
				ipv6.ICMPTypeRouterAdvertisement: 255, ipv6.ICMPTypeNeighborSolicitation: 255, ipv6.ICMPTypeNeighborAdvertisement: 255,
				ipv6.ICMPTypeMulticastListenerQuery: 1, ipv6.ICMPTypeVersion2MulticastListenerReport: 1,
				ipv6.ICMPTypePacketTooBig: 64, ipv6.ICMPTypeEchoRequest: 255,
			} {
				must(0, ipv6.NewPacketConn(sender).SetHopLimit(hopLimit))
				packet := must((&icmp.Message{Type: kind, Body: body}).Marshal(nil))
				passes(kind.String(), kind != ipv6.ICMPTypeEchoRequest, sender, receiver, receiver.LocalAddr(), packet)
			}
			sender, receiver = l.outside.listenPackets("ip4:1", visitor4), l.defender.listenPackets("ip4:1", defender4)
			for code, what := range map[int]string{3: "port unreachable", 4: "fragmentation needed"} {
				packet := must((&icmp.Message{Type: ipv4.ICMPTypeDestinationUnreachable, Code: code, Body: body}).Marshal(nil))
				passes(what, code == 4, sender, receiver, receiver.LocalAddr(), packet)
			}
			for _, c := range []struct {
				from, to string
				want     bool
			}{
				{visitor4 + ":67", defender4 + ":68", true}, {"[" + visitor6 + "]:547", "[" + defender6 + "]:546", true},
				{visitor4 + ":68", defender4 + ":5000", false}, {visitor4 + ":53", defender4 + ":5001", false},
			} {
				receiver := l.defender.listenPackets("udp", c.to)
				passes("UDP from "+c.from, c.want, l.outside.listenPackets("udp", c.from), receiver, receiver.LocalAddr(), []byte("a datagram"))
			}
		})
	}
}

func TestNftablesScriptPassesAnswersToOwnDNSQueries(t *testing.T) {
	t.Parallel()
	l := newLAN(t, "unshare")
	l.report(resolver4)
	l.defender.shell(binary + " blocklist --format nftables | nft -f -")
	l.useNameForServer(func() string { return server4 })
	l.awaitBlocked(resolver4)
	program, args := l.defender.withOwnDNS(resolver4, binary+" blocklist")
	eventually(t, "a pull by the server's name", func() bool {
		list, _, _ := l.defender.try(program, args...)
		return list == resolver4+"\n"
	})
}
