package verdict_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/admin"
	"github.com/irdb-project/irdb/internal/servertest"
)

func startWidening(t testing.TB) *servertest.Server {
	s := servertest.Start(t, servertest.Settings{servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig)})
	s.EditPolicy(api.PolicyInput{IPv6Prefix: new(64), MaxReputation: api.Set(80)})
	return s
}

// accuse gives an address a score, a timed block and a bad reputation.
func accuse(t *testing.T, s *servertest.Server, ip string) {
	s.Report(ip, "spam")
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: ip, Severity: api.SeverityWarning, Rule: "R", AutoBlocked: true}))
	if answer := s.Iprepd("PUT /violations/type/ip/"+ip, "write-key", `{"violation":"medium"}`); answer.Status != 200 {
		t.Fatalf("%+v", answer)
	}
}

func TestAllowlistedAddressListsNothing(t *testing.T) {
	s := startWidening(t)
	entry := must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new("2001:db8:0:1::1")}))
	accuse(t, s, "2001:db8:0:1::1")
	if neighbour := must(s.Consumer.Lookup(t.Context(), "2001:db8:0:1::2")); s.List() != "" || neighbour.Blocked {
		t.Fatalf("list %s, neighbour %+v", s.List(), neighbour)
	}
	must(0, s.Admin.Allowlist().Delete(t.Context(), entry.ID))
	if got := s.List(); got != "2001:db8:0:1::/64" {
		t.Fatalf("without the entry the list is %s", got)
	}
}

func TestTranslatedClientsAreListedOneByOne(t *testing.T) {
	s := startWidening(t)
	accuse(t, s, "64:ff9b::198.51.100.7")
	accuse(t, s, "2001:0:4136:e378::1")
	if got := s.List(); got != "64:ff9b::c633:6407 2001:0:4136:e378::1" {
		t.Fatalf("list %s", got)
	}
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{CIDR: new("198.51.100.0/24")}))
	detail := must(s.Admin.Address(t.Context(), "64:ff9b::198.51.100.7"))
	if got := s.List(); got != "2001:0:4136:e378::1" || detail.Status != api.StatusAllowlisted || len(detail.Allowlist) != 1 {
		t.Fatalf("list %s, %+v", got, detail)
	}
}

func TestLinkLocalAddressesAreNeverListed(t *testing.T) {
	s := startWidening(t)
	accuse(t, s, "fe80::bad")
	accuse(t, s, "169.254.169.254")
	if got := s.List(); got != "" {
		t.Fatalf("list %s", got)
	}
}

func TestCrowdedPrefixEndsWithItsWorstAddress(t *testing.T) {
	s := startWidening(t)
	s.FileReports(3000, 1, servertest.IPv6)
	worst := servertest.IPv6(2500)
	s.FileReports(1, 1, func(int) netip.Addr { return worst })
	require := func(culprit netip.Addr, least, most time.Duration) {
		t.Helper()
		got := must(s.Consumer.Lookup(t.Context(), "2a00::ffff:0:0"))
		if lasts := got.ExpiresAt.Sub(s.Now()); got.Reasons[0].IP != culprit.String() || lasts < least || lasts > most {
			t.Fatalf("%v lists it for %v, want %v", got.Reasons[0].IP, lasts, culprit)
		}
	}
	require(worst, 14*24*time.Hour, 15*24*time.Hour)
	must(s.Admin.Allowlist().Create(t.Context(), api.OverrideInput{IP: new(worst.String())}))
	require(servertest.IPv6(0), 2*time.Hour, 3*time.Hour)
}

func BenchmarkLookupInAWidenedPrefix(b *testing.B) {
	s := startWidening(b)
	s.FileReports(100_000, 0.5, servertest.IPv6)
	for name, ip := range map[string]string{"crowded": "2a00::1", "empty": "2a01::1"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(s.Consumer.Lookup(b.Context(), ip))
			}
		})
	}
}

// A violation is kept under the start of its prefix, far from the scores of the address that it names.
func TestViolationIsAWitnessInACrowdedPrefix(t *testing.T) {
	s := startWidening(t)
	s.EditPolicy(api.PolicyInput{MinReporters: new(2), MaxReputation: api.Null[int]()})
	other := s.Token(admin.NamedToken{Kind: api.TokenReporter, Name: "other"})
	s.FileReports(3000, 1, servertest.IPv6)
	require := func(blocked bool) {
		t.Helper()
		if got := must(s.Consumer.Lookup(t.Context(), "2a00::ffff:0:0")); got.Blocked != blocked || (s.List() != "") != blocked {
			t.Fatalf("%+v, and the list %q", got, s.List())
		}
	}
	require(false)
	s.Iprepd("PUT /violations/type/ip/"+servertest.IPv6(1500).String(), other, `{"violation":"medium"}`)
	require(true)
	must(s.Admin.Forgive(t.Context(), "2a00::ffff:0:0", api.ForgiveInput{}))
	require(false)
}
