package demo

import (
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
)

// WorstOffender is an address that all three models know.
const WorstOffender = "203.0.113.42"

// highlights tells the stories that are worth opening.
func (s *story) highlights(hoursLeft int) {
	web, bastion := s.reporter("web-01"), s.reporter("bastion")
	if hoursLeft < 400 && hoursLeft%61 == 0 {
		s.note(errorOf(s.app.Ingest.Report(bastion, nil, &api.Report{IP: WorstOffender, Category: "brute_force", Metadata: []byte(`{"jail":"sshd","failures":5}`)})))
	}
	if hoursLeft == 190 || hoursLeft == 70 {
		s.note(errorOf(s.app.Ingest.Report(web, nil, &api.Report{IP: WorstOffender, Category: "web_attack", Metadata: []byte(`{"path":"/cgi-bin/status"}`)})))
	}
	incident := func(ip, rule string, autoBlocked bool) {
		s.note(errorOf(s.app.Ingest.Incident(web, nil, api.Incident{IP: ip, Severity: api.SeverityCritical, Rule: rule, AutoBlocked: autoBlocked})))
	}
	if hoursLeft <= 2 {
		incident(WorstOffender, "AUTH_FAILURE_BURST", true)
	}
	if hoursLeft < 96 && hoursLeft%2 == 0 {
		incident(fmt.Sprint("203.0.113.", 100+hoursLeft/12*3+s.rng.IntN(2)), "EXCESSIVE_REQUESTS", s.rng.IntN(2) == 0)
	}
	if hoursLeft < 6 {
		penalty := func(kind api.ObjectType, object string, points int) ingest.Violation {
			return ingest.Violation{Subject: validate.Subject{Type: kind, Object: object}, Penalty: &score.Violation{Name: "failed_login", Penalty: points}}
		}
		s.note(s.app.Ingest.Violate(web, []ingest.Violation{
			penalty(api.ObjectEmail, fmt.Sprintf("bulk-%d@example.net", hoursLeft%3), 15+hoursLeft), penalty(api.ObjectIP, fmt.Sprint("203.0.113.", 42+hoursLeft%3), 30),
		}))
	}
	switch hoursLeft {
	case 300:
		s.note(errorOf(s.app.Admin.ManualBlocks.Create(s.ctx, operator, api.OverrideInput{CIDR: new("198.51.100.0/24"), Reason: new("Hosting range behind the credential stuffing")})))
	case 20:
		s.note(errorOf(s.app.Admin.ManualBlocks.Create(s.ctx, operator, api.OverrideInput{
			IP: new("192.0.2.99"), Reason: new("Scraping the price list"), ExpiresAt: api.Set(s.now().Add(7 * 24 * time.Hour)),
		})))
	}
}
