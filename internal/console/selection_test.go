package console_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

func TestCheckATextAndActOnItsAddresses(t *testing.T) {
	s, v := startSignedIn(t)
	listEveryReport(t, s)
	s.Report("198.51.100.1", "spam")
	log := strings.Repeat("a line without an address\n", 20_000) + "from 198.51.100.1 port 22\n[2001:DB8::1]:443 and 2001:db8::1"
	v.expectPage(v.post("/app/check", url.Values{"text": {log}}), 200, "2 addresses, 1 blocked", "2001:db8::1 2 not blocked", "198.51.100.1 1 blocked by moderate, paranoid")
	v.expectPage(v.follow(v.get("/app/search?q=from+198.51.100.1+port+22")), 200, "1 address, 1 blocked")

	selection := func(do string, ips ...string) url.Values {
		return url.Values{"do": {do}, "ip": ips, "back": {"https://elsewhere.example/app/ips?"}}
	}
	v.expectPage(v.post("/app/selection/preview", selection("block")), 400, "No address is selected")
	v.expectPage(v.post("/app/selection", selection("block", "2001:db8::1", "nonsense")), 400, "number 2")
	v.expectPage(v.post("/app/selection/preview", selection("block", "2001:db8::1", "192.0.2.1")), 200, "Block 2 addresses?", "Your own address")
	v.expectPage(v.post("/app/selection", selection("block", "2001:db8::1", "192.0.2.1")), 409, "Nothing was saved")
	expectList(t, s, "198.51.100.1")

	for range 2 {
		v.expectPage(v.post("/app/selection", selection("block", "2001:db8::1 203.0.113.1")), 200, "Blocked 2 addresses.", "2 addresses, 2 blocked")
	}
	if blocks := servertest.Must(s.Admin.ManualBlocks().All(t.Context())); len(blocks) != 2 {
		t.Errorf("sending the form twice made %+v", blocks)
	}
	v.expectPage(v.post("/app/selection", selection("forgive", "198.51.100.1", "203.0.113.1")), 200, "Forgave 2 addresses.", "2 addresses, 1 blocked")
	v.expectPage(v.post("/app/selection", selection("allow", "203.0.113.1")), 200, "203.0.113.1 1 allowlisted")
	expectList(t, s, "2001:db8::1")
}

func TestEveryListOfAddressesGivesTheirVerdicts(t *testing.T) {
	s, v := startSignedIn(t)
	const ip = "203.0.113.9"
	servertest.Must(s.Admin.Forgive(t.Context(), ip, api.ForgiveInput{}))
	servertest.Must(s.Admin.SetThreat(t.Context(), ip, 100))
	servertest.Must(s.Admin.SetReputation(t.Context(), api.ObjectIP, ip, api.ReputationInput{Reputation: new(5)}))
	servertest.Must(s.Admin.ManualBlocks().Create(t.Context(), api.OverrideInput{IP: new(ip)}))
	for _, path := range []string{"dashboard", "ips", "threats", "reputations", "manual-blocks", "audit"} {
		v.expectPage(v.get("/app/"+path), 200, ip+" blocked by strict, moderate, paranoid")
	}
	if file := v.get("/app/ips.csv?blocked_by=strict&page=1"); !strings.Contains(file.Body.String(), "\r\n"+ip+",true,") || !strings.Contains(file.Header().Get("Content-Disposition"), "attachment") {
		t.Errorf("the export is %v %s", file.Header(), file.Body)
	}
}
