// Package dnsbl serves the lists of policies as DNS blocklists (RFC 5782), over UDP and TCP.
package dnsbl

import (
	"fmt"
	"log/slog"
	"net/netip"
	"runtime/debug"
	"slices"
	"sync/atomic"

	"github.com/miekg/dns"

	"github.com/irdb-project/irdb/internal/config"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
)

// Verdicts is what the blocklist needs of [query.Verdicts].
type Verdicts interface {
	BlockUnder(policy string, addr netip.Addr) (query.Block, error)
	PreparePolicy(name string) error
}

// Backend is what answers come from, once the state has loaded.
type Backend struct {
	Verdicts Verdicts
	// OnPanic is called for each query that fails by a bug.
	OnPanic func()
}

// responder turns a query into its reply. It is safe for concurrent use.
type responder struct {
	// zones has the longest name first, so that the first match is the innermost.
	zones  []*zone
	allow  ipnet.Set
	logger *slog.Logger
	// backend is nil while the state loads.
	backend atomic.Pointer[Backend]
	// zoneless counts the queries that reach no zone.
	zoneless tally
}

func newResponder(settings config.DNSBL, logger *slog.Logger) *responder {
	r := &responder{allow: ipnet.NewSet(slices.Clone(settings.Allow)), logger: logger}
	for _, setting := range settings.Zones {
		r.zones = append(r.zones, &zone{Zone: setting, wireName: wireName(setting.Name)})
	}
	slices.SortStableFunc(r.zones, func(a, b *zone) int { return len(b.Name) - len(a.Name) })
	return r
}

// Open ends the time in which every zone answers SERVFAIL.
func (r *responder) Open(backend Backend) {
	for _, z := range r.zones {
		// A missing policy is for CheckZone to tell.
		_ = backend.Verdicts.PreparePolicy(z.Policy)
	}
	r.backend.Store(&backend)
}

// CheckZone fails if a zone's policy does not exist. It must follow Open.
func (r *responder) CheckZone(z config.Zone) error {
	if err := r.backend.Load().Verdicts.PreparePolicy(z.Policy); err != nil {
		return fmt.Errorf("DNSBL_ZONES gives it the policy %q, but %w; it answers SERVFAIL until one does", z.Policy, err)
	}
	return nil
}

func (r *responder) allows(client netip.Addr) bool {
	_, allowed := r.allow.Covering(ipnet.Host(client.Unmap().WithZone("")))
	return allowed
}

// respond writes the reply to a packet over buffer. It returns nil if there must be none.
func (r *responder) respond(buffer, packet []byte, client netip.Addr, overUDP bool) (message []byte) {
	var out reply
	defer func() {
		if value := recover(); value != nil {
			r.notePanic(value)
			out.start(buffer)
			message = out.finish(dns.RcodeServerFailure, overUDP)
		}
	}()
	var isQuery bool
	if out.request, isQuery = parseRequest(packet); !isQuery {
		r.zoneless[invalid].Add(1)
		return nil
	}
	out.start(buffer)
	return out.finish(r.answer(&out, client), overUDP)
}

func (r *responder) notePanic(value any) {
	r.zoneless[failed].Add(1)
	if backend := r.backend.Load(); backend != nil {
		backend.OnPanic()
	}
	r.logger.Error("panic in a DNS query", "panic", fmt.Sprint(value), "stack", string(debug.Stack()))
}

// answer adds the records to a reply, and returns its rcode. An error has no
// records, and so is never longer than the query: it amplifies nothing.
func (r *responder) answer(out *reply, client netip.Addr) int {
	q := &out.request
	rcode, outcome := dns.RcodeRefused, refused
	switch {
	case !r.allows(client):
	case q.flags&opcodeMask != dns.OpcodeQuery:
		rcode, outcome = dns.RcodeNotImplemented, invalid
	case q.name == nil:
		rcode, outcome = dns.RcodeFormatError, invalid
	case q.edns.version > 0:
		rcode, outcome = dns.RcodeBadVers, invalid
	case q.qclass == dns.ClassINET && q.qtype != dns.TypeAXFR && q.qtype != dns.TypeIXFR:
		var scratch [maxNameSize]byte
		name := appendLower(scratch[:0], q.name)
		for _, z := range r.zones {
			if isWithin(name, z.wireName) {
				rcode, outcome = r.answerIn(z, name, out)
				z.tally[outcome].Add(1)
				return rcode
			}
		}
	}
	r.zoneless[outcome].Add(1)
	return rcode
}
