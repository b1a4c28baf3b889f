package server_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"
	"pgregory.net/rapid"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/servertest"
	"github.com/irdb-project/irdb/internal/words"
)

// The machine's steps change the state, and a zone must follow as a consumer's lookup and list do.
func TestDNSBLAgreesWithTheLookupAndTheList(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		s := servertest.New(rt, t.TempDir(), servertest.Settings{
			servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig+"ip6prefix: 126"),
			"DNSBL_LISTEN":        "127.0.0.1:0", "DNSBL_ZONES": "bl.test=moderate,capped.bl.test=capped",
		})
		defer s.Stop()
		blocklist := s.ListenDNSBL()
		defer func() { must(0, blocklist.Close()) }()
		m := newListingMachine(rt, s)
		anyStep := evenly(m.Report, m.Report, m.Report, m.Incident, m.Violate, m.Block, m.Allow, m.UploadFeed, m.Forgive,
			m.EditPolicy, m.EditCap, m.Wait, m.WaitForExpiry, m.WaitForExpiry)
		blocklist.Attach()
		rt.Repeat(map[string]func(*rapid.T){
			"step": func(t *rapid.T) { anyStep.Draw(t, "step")(t) },
			"": func(t *rapid.T) {
				checkZone(t, s, blocklist, "bl.test", s.ConsumerToken)
				checkZone(t, s, blocklist, "capped.bl.test", m.capped.token)
			},
		})
	})
}

// newListingMachine has what the steps above need.
func newListingMachine(t *rapid.T, s *servertest.Server) *machine {
	m := &machine{server: s, tokens: map[int64]string{}, policy: must(s.Admin.Policies().Get(t.Context(), servertest.Moderate))}
	m.model = model{cutoffDays: 365, categories: map[string]api.Category{}, brakes: map[int64]modelBrake{}}
	m.blocks, m.allowed = map[int64]modelOverride{}, map[int64]modelOverride{}
	for _, name := range []string{"first", "second", "third"} {
		reporter := must(s.Admin.Reporters().Create(t.Context(), api.ReporterInput{Name: &name}))
		m.reporters, m.tokens[reporter.ID] = append(m.reporters, reporter), s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: name})
	}
	for _, category := range must(s.Admin.Categories().All(t.Context())) {
		m.categories[category.Slug] = category
	}
	m.addFeeds(t)
	m.addCappedList(t)
	m.EditPolicy(t)
	return m
}

func checkZone(t *rapid.T, s *servertest.Server, blocklist *servertest.DNSBL, zone, token string) {
	var lines []netip.Prefix
	for line := range strings.FieldsSeq(s.Do("GET /api/v1/blocklist", token, "").Body) {
		lines = append(lines, must(ipnet.ParseHostOrPrefix(line)))
	}
	consumer := must(s.Auth.Authenticate(t.Context(), token))
	for _, addr := range universe {
		if addr.IsLoopback() {
			continue // a test entry
		}
		name, lookup := servertest.DNSBLName(addr.String(), zone), s.Verdicts.LookupAddr(consumer, addr)
		reply := blocklist.Ask(name, dns.TypeA)
		if listed := len(reply.Answer) > 0; !reply.Authoritative || listed != lookup.Blocked || listed != covers(lines, addr) {
			t.Fatalf("%v\nbut the lookup is %+v, and the list %v", reply, lookup, lines)
		}
		if !lookup.Blocked {
			continue
		}
		left := time.Hour
		if lookup.ExpiresAt != nil {
			left = lookup.ExpiresAt.Sub(s.Now())
		}
		if ttl := time.Duration(reply.Answer[0].Header().Ttl) * time.Second; ttl > min(left, time.Minute) || ttl < min(left, time.Minute)-time.Second {
			t.Fatalf("%v has %v left", reply.Answer, left)
		}
		text := blocklist.Ask(name, dns.TypeTXT).Answer[0].(*dns.TXT).Txt[0]
		if !slices.ContainsFunc(lookup.Reasons, func(reason api.Reason) bool {
			return unixOrZero(reason.ExpiresAt) == unixOrZero(lookup.ExpiresAt) && text == words.ExplainInPublic(reason.Kind, reason.Category, lookup.ExpiresAt)
		}) {
			t.Fatalf("the text is %q, but the lookup is %+v", text, lookup)
		}
	}
}
