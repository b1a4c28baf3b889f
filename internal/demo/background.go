package demo

import (
	"fmt"
	"math"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ingest"
)

// source says what a reporter sees, and how much of it in an hour.
type source struct {
	reporter, category, metadata string
	perHour                      float64
}

var sources = []source{
	{"bastion", "brute_force", `{"jail":"sshd","user":"root"}`, 9},
	{"web-01", "web_attack", `{"path":"/wp-login.php"}`, 7},
	{"web-02", "scanner", `{"path":"/.env"}`, 5},
	{"mail-01", "spam", `{"helo":"localhost"}`, 3},
	{"honeypot", "scanner", `{"port":23}`, 2},
}

// attacker picks an ordinary one: a few return often, and most do not.
// The other stories have 198.18.251.0 to 198.18.255.255 and the same part of 198.19 to themselves.
func (s *story) attacker() string {
	n := int(math.Pow(s.rng.Float64(), 1.4) * 6000)
	if n%11 == 0 {
		return fmt.Sprintf("2001:db8:%x::%x", n*7, 1+n%200)
	}
	return fmt.Sprintf("198.%d.%d.%d", 18+n%2, n*89%251, 1+n*37%253)
}

func (s *story) sighting(from source) api.Report {
	return api.Report{IP: s.attacker(), Category: from.category, Metadata: []byte(from.metadata)}
}

// busyness is about 1. It rises and falls with the day, and in waves of some days that differ with the phase.
func busyness(hoursLeft, phase int) float64 {
	days := float64(hoursLeft) / 24
	return (1.1 + 0.5*math.Sin(days*2*math.Pi)) * (1 + 0.45*math.Sin(days/float64(7+2*phase)*2*math.Pi+float64(phase)))
}

// background files an hour's ordinary reports.
func (s *story) background(hoursLeft int) {
	for i, from := range sources {
		for range int(math.Ceil(from.perHour * busyness(hoursLeft, i) * (0.5 + s.rng.Float64()))) {
			s.unsent[from.reporter] = append(s.unsent[from.reporter], s.sighting(from))
		}
		// Far back, one batch ends each step of the week's chart, which makes the start quick.
		if hoursLeft < 48 || (s.now().UTC().Hour()+1)%hoursInWeekStep == 0 {
			s.sendBatch(from.reporter, s.unsent[from.reporter])
			delete(s.unsent, from.reporter)
		}
	}
}

func (s *story) sendBatch(reporter string, reports []api.Report) {
	caller, accepted := s.use(s.reporterTokens[reporter])
	if !accepted {
		return
	}
	drafts := make([]ingest.Draft, len(reports))
	for i := range reports {
		drafts[i] = s.app.Ingest.Draft(&reports[i])
	}
	s.note(errorOf(s.app.Ingest.ReportBatch(caller, nil, drafts)))
}
