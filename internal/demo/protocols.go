package demo

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
)

const (
	crowdSecReporter  = "proxy-crowdsec"
	abuseIPDBReporter = "ftp-fail2ban"
	// ownScenario would count as brute force without a mapping.
	ownScenario = "example/botnet-beacon"
)

var scenarios = []string{"crowdsecurity/http-probing", "crowdsecurity/http-sqli-probing", ownScenario}

// setUpProtocols adds two reporters that speak the protocols of other programs.
func (s *story) setUpProtocols() {
	s.addReporter(crowdSecReporter, "A CrowdSec engine that sends its alerts here")
	s.addReporter(abuseIPDBReporter, "fail2ban's action for AbuseIPDB, pointed at this server")
	s.note(errorOf(s.app.Admin.CategoryMappings.Create(s.ctx, operator, api.CategoryMappingInput{
		Protocol: new(api.ProtocolCrowdSec), Pattern: new(ownScenario), Category: api.Set("malware_c2"),
	})))
}

// protocolStories has both report every few hours, and both name the worst offender once.
func (s *story) protocolStories(hoursLeft int) {
	switch {
	case hoursLeft == 9:
		s.sendAlert(WorstOffender, scenarios[0])
		s.sendAbuseReport(WorstOffender)
	case hoursLeft%12 == 0, hoursLeft < 48 && hoursLeft%2 == 0:
		for _, scenario := range scenarios {
			s.sendAlert(s.attacker(), scenario)
		}
		s.sendAbuseReport(s.attacker())
	}
}

// sendAlert does what a CrowdSec engine does when a scenario fires.
func (s *story) sendAlert(ip, scenario string) {
	var session struct{ Token string }
	login := fmt.Sprintf(`{"machine_id":%q,"password":%q}`, crowdSecReporter, s.reporterTokens[crowdSecReporter])
	s.note(json.Unmarshal(s.post("/v1/watchers/login", login, nil), &session))
	alerts := fmt.Sprintf(`[{"scenario":%q,"source":{"scope":"Ip","value":%q},"start_at":%q,"stop_at":%q,"events_count":11,"remediation":true,
		"meta":[{"key":"target_fqdn","value":"www.example.com"}]}]`,
		scenario, ip, s.now().Add(-20*time.Second).Format(time.RFC3339), s.now().Format(time.RFC3339))
	s.post("/v1/alerts", alerts, http.Header{"Authorization": {"Bearer " + session.Token}})
}

// sendAbuseReport names AbuseIPDB's categories for FTP brute force and for brute force.
func (s *story) sendAbuseReport(ip string) {
	form := url.Values{"ip": {ip}, "categories": {"5,18"}, "comment": {"vsftpd: 5 failed logins as anonymous"}}
	s.post("/api/v2/report", form.Encode(), http.Header{"Key": {s.reporterTokens[abuseIPDBReporter]}, "Content-Type": {"application/x-www-form-urlencoded"}})
}

// post calls the API port's handler without a network, and returns the answer's body.
func (s *story) post(path, body string, header http.Header) []byte {
	request, answer := httptest.NewRequestWithContext(s.ctx, http.MethodPost, path, strings.NewReader(body)), httptest.NewRecorder()
	maps.Copy(request.Header, header)
	s.edges.ServeHTTP(answer, request)
	if answer.Code >= http.StatusMultipleChoices {
		s.note(fmt.Errorf("POST %s: status %d: %s", path, answer.Code, answer.Body))
	}
	return answer.Body.Bytes()
}
