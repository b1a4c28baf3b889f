package firewall

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/google/nftables/expr"
	"golang.org/x/sys/unix"
)

// clause is a rule or a part of one, as nft reads it and as the kernel runs it.
type clause struct {
	text string
	code []expr.Any
}

func rule(parts ...clause) (whole clause) {
	texts := make([]string, len(parts))
	for i, part := range parts {
		texts[i] = part.text
		whole.code = append(whole.code, part.code...)
	}
	whole.text = strings.Join(texts, " ")
	return whole
}

// ipVersion says where a version of IP keeps its addresses.
type ipVersion struct {
	keyword, name      string
	number             byte
	sourceOffset, size uint32
}

var (
	ipv4 = ipVersion{keyword: "ip", name: "ipv4", number: unix.NFPROTO_IPV4, sourceOffset: 12, size: 4}
	ipv6 = ipVersion{keyword: "ip6", name: "ipv6", number: unix.NFPROTO_IPV6, sourceOffset: 8, size: 16}
)

type addressSide string

const (
	source      addressSide = "saddr"
	destination addressSide = "daddr"
)

func (v ipVersion) load(side addressSide) expr.Any {
	if side == destination {
		return networkHeader(v.sourceOffset+v.size, v.size)
	}
	return networkHeader(v.sourceOffset, v.size)
}

// register holds the one value that a clause loads and then compares.
const register = 1

func meta(key expr.MetaKey) expr.Any { return &expr.Meta{Key: key, Register: register} }

func networkHeader(offset, size uint32) expr.Any {
	return &expr.Payload{DestRegister: register, Base: expr.PayloadBaseNetworkHeader, Offset: offset, Len: size}
}

func transportHeader(offset, size uint32) expr.Any {
	return &expr.Payload{DestRegister: register, Base: expr.PayloadBaseTransportHeader, Offset: offset, Len: size}
}

func compare(op expr.CmpOp, value ...byte) expr.Any {
	return &expr.Cmp{Op: op, Register: register, Data: value}
}

func equals(value ...byte) expr.Any { return compare(expr.CmpOpEq, value...) }

func between(first, last []byte) expr.Any {
	if slices.Equal(first, last) {
		return equals(first...)
	}
	return &expr.Range{Op: expr.CmpOpEq, Register: register, FromData: first, ToData: last}
}

func within(ports PortRange) expr.Any {
	return between(binary.BigEndian.AppendUint16(nil, ports.First), binary.BigEndian.AppendUint16(nil, ports.Last))
}

var (
	sourcePort      = transportHeader(0, 2)
	destinationPort = transportHeader(2, 2)
	networkProtocol = meta(expr.MetaKeyNFPROTO)
	innerProtocol   = meta(expr.MetaKeyL4PROTO)

	accept       = clause{"accept", []expr.Any{&expr.Verdict{Kind: expr.VerdictAccept}}}
	countAndDrop = clause{"counter drop", []expr.Any{&expr.Counter{}, &expr.Verdict{Kind: expr.VerdictDrop}}}
	isReply      = clause{"ct direction reply", []expr.Any{&expr.Ct{Key: expr.CtKeyDIRECTION, Register: register}, equals(1)}}

	neitherTCPNorUDP = clause{"meta l4proto != tcp meta l4proto != udp", []expr.Any{
		innerProtocol, compare(expr.CmpOpNeq, unix.IPPROTO_TCP), innerProtocol, compare(expr.CmpOpNeq, unix.IPPROTO_UDP),
	}}
	fragmentationNeeded = clause{"icmp type destination-unreachable icmp code 4", []expr.Any{
		networkProtocol, equals(ipv4.number), innerProtocol, equals(unix.IPPROTO_ICMP), transportHeader(0, 2), equals(3, 4),
	}}
)

func jump(chain string) clause {
	return clause{"jump " + chain, []expr.Any{&expr.Verdict{Kind: expr.VerdictJump, Chain: chain}}}
}

func loopback(keyword string, key expr.MetaKey) clause {
	name := make([]byte, unix.IFNAMSIZ)
	copy(name, "lo")
	return clause{keyword + ` "lo"`, []expr.Any{meta(key), equals(name...)}}
}

func hopLimit(limit byte) clause {
	return clause{fmt.Sprint("ip6 hoplimit ", limit), []expr.Any{networkProtocol, equals(ipv6.number), networkHeader(7, 1), equals(limit)}}
}

func icmpv6Types(first, last byte) clause {
	text := fmt.Sprint("icmpv6 type ", first)
	if last != first {
		text += fmt.Sprint("-", last)
	}
	return clause{text, []expr.Any{innerProtocol, equals(unix.IPPROTO_ICMPV6), transportHeader(0, 1), between([]byte{first}, []byte{last})}}
}

func udpBetween(version ipVersion, ports PortRange) clause {
	return clause{fmt.Sprintf("meta nfproto %s udp sport %[2]s udp dport %[2]s", version.name, ports), []expr.Any{
		networkProtocol, equals(version.number), innerProtocol, equals(unix.IPPROTO_UDP),
		sourcePort, within(ports), destinationPort, within(ports),
	}}
}

func toPorts(ports PortRange) clause {
	return clause{"th dport " + ports.String(), []expr.Any{destinationPort, within(ports)}}
}

func sentTo(cidr string) clause {
	network, version := netip.MustParsePrefix(cidr), ipv6
	if network.Addr().Is4() {
		version = ipv4
	}
	mask := &expr.Bitwise{
		SourceRegister: register, DestRegister: register, Len: version.size,
		Mask: net.CIDRMask(network.Bits(), network.Addr().BitLen()), Xor: make([]byte, version.size),
	}
	return clause{version.keyword + " daddr " + cidr, []expr.Any{
		networkProtocol, equals(version.number), version.load(destination), mask, equals(network.Addr().AsSlice()...),
	}}
}

func isIn(set nftSet, side addressSide) clause {
	return clause{fmt.Sprintf("%s %s @%s", set.version.keyword, side, set.name), []expr.Any{
		networkProtocol, equals(set.version.number), set.version.load(side), &expr.Lookup{SourceRegister: register, SetName: set.name},
	}}
}
