package abuseipdb_test

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/servertest"
)

// startWithPlaces puts 45.0.0.0/24 in Germany, and 45.0.1.0/24 in France.
func startWithPlaces(t *testing.T) server {
	tree := must(mmdbwriter.New(mmdbwriter.Options{DatabaseType: "test", BuildEpoch: 1}))
	for i, code := range []mmdbtype.String{"DE", "FR"} {
		must(0, tree.Insert(&net.IPNet{IP: net.IP{45, 0, byte(i), 0}, Mask: net.CIDRMask(24, 32)}, mmdbtype.Map{
			"country": mmdbtype.Map{"iso_code": code}, "autonomous_system_organization": mmdbtype.String("Example"),
		}))
	}
	var file bytes.Buffer
	must(tree.WriteTo(&file))
	dir := t.TempDir()
	must(0, os.Mkdir(filepath.Join(dir, "geoip"), 0o700))
	for _, name := range []string{"country.mmdb", "asn.mmdb"} {
		must(0, os.WriteFile(filepath.Join(dir, "geoip", name), file.Bytes(), 0o600))
	}
	s := start(t, servertest.Settings{"DATA_DIR": dir})
	must(s.Explorer.Enrich(t.Context()))
	return s
}

func TestCheckGivesEveryKeyAndNoText(t *testing.T) {
	s := startWithPlaces(t)
	requireBody(t, s.get("check?ipAddress=2001:DB8::1&maxAgeInDays=&verbose=False"), `{"data":{
		"ipAddress":"2001:db8::1","isPublic":false,"ipVersion":6,"isWhitelisted":false,"abuseConfidenceScore":0,"countryCode":null,"usageType":null,
		"isp":null,"domain":null,"hostnames":[],"isTor":false,"totalReports":0,"numDistinctUsers":0,"lastReportedAt":null}}`)

	token, _ := s.newReporter("a-private-name")
	must(s.Client(token).Report(t.Context(), api.Report{IP: "45.0.0.1", Category: "spam", Metadata: []byte(`{"abuseipdb_categories":[4711],"comment":"a log line"}`)}))
	s.report("ip=45.0.0.1&categories=22,14&comment=a+log+line&timestamp=2030-05-30T12:00:00.5%2B02:00")
	s.block("45.0.0.0/24")
	for _, flag := range []string{"verbose", "verbose=", "verbose=1", "verbose=true"} {
		requireBody(t, s.get("check?ipAddress=45.0.0.1&"+flag), `{"data":{
			"ipAddress":"45.0.0.1","isPublic":true,"ipVersion":4,"isWhitelisted":false,"abuseConfidenceScore":100,"countryCode":"DE","usageType":null,
			"isp":"Example","domain":null,"hostnames":[],"isTor":false,"totalReports":2,"numDistinctUsers":2,"lastReportedAt":"2030-06-01T10:00:00+00:00",
			"countryName":"Germany","reports":[
			{"reportedAt":"2030-06-01T10:00:00+00:00","comment":"","categories":[11],"reporterId":2,"reporterCountryCode":"","reporterCountryName":""},
			{"reportedAt":"2030-05-30T10:00:00+00:00","comment":"","categories":[14,22],"reporterId":1,"reporterCountryCode":"","reporterCountryName":""}]}}`)
	}
	if got := s.check("45.0.0.1&maxAgeInDays=1"); got != (checked{100, 1, 1}) {
		t.Errorf("the last day has %+v", got)
	}
	s.allow("45.0.0.1")
	if body := s.get("check?ipAddress=45.0.0.1").Body; !strings.Contains(body, `"isWhitelisted":true,"abuseConfidenceScore":0,`) {
		t.Errorf("an allowlisted address has %s", body)
	}
	requireFailure(t, s.get("check?ip=45.0.0.1"), 422, "ipAddress", "is required")
	requireFailure(t, s.get("check?ipAddress=example.com"), 422, "ipAddress", "valid")
	for _, days := range []string{"0", "366", "many", "99999999999999999999"} {
		requireFailure(t, s.get("check?ipAddress=45.0.0.1&maxAgeInDays="+days), 422, "maxAgeInDays", "between 1 and 365")
	}
}

func TestTheScoreFollowsScoresWitnessesAndTheCap(t *testing.T) {
	s := start(t, nil)
	s.EditPolicy(api.PolicyInput{Thresholds: api.Thresholds{"spam": 4, "scanner": 2}})
	for _, want := range []int{25, 50, 75, 100} {
		s.Report("192.0.2.1", "spam")
		s.requireScore("192.0.2.1", want)
	}
	s.Report("192.0.2.2", "spam")
	s.Report("192.0.2.2", "scanner")
	s.requireScore("192.0.2.2", 50)
	// Neither of these can ever be listed.
	s.Report("192.0.2.3", "web_attack")
	s.requireScore("192.0.2.3", 1)
	s.Report("127.0.0.1", "scanner")
	s.requireScore("127.0.0.1", 1)

	s.EditPolicy(api.PolicyInput{MinReporters: new(2)})
	s.Report("192.0.2.1", "spam")
	s.requireScore("192.0.2.1", 50)
	s.requireScore("192.0.2.2", 25)
	other, _ := s.newReporter("mail")
	s.reportAs(other, "ip=192.0.2.1&categories=11")
	s.requireScore("192.0.2.1", 100)

	s.block("198.51.100.0/24")
	s.EditPolicy(api.PolicyInput{MaxEntries: api.Set(1)})
	s.requireScore("192.0.2.1", 99)
	s.requireScore("198.51.100.7", 100)
	s.allow("192.0.2.2")
	s.requireScore("192.0.2.2", 0)
	s.Advance(2 * 365 * 24 * time.Hour)
	s.requireScore("192.0.2.1", 0)
}

func TestTheScoreFollowsThreatsAndReputations(t *testing.T) {
	s := start(t, servertest.Settings{servertest.IprepdFile: servertest.File(t, servertest.IprepdConfig)})
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: "192.0.2.1", Severity: api.SeverityCritical, Rule: "BURST"}))
	must(s.Reporter.Incident(t.Context(), api.Incident{IP: "192.0.2.2", Severity: api.SeverityWarning, Rule: "BURST", AutoBlocked: true}))
	s.Iprepd("PUT /violations/type/ip/192.0.2.3", "write-key", `{"violation":"medium"}`)
	s.EditPolicy(api.PolicyInput{IncludeEscalationBlocks: new(false)})
	for _, ip := range []string{"192.0.2.1", "192.0.2.2", "192.0.2.3"} {
		s.requireScore(ip, 1)
	}
	s.EditPolicy(api.PolicyInput{IncludeEscalationBlocks: new(true), MaxReputation: api.Set(50)})
	s.requireScore("192.0.2.1", 100*3/s.Engine.View().Escalation.BlockAt)
	s.requireScore("192.0.2.2", 100)
	s.requireScore("192.0.2.3", 60)
	s.EditPolicy(api.PolicyInput{MinReporters: new(3)})
	s.requireScore("192.0.2.2", 33)
	s.requireScore("192.0.2.3", 20)
}

func TestVoidedReportsDoNotShow(t *testing.T) {
	s := start(t, nil)
	s.report("ip=192.0.2.1&categories=11")
	must(s.Admin.Forgive(t.Context(), "192.0.2.1", api.ForgiveInput{}))

	token, id := s.newReporter("retracted")
	s.reportAs(token, "ip=192.0.2.2&categories=11")
	must(s.Admin.Retract(t.Context(), id, api.RetractInput{Since: s.Now()}))

	token, id = s.newReporter("untrusted")
	must(s.Admin.Reporters().Update(t.Context(), id, api.ReporterInput{TrustWeight: new(0.0)}))
	s.reportAs(token, "ip=192.0.2.3&categories=11")

	token, id = s.newReporter("held")
	must(s.Admin.Reporters().Update(t.Context(), id, api.ReporterInput{MaxAddressesPerHour: api.Set(1)}))
	s.reportAs(token, "ip=198.51.100.1&categories=11")
	s.reportAs(token, "ip=192.0.2.4&categories=11")

	for i := 1; i <= 4; i++ {
		if got := s.check(fmt.Sprint("192.0.2.", i)); got != (checked{}) {
			t.Errorf("address %d has %+v", i, got)
		}
	}
	if got := dataOf[checkedBlock](t, s.get("check-block?network=192.0.2.0/24")); len(got.ReportedAddress) != 0 {
		t.Errorf("the network has %+v", got)
	}
	s.block("192.0.2.0/24")
	s.requireList("confidenceMinimum=25", "198.51.100.1")
	must(s.Admin.Release(t.Context(), id))
	if got := s.check("192.0.2.4"); got != (checked{100, 1, 1}) {
		t.Errorf("a released report gives %+v", got)
	}
}

type checkedBlock struct {
	ReportedAddress []struct {
		IPAddress  string
		NumReports int
	}
	Truncated int
}

func TestCheckBlock(t *testing.T) {
	s := startWithPlaces(t)
	s.report("ip=45.0.0.9&categories=22,14")
	s.report("ip=45.0.0.9&categories=22&timestamp=2030-05-01T10:00:00Z")
	s.report("ip=45.0.0.3&categories=22&timestamp=2030-05-18T10:00:00Z")
	s.report("ip=45.0.1.0&categories=22")
	requireBody(t, s.get("check-block?network=45.0.0.77%2F24&maxAgeInDays=40"), `{"data":{
		"networkAddress":"45.0.0.0","netmask":"255.255.255.0","minAddress":"45.0.0.0","maxAddress":"45.0.0.255","numPossibleHosts":256,"addressSpaceDesc":"Internet",
		"reportedAddress":[
		{"ipAddress":"45.0.0.3","numReports":1,"mostRecentReport":"2030-05-18T10:00:00+00:00","abuseConfidenceScore":50,"countryCode":"DE"},
		{"ipAddress":"45.0.0.9","numReports":2,"mostRecentReport":"2030-06-01T10:00:00+00:00","abuseConfidenceScore":100,"countryCode":"DE"}],"truncated":0}}`)
	if got := fmt.Sprint(dataOf[checkedBlock](t, s.get("check-block?network=45.0.0.0/16&maxAgeInDays=7"))); got != "{[{45.0.0.9 1} {45.0.1.0 1}] 0}" {
		t.Errorf("the last week has %s", got)
	}
	requireBody(t, s.get("check-block?network=fd00::/64"), `{"data":{
		"networkAddress":"fd00::","netmask":"ffff:ffff:ffff:ffff::","minAddress":"fd00::","maxAddress":"fd00::ffff:ffff:ffff:ffff",
		"numPossibleHosts":9007199254740992,"addressSpaceDesc":"Private Use","reportedAddress":[],"truncated":0}}`)
	requireFailure(t, s.get("check-block?network=45.0.0.0/15"), 402, "network", "/16")
	requireFailure(t, s.get("check-block?network=2a00::/31"), 402, "network", "/32")
	requireFailure(t, s.get("check-block?network=45.0.0.0/33"), 422, "network", "must be")
	requireFailure(t, s.get("check-block"), 422, "network", "is required")
}

func TestCrowdsAreReadOnlyInPart(t *testing.T) {
	s := start(t, nil)
	s.FileReports(4100, 1, servertest.IPv4)
	s.Advance(time.Minute)
	busy := servertest.IPv4(5000)
	s.FileReports(1500, 1, func(int) netip.Addr { return busy })
	if got := s.check(busy.String()); got != (checked{100, 1000, 1}) {
		t.Errorf("a busy address has %+v", got)
	}
	got := dataOf[checkedBlock](t, s.get("check-block?network=45.0.0.0/16"))
	if last := got.ReportedAddress[len(got.ReportedAddress)-1]; len(got.ReportedAddress) != 4096 || got.Truncated != 5 || last.IPAddress != busy.String() || last.NumReports != 1000 {
		t.Errorf("%d addresses, %d left out, and the last is %+v", len(got.ReportedAddress), got.Truncated, last)
	}
}
