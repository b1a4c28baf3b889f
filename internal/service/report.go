package service

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/store"
)

// clockTolerance is how far ahead of ours a client's clock may be.
const clockTolerance = 5 * time.Minute

// Draft is a report on its way to the log.
type Draft struct {
	entry    store.Entry
	category string
	problems problems
	// sound says that the draft had no problem when it first reached the writer.
	sound bool
}

// Draft checks what can be checked without the writer's view, on the caller's
// own goroutine.
func (s *Service) Draft(report *api.Report) Draft {
	d := Draft{entry: store.Entry{Kind: store.KindReport}, category: report.Category}
	d.entry.Addr = d.problems.addr(report.IP)
	d.entry.Data = d.problems.metadata("metadata", report.Metadata)
	d.entry.ObservedAt = s.observedAt(report.ObservedAt, &d.problems)
	return d
}

// Unreadable returns the draft of a report that could not be decoded.
func Unreadable(details api.Details) Draft { return Draft{problems: problems{details}} }

func (s *Service) observedAt(at *time.Time, p *problems) time.Time {
	if at == nil {
		return time.Time{}
	}
	// While our own clock is in doubt, the reporter's may be the right one.
	tooLate := at.After(s.engine.Now().Add(clockTolerance)) && s.store.ClockDoubt() == nil
	p.addIf(tooLate, "observed_at", "must not be more than 5 minutes in the future")
	p.addIf(at.Unix() < 0, "observed_at", "must not be before 1970")
	return at.Truncate(time.Millisecond)
}

// metadata returns the object as it is stored. Reporters send log lines cut at
// any byte, so broken UTF-8 is repaired and not refused.
func (p *problems) metadata(field string, raw json.RawMessage) string {
	if len(raw) == 0 || string(raw) == "null" {
		return ""
	}
	var compact bytes.Buffer
	switch {
	case json.Compact(&compact, raw) != nil || compact.Bytes()[0] != '{':
		p.add(field, "must be a JSON object")
	case compact.Len() > api.MaxMetadataBytes:
		p.add(field, fmt.Sprintf("must be at most %d bytes", api.MaxMetadataBytes))
	case depth(compact.Bytes()) > api.MaxMetadataDepth:
		p.add(field, fmt.Sprintf("must be at most %d levels deep", api.MaxMetadataDepth))
	}
	return strings.ToValidUTF8(compact.String(), "\uFFFD")
}

// depth returns how deeply valid JSON nests.
func depth(valid []byte) (deepest int) {
	level, inString := 0, false
	for i := 0; i < len(valid); i++ {
		switch c := valid[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{' || c == '[':
			level++
			deepest = max(deepest, level)
		case c == '}' || c == ']':
			level--
		}
	}
	return deepest
}

// checkCategory returns the draft's category if it takes reports.
func (d *Draft) checkCategory(catalog *engine.Catalog) *store.Category {
	category := catalog.Categories.ByName(d.category)
	if category != nil && category.Active {
		return category
	}
	if d.entry.Kind == store.KindReport {
		var slugs []string
		for _, known := range catalog.Categories.All() {
			if known.Active {
				slugs = append(slugs, known.Slug)
			}
		}
		const mostNamed = 12
		if len(slugs) > mostNamed {
			slugs = append(slugs[:mostNamed], "…")
		}
		d.problems.add("category", "must be the slug of an active category: "+strings.Join(slugs, ", "))
	}
	return nil
}

// file logs a sound draft with the trust that its reporter has now.
func (d *Draft) file(b *engine.Batch, reporterID int64, trust float64) {
	if d.sound {
		// The write runs again, and the category may have become active since.
		d.problems = problems{}
	}
	d.sound = d.problems.details == nil
	category := d.checkCategory(b.View.Catalog)
	if d.problems.details != nil {
		return
	}
	d.entry.ReporterID, d.entry.Weight, d.entry.SubjectID = reporterID, trust, category.ID
	d.entry.Seq, d.entry.ReceivedAt = b.Log(d.entry), b.Now
	if category.IncidentSeverity != "" {
		logIncident(b, d.entry, b.View.Escalation().Incident(category.Slug, category.IncidentSeverity, false))
	}
}

func (s *Service) file(caller Caller, drafts []Draft) error {
	if !slices.ContainsFunc(drafts, func(d Draft) bool { return d.problems.details == nil }) {
		for i := range drafts {
			drafts[i].checkCategory(s.engine.View().Catalog)
		}
		return nil
	}
	return s.engine.Append(len(drafts), func(b *engine.Batch) {
		trust := trustOf(b.View, caller.ReporterID)
		for i := range drafts {
			drafts[i].file(b, caller.ReporterID, trust)
		}
	})
}

// TakesReports reports whether a slug is that of an active category.
func (s *Service) TakesReports(slug string) bool {
	category := s.engine.View().Catalog.Categories.ByName(slug)
	return category != nil && category.Active
}

// Report files one report. When it returns nil, the report is on disk.
func (s *Service) Report(caller Caller, report *api.Report) (api.ReportReceipt, error) {
	drafts := []Draft{s.Draft(report)}
	if err := s.file(caller, drafts); err != nil {
		return api.ReportReceipt{}, err
	}
	filed := &drafts[0]
	if err := filed.problems.err(); err != nil {
		return api.ReportReceipt{}, err
	}
	return api.ReportReceipt{ReportID: filed.entry.Seq, IP: filed.entry.Addr.String(), ReceivedAt: shown(filed.entry.ReceivedAt)}, nil
}

// ReportBatch files the sound drafts in one transaction and names the others.
func (s *Service) ReportBatch(caller Caller, drafts []Draft) (api.BatchReceipt, error) {
	receipt := api.BatchReceipt{Rejected: []api.Rejection{}}
	if err := s.file(caller, drafts); err != nil {
		return receipt, err
	}
	for i := range drafts {
		if details := drafts[i].problems.details; details != nil {
			receipt.Rejected = append(receipt.Rejected, api.Rejection{Index: i, Details: details})
		}
	}
	receipt.Accepted = len(drafts) - len(receipt.Rejected)
	return receipt, nil
}
