package dnsbl

import (
	"net/netip"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/query"
	"github.com/irdb-project/irdb/internal/words"
)

var (
	listedAnswer = netip.AddrFrom4([4]byte{127, 0, 0, 2})
	// Clients test a list with these two, so no policy has a say in them.
	alwaysListed = listedAnswer
	neverListed  = netip.AddrFrom4([4]byte{127, 0, 0, 1})
)

const testEntryText = "Listed for testing, with no end"

type zone struct {
	config.Zone
	wireName string
	tally    tally
}

// answerIn is answer for a name in a zone, in wire format and lower case.
func (r *responder) answerIn(z *zone, name []byte, out *reply) (rcode int, outcome result) {
	labels := name[:len(name)-len(z.wireName)]
	addr, isPartial := parseReversed(labels)
	block, known := r.blockIn(z, addr)
	if !known {
		return dns.RcodeServerFailure, failed
	}
	out.apex, outcome = headerSize+len(labels), other
	switch {
	case len(labels) == 0:
		answerApex(out)
	case addr == alwaysListed:
		outcome = listed
		answerListed(out, maxTTL, func() string { return testEntryText })
	case block.Until != 0 && addr != neverListed:
		outcome = listed
		answerListed(out, uint32(min(block.SecondsLeft, maxTTL)), func() string {
			return words.ExplainInPublic(block.Kind, block.Category, present.SecondOrNil(block.Until))
		})
	default:
		if addr.IsValid() {
			outcome = unlisted
		}
		// NXDOMAIN would deny every name below this one too.
		if !isPartial && !r.hasZoneBelow(name) {
			rcode = dns.RcodeNameError
		}
	}
	if !out.hasAnswer() {
		out.addSOA(authoritiesAt)
	}
	return rcode, outcome
}

// blockIn returns false if the zone can say nothing now. addr is invalid for a name that is no address.
func (r *responder) blockIn(z *zone, addr netip.Addr) (query.Block, bool) {
	backend := r.backend.Load()
	if backend == nil {
		return query.Block{}, false
	}
	if !addr.IsValid() {
		return query.Block{}, backend.Verdicts.PreparePolicy(z.Policy) == nil
	}
	block, err := backend.Verdicts.BlockUnder(z.Policy, addr)
	return block, err == nil
}

func (r *responder) hasZoneBelow(name []byte) bool {
	for _, z := range r.zones {
		if isWithin(z.wireName, name) {
			return true
		}
	}
	return false
}

// answerApex, like answerListed, gives one record for ANY (RFC 8482).
func answerApex(out *reply) {
	switch out.request.qtype {
	case dns.TypeSOA, dns.TypeANY:
		out.addSOA(answersAt)
	case dns.TypeNS:
		out.addNS()
	}
}

func answerListed(out *reply, ttl uint32, explain func() string) {
	switch out.request.qtype {
	case dns.TypeA, dns.TypeANY:
		out.addA(ttl)
	case dns.TypeTXT:
		out.addTXT(ttl, explain())
	}
}
