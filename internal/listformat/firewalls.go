package listformat

import (
	"fmt"
	"iter"
	"net/netip"
	"slices"
	"strings"

	"go4.org/netipx"

	"github.com/irdb-project/irdb/internal/ipnet"
)

// These formats are programs that a firewall runs. They hold addresses and fixed
// text only: never a name, a reason or anything else that a user typed.

// mappedIPv4 is how IPv6 spells the IPv4 addresses.
var mappedIPv4 = ipnet.Set{netip.MustParsePrefix("::ffff:0:0/96")}

// ForHAProxy cuts the spelling of IPv4 out of wide IPv6 ranges such as ::/8.
// HAProxy would otherwise match every IPv4 client with them.
func ForHAProxy(lines iter.Seq[netip.Prefix]) iter.Seq[netip.Prefix] {
	return ipnet.Subtract(lines, mappedIPv4)
}

func appendHAProxyLines(buf []byte, line netip.Prefix, _ *Details) []byte {
	if line.IsSingleIP() {
		return append(ipnet.Append(buf, line), '\n')
	}
	for piece := range ForHAProxy(slices.Values([]netip.Prefix{line})) {
		buf = append(ipnet.Append(buf, piece), '\n')
	}
	return buf
}

// The MikroTik script moves the old entries to a second list until the new ones are
// in, so rules that name both lists never lapse. If the move fails, as it may after
// a run that was cut short, the entries are removed: a duplicate would halt the import.
const (
	mikroTikStart = "%s firewall address-list\n" +
		":do { set [find list=irdb] list=irdb-old } on-error={ remove [find list=irdb] }\n"
	// RouterOS keeps an entry with a timeout in memory, and writes any other to flash.
	mikroTikEntry = "add list=irdb timeout=7d address="
	mikroTikEnd   = "remove [find list=irdb-old]\n"
)

// familyOf returns 0 for IPv4 and 1 for IPv6.
func familyOf(line netip.Prefix) int {
	if line.Addr().Is4() {
		return 0
	}
	return 1
}

// mikroTikFrame replaces the lists of both families even when one stays empty, unless a family was asked for.
func mikroTikFrame(list Summary) []string {
	frame := make([]string, 3)
	if list.Family != 6 {
		frame[0], frame[1] = fmt.Sprintf(mikroTikStart, "/ip"), mikroTikEnd
	}
	if list.Family != 4 {
		frame[1], frame[2] = frame[1]+fmt.Sprintf(mikroTikStart, "/ipv6"), mikroTikEnd
	}
	return frame
}

// NftSets are the sets of the table inet irdb. Hosts are kept apart from ranges, since nft takes
// seconds to change a large interval set and milliseconds for a plain one.
var NftSets = [4]string{"hosts4", "ranges4", "hosts6", "ranges6"}

// NftSetOf returns the position in [NftSets] of the set for a line.
func NftSetOf(line netip.Prefix) (set int) {
	if line.Addr().Is6() {
		set += 2
	}
	if !line.IsSingleIP() {
		set++
	}
	return set
}

// NftElements returns the commands that add lines to the sets.
func NftElements(lines []netip.Prefix) []byte {
	elements := *Lookup("nftables")
	elements.Frame = nftElementsFrame
	return elements.Render(lines)
}

func nftElementsFrame(list Summary) []string {
	frame := make([]string, len(NftSets)+1)
	for i, count := range list.Counts {
		// An empty list of elements is a syntax error.
		if count > 0 {
			frame[i] += "add element inet irdb " + NftSets[i] + " {\n"
			frame[i+1] = "}\n"
		}
	}
	return frame
}

// NftTableStart replaces the table, whether it exists or not, and leaves it open
// for its chains. A file is one transaction.
const NftTableStart = `table inet irdb
delete table inet irdb
table inet irdb {
	set hosts4 { type ipv4_addr; }
	set ranges4 { type ipv4_addr; flags interval; }
	set hosts6 { type ipv6_addr; }
	set ranges6 { type ipv6_addr; flags interval; }
`

// nftChains pass what "irdb sync" passes. A script cannot look up the host's
// resolvers, so it notes each DNS query that the host sends, and passes the answer.
const nftChains = `	set dns_queries4 { type ipv4_addr . inet_service; flags dynamic, timeout; timeout 10s; size 65535; }
	set dns_queries6 { type ipv6_addr . inet_service; flags dynamic, timeout; timeout 10s; size 65535; }
	chain note_dns_queries {
		type filter hook output priority filter; policy accept;
		udp dport 53 udp sport >= 1024 update @dns_queries4 { ip daddr . udp sport }
		udp dport 53 udp sport >= 1024 update @dns_queries6 { ip6 daddr . udp sport }
	}
	chain block {
		type filter hook prerouting priority raw; policy accept;
		iifname "lo" accept
		ip6 hoplimit 255 icmpv6 type 133-136 accept
		ip6 hoplimit 1 icmpv6 type 130-132 accept
		ip6 hoplimit 1 icmpv6 type 143 accept
		icmpv6 type 2 accept
		icmp type destination-unreachable icmp code 4 accept
		meta nfproto ipv4 udp sport 67-68 udp dport 67-68 accept
		meta nfproto ipv6 udp sport 546-547 udp dport 546-547 accept
		ip saddr 169.254.0.0/16 accept
		ip6 saddr fe80::/10 accept
		udp sport 53 ip saddr . udp dport @dns_queries4 accept
		udp sport 53 ip6 saddr . udp dport @dns_queries6 accept
		ip saddr @hosts4 counter drop
		ip saddr @ranges4 counter drop
		ip6 saddr @hosts6 counter drop
		ip6 saddr @ranges6 counter drop
	}
}
`

func nftFrame(list Summary) []string {
	frame := nftElementsFrame(list)
	frame[0] = NftTableStart + nftChains + frame[0]
	return frame
}

// IpsetMaxEntries is the limit of each set. It is fixed, since a set that exists
// must be created with the same.
const IpsetMaxEntries = 1 << 24

// AppendIpsetEntries appends the line, or its two halves if it is a /0, which ipset lacks.
func AppendIpsetEntries(entries []netip.Prefix, line netip.Prefix) []netip.Prefix {
	if line.Bits() > 0 {
		return append(entries, line)
	}
	lower := netip.PrefixFrom(line.Addr(), 1)
	upper := netip.PrefixFrom(netipx.PrefixLastIP(line), 1).Masked()
	return append(entries, lower, upper)
}

func appendIpsetCommands(buf []byte, line netip.Prefix, _ *Details) []byte {
	command := "add irdb6-new "
	if line.Addr().Is4() {
		command = "add irdb4-new "
	}
	for _, entry := range AppendIpsetEntries(make([]netip.Prefix, 0, 2), line) {
		buf = append(buf, command...)
		buf = append(ipnet.Append(buf, entry), '\n')
	}
	return buf
}

// ipsetFrame fills spare sets and then swaps, so that the live ones are never part full.
func ipsetFrame(list Summary) []string {
	var before, after strings.Builder
	for _, set := range []struct {
		family        int
		name, keyword string
	}{{4, "irdb4", "inet"}, {6, "irdb6", "inet6"}} {
		if list.Family == 0 || list.Family == set.family {
			shape := fmt.Sprintf("hash:net family %s maxelem %d -exist", set.keyword, IpsetMaxEntries)
			fmt.Fprintf(&before, "create %[1]s %[2]s\ncreate %[1]s-new %[2]s\nflush %[1]s-new\n", set.name, shape)
			fmt.Fprintf(&after, "swap %[1]s-new %[1]s\ndestroy %[1]s-new\n", set.name)
		}
	}
	return []string{before.String(), after.String()}
}
