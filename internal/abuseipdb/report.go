package abuseipdb

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/ingest"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/query"
)

const (
	// repeatWindow is how long a reporter's reports of one address in one category count as one.
	repeatWindow    = 15 * time.Minute
	maxCommentBytes = 1024
)

// submission is one report of the protocol, which becomes one of ours for each category.
type submission struct {
	addr    netip.Addr
	reports []ingest.Repeatable
	// problem says why it was refused. If only some of its reports were, it is nil.
	problem *failure
	// isRepeat says that it added nothing, since earlier reports stand for it.
	isRepeat bool
}

// reportFields are the parts of a report as the client wrote them.
type reportFields struct {
	ip, timestamp, comment string
	categories             []string
}

func (h *Handler) report(c *call) error {
	sent := []submission{h.parseSubmission(reportFields{
		ip: c.params.text("ip"), categories: c.params.list("categories"), timestamp: c.params.text("timestamp"), comment: c.params.raw("comment"),
	})}
	if err := h.store(c.caller, sent); err != nil {
		return err
	}
	if sent[0].problem != nil {
		return sent[0].problem
	}
	// The score stays 0. A reporter has no policy, and its token must not reveal what is blocked or allowlisted.
	return reply(c, struct {
		IPAddress  netip.Addr `json:"ipAddress"`
		Confidence int        `json:"abuseConfidenceScore"`
	}{IPAddress: sent[0].addr})
}

func (h *Handler) parseSubmission(fields reportFields) submission {
	addr, problem := parseRequired("ip", fields.ip, ipnet.ParseAddr)
	if problem != nil {
		return submission{problem: problem}
	}
	ids, slugs, problem := h.parseCategories(fields.categories)
	if problem != nil {
		return submission{problem: problem}
	}
	report := api.Report{IP: addr.String(), Metadata: metadataOf(ids, fields.comment)}
	if fields.timestamp != "" {
		at, err := parseTime(fields.timestamp, h.Now())
		if err != nil {
			return submission{problem: invalid("timestamp", err.Error())}
		}
		report.ObservedAt = &at
	}
	parsed := submission{addr: addr}
	for _, report.Category = range slugs {
		parsed.reports = append(parsed.reports, ingest.Repeatable{
			Draft: h.Ingest.Draft(&report), Identity: fmt.Sprintln(api.ProtocolAbuseIPDB, addr, report.Category), Window: repeatWindow,
		})
	}
	return parsed
}

// metadataOf cuts the comment to AbuseIPDB's length, and further if its escapes would not fit.
func metadataOf(ids []int, comment string) json.RawMessage {
	metadata := struct {
		query.Labels
		Comment string `json:"comment,omitempty"`
	}{Labels: query.Labels{AbuseIPDB: ids}}
	comment = strings.ToValidUTF8(comment, "\uFFFD")
	for limit := maxCommentBytes; ; limit /= 2 {
		metadata.Comment = strings.ToValidUTF8(comment[:min(len(comment), limit)], "")
		var encoded bytes.Buffer
		encoder := json.NewEncoder(&encoded)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(metadata) // numbers and text cannot fail
		if encoded.Len() <= api.MaxMetadataBytes {
			return encoded.Bytes()
		}
	}
}

// store logs the submissions' reports, and notes in each what became of it. It takes
// several transactions for many. After an error, sending them all again counts each once.
func (h *Handler) store(caller auth.Caller, all []submission) error {
	for len(all) > 0 {
		var reports []ingest.Repeatable
		count := 0
		for ; count < len(all) && len(reports)+len(all[count].reports) <= api.MaxBatchReports; count++ {
			reports = append(reports, all[count].reports...)
		}
		outcomes, err := h.Ingest.ReportDistinct(caller, reports)
		if err != nil {
			return err
		}
		for i := range count {
			own := len(all[i].reports)
			all[i].noteOutcomes(outcomes[:own])
			outcomes = outcomes[own:]
		}
		all = all[count:]
	}
	return nil
}

func (s *submission) noteOutcomes(outcomes []ingest.Outcome) {
	var problems api.Details
	repeats := false
	for _, outcome := range outcomes {
		switch {
		case outcome.Repeat:
			repeats = true
		case outcome.Problems == nil:
			return
		default:
			problems = outcome.Problems
		}
	}
	switch {
	case repeats:
		s.isRepeat = true
	case problems["observed_at"] != "":
		s.problem = invalid("timestamp", problems["observed_at"]+" (without an offset such as +08:00, a time is read as US Eastern, and CST as US Central)")
	case problems["category"] != "":
		s.problem = invalid("categories", "maps to no active category of this server; an admin can change that with irdb mapping set")
	case problems != nil:
		s.problem = unreadableBody("is not a valid report: " + problems.String())
	}
}
