package demo

import (
	"fmt"
	"time"

	"github.com/irdb-project/irdb/api"
)

const (
	// floodingReporter has a broken log parser, which takes visitors for attackers.
	floodingReporter = "shop-01"
	floodLimit       = 100
)

// setUpTrust changes the trust in two reporters, and adds a policy that wants witnesses and lists networks.
func (s *story) setUpTrust() {
	s.changeReporter("honeypot", api.ReporterInput{TrustWeight: new(2.0), Description: new("Nothing has a reason to connect to it")})
	s.changeReporter(floodingReporter, api.ReporterInput{MaxAddressesPerHour: api.Set(floodLimit), Description: new("Its log format changed today")})
	s.note(errorOf(s.app.Admin.Policies.Create(s.ctx, operator, api.PolicyInput{
		Name: new("corroborated"), Description: new("Two reporters must agree"), MinReporters: new(2),
		Thresholds:  api.Thresholds{"brute_force": 0.5, "web_attack": 0.5, "scanner": 0.5, "spam": 0.5},
		IPv4Network: api.Set(api.NetworkRule{Prefix: 24, MinAddresses: 20}), IPv6Network: api.Set(api.NetworkRule{Prefix: 64, MinAddresses: 5}),
	})))
}

func (s *story) changeReporter(name string, changes api.ReporterInput) {
	s.note(errorOf(s.app.Admin.Reporters.Update(s.ctx, operator, s.reporter(name).ReporterID, changes)))
}

func (s *story) report(reporter, category string, ips ...string) {
	reports := make([]api.Report, len(ips))
	for i, ip := range ips {
		reports[i] = api.Report{IP: ip, Category: category}
	}
	s.sendBatch(reporter, reports)
}

// numbered fills count numbers from first into an address's format.
func numbered(format string, first, count int) []string {
	ips := make([]string, count)
	for i := range ips {
		ips[i] = fmt.Sprintf(format, first+i)
	}
	return ips
}

// trustStories tells of attackers who change address, and of reporters that go wrong.
func (s *story) trustStories(hoursLeft int) {
	// For 12 days an attacker works through a /24, and tries both web servers from each address.
	if hoursLeft < 288 && hoursLeft%6 == 0 {
		ips := numbered("198.19.251.%d", 1+(282-hoursLeft)/6*5, 5)
		s.report("web-01", "web_attack", ips...)
		s.report("web-02", "web_attack", ips...)
	}
	// For 6 days another uses each address of a /64 once.
	if hoursLeft < 144 && hoursLeft%6 == 0 {
		s.report("bastion", "brute_force", numbered("2001:db8:bad:1::%x", 0x1000+hoursLeft*8, 4)...)
		s.report("mail-01", "brute_force", numbered("2001:db8:bad:1::%x", 0x8000+hoursLeft*8, 2)...)
	}
	switch hoursLeft {
	case 200:
		s.report("mail-01", "spam", numbered("192.0.2.%d", 40, 12)...)
	case 199:
		s.note(errorOf(s.app.Admin.Retract(s.ctx, operator, s.reporter("mail-01").ReporterID, api.RetractInput{Since: s.now().Add(-90 * time.Minute)})))
	case 1:
		s.report(floodingReporter, "web_attack", append(numbered("198.18.254.%d", 1, 2*floodLimit+40), WorstOffender)...)
	}
}
