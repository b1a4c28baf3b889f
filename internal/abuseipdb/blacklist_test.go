package abuseipdb_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/irdb-project/irdb/api"
)

func (s server) requireList(query, want string) http.Header {
	s.t.Helper()
	answer := s.get("blacklist?plaintext&" + query)
	if got := strings.ReplaceAll(answer.Body, "\n", " "); answer.Status != 200 || strings.TrimSuffix(got, " ") != want {
		s.t.Errorf("%s gives %d %q, want %q", query, answer.Status, got, want)
	}
	return answer.Header
}

func TestBlacklist(t *testing.T) {
	s := startWithPlaces(t)
	requireBody(t, s.get("blacklist"), `{"meta":{"generatedAt":"2030-06-01T10:00:00+00:00","truncated":0,"omittedRanges":0},"data":[]}`)
	s.EditPolicy(api.PolicyInput{IPv6Prefix: new(128)})
	s.block("198.51.100.1/32")
	s.report("ip=45.0.0.2&categories=22&timestamp=2030-05-18T10:00:00Z")
	for _, ip := range []string{"45.0.0.1", "45.0.1.1", "2001:db8::1"} {
		s.report("categories=22&ip=" + ip)
		s.Advance(time.Minute)
	}
	requireBody(t, s.get("blacklist?limit=3", "Accept", "application/json, text/plain, */*"), `{
		"meta":{"generatedAt":"2030-06-01T10:03:00+00:00","truncated":1,"omittedRanges":0},"data":[
		{"ipAddress":"198.51.100.1","countryCode":null,"abuseConfidenceScore":100,"lastReportedAt":"2030-06-01T10:03:00+00:00"},
		{"ipAddress":"2001:db8::1","countryCode":null,"abuseConfidenceScore":100,"lastReportedAt":"2030-06-01T10:02:00+00:00"},
		{"ipAddress":"45.0.1.1","countryCode":"FR","abuseConfidenceScore":100,"lastReportedAt":"2030-06-01T10:01:00+00:00"}]}`)
	const blocked = "198.51.100.1 2001:db8::1 45.0.1.1 45.0.0.1"
	s.requireList("limit=99999999999999999999&onlyCountries=&exceptCountries=", blocked)
	s.requireList("confidenceMinimum=51", blocked)
	s.requireList("confidenceMinimum=50", blocked+" 45.0.0.2")
	s.requireList("ipVersion=6", "2001:db8::1")
	s.requireList("ipVersion=4&exceptCountries=fr,US", "198.51.100.1 45.0.0.1")
	s.requireList("onlyCountries=DE&confidenceMinimum=25", "45.0.0.1 45.0.0.2")
	if header := s.requireList("limit=1", "198.51.100.1"); header.Get("X-Irdb-Truncated") != "3" || header.Get("X-Generated-At") != "2030-06-01T10:03:00+00:00" {
		t.Errorf("the headers are %v", header)
	}
	if answer := s.get("blacklist?limit=1", "Accept", "text/plain"); answer.Body != "198.51.100.1\n" || !strings.HasPrefix(answer.Header.Get("Content-Type"), "text/plain") {
		t.Errorf("got %+v", answer)
	}
	for _, query := range []string{"confidenceMinimum=24", "confidenceMinimum=101", "limit=0", "limit=all", "ipVersion=5", "onlyCountries=DEU", "exceptCountries=1A"} {
		name, _, _ := strings.Cut(query, "=")
		requireFailure(t, s.get("blacklist?plaintext&"+query), 422, name, "must be")
	}
}

func TestRangesInTheBlacklist(t *testing.T) {
	s := start(t, nil)
	s.EditPolicy(api.PolicyInput{IPv6Prefix: new(64)})
	s.block("192.0.2.0/30")
	s.allow("192.0.2.1")
	for _, ip := range []string{"192.0.2.1", "192.0.2.3", "2001:db8::1"} {
		s.report("categories=22&ip=" + ip)
	}
	if omitted := s.requireList("", "192.0.2.3 192.0.2.0 2001:db8::1").Get("X-Irdb-Omitted-Ranges"); omitted != "2" {
		t.Errorf("%s ranges are left out", omitted)
	}
	s.requireList("cidr&confidenceMinimum=25", "192.0.2.0 192.0.2.2/31 2001:db8::/64")
	// Ignoring it would block the countries that the client means to spare.
	requireFailure(t, s.get("blacklist?exceptCountries=DE"), 422, "exceptCountries", "needs GeoIP")
}

// The blacklist, check and IRDB's own lookup must agree on every address, whatever the policy.
func TestTheRoutesAgree(t *testing.T) {
	for seed := range uint64(6) {
		s, rng := start(t, nil), rand.New(rand.NewPCG(seed, 1))
		var addrs []string
		for i := range 24 {
			addrs = append(addrs, fmt.Sprintf("45.0.%d.%d", i%6, i/6), fmt.Sprintf("2a00:0:0:%d::%d", i%12+1, i/12+1))
		}
		pick := func() string { return addrs[rng.IntN(len(addrs))] }
		other, _ := s.newReporter("mail")
		for range 70 {
			s.reportAs([]string{s.ReporterToken, other}[rng.IntN(2)], "categories=22&ip="+pick())
			s.Advance(time.Hour)
		}
		s.block("45.0.0.0/30")
		s.AddFeed("45.0.1.0/31\n45.0.2.2\n")
		s.allow(addrs[2*rng.IntN(24)])
		s.allow(addrs[2*rng.IntN(24)+1])
		s.EditPolicy(api.PolicyInput{
			MinReporters: new(1 + int(seed%2)), MaxEntries: api.Set([]int{3, 8, 100}[seed%3]), IPv6Prefix: new(64 * (1 + int(seed/3))),
			IPv4Network: api.Set(api.NetworkRule{Prefix: 24, MinAddresses: 3}),
		})
		for _, minimum := range []int{100, 99, 25} {
			want, got := map[string]int{}, map[string]int{}
			for _, entry := range dataOf[[]struct {
				IPAddress            string
				AbuseConfidenceScore int
			}](t, s.get(fmt.Sprint("blacklist?cidr&confidenceMinimum=", minimum))) {
				for _, ip := range addrs {
					if prefix, _ := netip.ParsePrefix(entry.IPAddress); ip == entry.IPAddress || prefix.Contains(netip.MustParseAddr(ip)) {
						got[ip] += entry.AbuseConfidenceScore
					}
				}
			}
			for _, ip := range addrs {
				score, lookup := s.check(ip).AbuseConfidenceScore, must(s.Consumer.Lookup(t.Context(), ip))
				if (score == 100) != lookup.Blocked || (score == 0) != (lookup.Allowlisted || len(lookup.Scores)+len(lookup.Reasons) == 0) {
					t.Errorf("seed %d: the score is %d for %+v", seed, score, lookup)
				}
				if score >= minimum {
					want[ip] = score
				}
			}
			if len(want) == 0 || !maps.Equal(got, want) {
				t.Errorf("seed %d, from %d: the list has\n%v, and check\n%v", seed, minimum, got, want)
			}
			for ip := range strings.FieldsSeq(s.get(fmt.Sprint("blacklist?plaintext&confidenceMinimum=", minimum)).Body) {
				if score := s.check(ip).AbuseConfidenceScore; score < minimum {
					t.Errorf("seed %d, from %d: the list has %s, whose score is %d", seed, minimum, ip, score)
				}
			}
		}
	}
}
