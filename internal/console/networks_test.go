package console_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
)

func TestAddressPageExplainsTrust(t *testing.T) {
	s, v := startSignedIn(t)
	listEveryReport(t, s)
	reportRotation(s)
	changeModerate(t, s, api.PolicyInput{IPv4Network: api.Set(api.NetworkRule{Prefix: 24, MinAddresses: 3})})
	v.expectPage(v.get("/app/ips/192.0.2.200"), 200, "Witnesses none", "moderate block its network 192.0.2.0/24 has 4 offending addresses (limit 3)", "!clean")
	changeModerate(t, s, api.PolicyInput{MinReporters: new(2)})
	v.expectPage(v.get("/app/ips/192.0.2.1"), 200, "Witnesses 1 reporter in the last 30 days", "moderate allow it waits for a second witness The policy needs 2.")
}

func TestNetworksAreRanked(t *testing.T) {
	s, v := startSignedIn(t)
	listEveryReport(t, s)
	reportRotation(s)
	changeModerate(t, s, api.PolicyInput{IPv4Network: api.Set(api.NetworkRule{Prefix: 24, MinAddresses: 3})})
	page := v.get("/app/networks")
	v.expectPage(page, 200, "192.0.2.0/24 4 listed 2001:db8::/64 2 not listed")
	for _, want := range []string{`selected>moderate<`, `href="/app/ips?q=192.0.2.0%2F24"`} {
		if !strings.Contains(page.Body.String(), want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	v.expectPage(v.get("/app/networks?policy_id=1"), 200, "This policy lists no address")
	v.expectPage(v.get("/app/networks?policy_id=99"), 200, "This must be the id of a policy.")
	v.expectPage(v.get("/app/networks/asns"), 200, "That needs a GeoIP database.")
	for i := range 50 {
		s.Report(fmt.Sprintf("198.18.%d.1", i), "spam")
	}
	v.expectPage(v.get("/app/networks?policy_id=2&page=2"), 200, "198.18.49.0/24 1", "Page 2 of 2, 52 in all", "!192.0.2.0/24")
}

func TestASNsAreLinkedAndCredited(t *testing.T) {
	_, v := startWithStandIn(t, func(r *http.Request) *http.Response {
		switch {
		case strings.HasSuffix(r.URL.Path, "/stats/asns"):
			return jsonResponse(http.StatusOK, `{"items":[{"asn":64500,"as_org":"<b>Hosting","addresses":1200}],"total":1}`)
		case strings.HasSuffix(r.URL.Path, "/stats/countries"):
			return jsonResponse(http.StatusOK, `{"attribution":[{"text":"Data by Example","url":"https://example.com"}]}`)
		}
		return nil
	})
	page := v.get("/app/networks/asns?policy_id=3")
	v.expectPage(page, 200, "AS64500 1,200 <b>Hosting", "Data by Example")
	for _, want := range []string{`href="/app/ips?asn=64500"`, `href="/app/networks?policy_id=3"`} {
		if !strings.Contains(page.Body.String(), want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}
