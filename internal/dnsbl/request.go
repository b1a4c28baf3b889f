package dnsbl

import (
	"encoding/binary"

	"github.com/miekg/dns"
)

const (
	headerSize = 12
	// maxNameSize and maxLabelSize are of a name in wire format.
	maxNameSize, maxLabelSize = 255, 63
	// optSize is that of an OPT record without options.
	optSize = 11

	// Bits of a header's flags.
	flagResponse         = 1 << 15
	opcodeMask           = 0xf << 11
	flagAuthoritative    = 1 << 10
	flagTruncated        = 1 << 9
	flagRecursionDesired = 1 << 8
	flagCheckingDisabled = 1 << 4
	// flagDNSSECOK is a bit of an OPT record's flags.
	flagDNSSECOK = 1 << 15

	// Where a header has its flags, and the number of records in each section.
	flagsAt, questionsAt, answersAt, authoritiesAt, additionalsAt = 2, 4, 6, 8, 10
)

var wire = binary.BigEndian

// request is a parsed query. It points into its packet.
type request struct {
	id, flags uint16
	// name is in wire format, in the case in which it was sent. It is nil if the query is malformed.
	name          []byte
	qtype, qclass uint16
	edns          edns
}

// edns is what an OPT record says.
type edns struct {
	present, dnssecOK bool
	version           uint8
	udpSize           uint16
}

// parseRequest returns false for a packet that must get no reply. Replying to a response could start a loop.
func parseRequest(packet []byte) (r request, isQuery bool) {
	if len(packet) < headerSize || wire.Uint16(packet[flagsAt:])&flagResponse != 0 {
		return r, false
	}
	r.id, r.flags = wire.Uint16(packet), wire.Uint16(packet[flagsAt:])
	nameEnd := headerSize + nameSize(packet[headerSize:])
	questionEnd := nameEnd + 4
	if wire.Uint16(packet[questionsAt:]) != 1 || nameEnd == headerSize || questionEnd > len(packet) {
		return r, true
	}
	options, wellFormed := usualEDNS(packet, packet[questionEnd:])
	if !wellFormed {
		options, wellFormed = anyEDNS(packet)
	}
	if wellFormed {
		r.name, r.edns = packet[headerSize:nameEnd], options
		r.qtype, r.qclass = wire.Uint16(packet[nameEnd:]), wire.Uint16(packet[nameEnd+2:])
	}
	return r, true
}

// nameSize returns the size of the name that data starts with, or 0 if there is none.
// It takes no compression: a message's first name has nothing to point to.
func nameSize(data []byte) int {
	for at := 0; at < min(len(data), maxNameSize) && data[at] <= maxLabelSize; at += 1 + int(data[at]) {
		if data[at] == 0 {
			return at + 1
		}
	}
	return 0
}

// usualEDNS reads what follows the question without allocating, if that is nothing,
// or an OPT record with at most a cookie. Otherwise it returns false.
func usualEDNS(packet, rest []byte) (edns, bool) {
	if wire.Uint16(packet[answersAt:]) != 0 || wire.Uint16(packet[authoritiesAt:]) != 0 {
		return edns{}, false
	}
	additionals := wire.Uint16(packet[additionalsAt:])
	if additionals != 1 || len(rest) < optSize {
		return edns{}, additionals == 0 && len(rest) == 0
	}
	options := rest[optSize:]
	isOPT := rest[0] == 0 && wire.Uint16(rest[1:]) == dns.TypeOPT && int(wire.Uint16(rest[9:])) == len(options)
	isCookie := len(options) >= 4 && wire.Uint16(options) == dns.EDNS0COOKIE && int(wire.Uint16(options[2:])) == len(options)-4
	found := edns{present: true, udpSize: wire.Uint16(rest[3:]), version: rest[6], dnssecOK: wire.Uint16(rest[7:])&flagDNSSECOK != 0}
	return found, isOPT && (len(options) == 0 || isCookie)
}

// anyEDNS has the library read a whole packet, and returns false if that is malformed.
func anyEDNS(packet []byte) (found edns, wellFormed bool) {
	var message dns.Msg
	if message.Unpack(packet) != nil {
		return edns{}, false
	}
	for _, record := range message.Extra {
		opt, isOPT := record.(*dns.OPT)
		if !isOPT {
			continue
		}
		if found.present || opt.Hdr.Name != "." {
			return edns{}, false
		}
		found = edns{present: true, udpSize: opt.UDPSize(), version: opt.Version(), dnssecOK: opt.Do()}
	}
	return found, true
}
