package dnsbl

import "github.com/miekg/dns"

const (
	// maxUDPSize fits a packet on any IPv6 link. No reply is longer, and no query over UDP is read further.
	maxUDPSize = 1232
	// maxTTL is the longest that a cache keeps any answer, and so how late a block or its removal can be.
	maxTTL = 60
	// pointerMark turns an offset in the message into a compressed name.
	pointerMark = 0xc000
	maxTextSize = 255
)

// reply writes the response to a request. Every name in it points into the question.
type reply struct {
	request request
	message []byte
	// apex is the offset of the zone's name. It is 0 unless the reply is authoritative.
	apex int
}

// start writes the header and the question, over buffer.
func (r *reply) start(buffer []byte) {
	r.message, r.apex = append(buffer[:0], make([]byte, headerSize)...), 0
	wire.PutUint16(r.message, r.request.id)
	if r.request.name != nil {
		wire.PutUint16(r.message[questionsAt:], 1)
		r.message = append(r.message, r.request.name...)
		r.add16(r.request.qtype, r.request.qclass)
	}
}

func (r *reply) add16(values ...uint16) {
	for _, value := range values {
		r.message = wire.AppendUint16(r.message, value)
	}
}

func (r *reply) add32(values ...uint32) {
	for _, value := range values {
		r.message = wire.AppendUint32(r.message, value)
	}
}

// startRecord begins the only record of a section. size bytes of data must follow.
func (r *reply) startRecord(sectionAt, owner int, recordType uint16, ttl uint32, size int) {
	wire.PutUint16(r.message[sectionAt:], 1)
	r.add16(pointerMark|uint16(owner), recordType, dns.ClassINET)
	r.add32(ttl)
	r.add16(uint16(size))
}

func (r *reply) addA(ttl uint32) {
	r.startRecord(answersAt, headerSize, dns.TypeA, ttl, 4)
	r.message = append(r.message, listedAnswer.AsSlice()...)
}

func (r *reply) addTXT(ttl uint32, text string) {
	text = text[:min(len(text), maxTextSize)]
	r.startRecord(answersAt, headerSize, dns.TypeTXT, ttl, 1+len(text))
	r.message = append(append(r.message, byte(len(text))), text...)
}

// addNS names the zone as its own server, which is usual for a zone that is not delegated.
func (r *reply) addNS() {
	r.startRecord(answersAt, r.apex, dns.TypeNS, maxTTL, 2)
	r.add16(pointerMark | uint16(r.apex))
}

// addSOA has fixed numbers. All but the last are only for secondary servers, and there are none.
func (r *reply) addSOA(sectionAt int) {
	const mailbox = "\x0ahostmaster"
	const serial, refresh, retry, expire = 1, 3600, 600, 86400
	r.startRecord(sectionAt, r.apex, dns.TypeSOA, maxTTL, 2+len(mailbox)+2+5*4)
	r.add16(pointerMark | uint16(r.apex))
	r.message = append(r.message, mailbox...)
	r.add16(pointerMark | uint16(r.apex))
	r.add32(serial, refresh, retry, expire, maxTTL)
}

func (r *reply) hasAnswer() bool { return wire.Uint16(r.message[answersAt:]) > 0 }

// finish returns the whole message. If that is too long for the client, it asks for TCP instead.
func (r *reply) finish(rcode int, overUDP bool) []byte {
	options, size := r.request.edns, len(r.message)
	flags := flagResponse | r.request.flags&(opcodeMask|flagRecursionDesired|flagCheckingDisabled) | uint16(rcode&0xf)
	if r.apex != 0 {
		flags |= flagAuthoritative
	}
	if options.present {
		size += optSize
	}
	if overUDP && size > max(dns.MinMsgSize, int(options.udpSize)) {
		flags |= flagTruncated
		r.start(r.message)
	}
	wire.PutUint16(r.message[flagsAt:], flags)
	if options.present {
		r.addOPT(rcode)
	}
	return r.message
}

// addOPT holds the upper bits of the rcode.
func (r *reply) addOPT(rcode int) {
	var flags uint16
	if r.request.edns.dnssecOK {
		flags = flagDNSSECOK
	}
	wire.PutUint16(r.message[additionalsAt:], 1)
	r.message = append(r.message, 0)
	r.add16(dns.TypeOPT, maxUDPSize, uint16(rcode>>4)<<8, flags, 0)
}
