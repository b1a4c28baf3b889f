// Package ingest checks and stores what reporters send: reports, incidents, and iprepd's
// violations and entries. A call that returns nil has put its events on disk.
package ingest

import (
	"slices"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
)

// Service is safe for concurrent use.
type Service struct {
	store  *store.Store
	engine *engine.Engine
}

// New returns a service over an open store and its engine.
func New(db *store.Store, eng *engine.Engine) *Service { return &Service{store: db, engine: eng} }

// Draft is a parsed report that has yet to be logged, with the problems found so far.
type Draft struct {
	entry    event.Entry
	category string
	problems validate.Problems
	// wasValid says that the draft had no problem when it first reached the writer.
	wasValid bool
	held     bool
}

// Draft checks what can be checked without the writer's view, on the caller's
// own goroutine.
func (s *Service) Draft(report *api.Report) Draft {
	d := Draft{entry: event.Entry{Kind: event.Report}, category: report.Category}
	d.entry.Addr = d.problems.Addr(report.IP)
	d.entry.Text = d.problems.Metadata("metadata", report.Metadata)
	d.entry.ObservedAt = s.observedAt(report.ObservedAt, &d.problems)
	return d
}

// Unreadable returns the draft of a report that could not be decoded.
func Unreadable(details api.Details) Draft {
	return Draft{problems: validate.Problems{Details: details}}
}

func (s *Service) observedAt(at *time.Time, p *validate.Problems) time.Time {
	if at == nil {
		return time.Time{}
	}
	// While our own clock is in doubt, the reporter's may be the right one.
	tooLate := at.After(s.engine.Now().Add(validate.ClockTolerance)) && s.store.ClockDoubt() == nil
	p.AddIf(tooLate, "observed_at", "must not be more than 5 minutes in the future")
	p.AddIf(at.Unix() < 0, "observed_at", "must not be before 1970")
	return at.Truncate(time.Millisecond)
}

// checkCategory returns the draft's category if that is active. Otherwise it notes a problem and returns nil.
func (d *Draft) checkCategory(catalog *rules.Catalog) *entity.Category {
	if category := catalog.ActiveCategory(d.category); category != nil {
		return category
	}
	if d.entry.Kind == event.Report {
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
		d.problems.Add("category", "must be the slug of an active category: "+strings.Join(slugs, ", "))
	}
	return nil
}

// ID returns the number of the report, once it is stored.
func (d *Draft) ID() int64 { return d.entry.Seq }

// isValid leaves the category aside, which only the writer can check.
func (d *Draft) isValid() bool { return d.wasValid || d.problems.Details == nil }

// logTo adds the draft to a batch if it is valid, with trust as its weight.
func (d *Draft) logTo(b *engine.Batch, reporterID int64, trust float64) {
	if d.wasValid {
		// This is a retry of the transaction, and the category may have become active since.
		d.problems = validate.Problems{}
	}
	d.wasValid = d.problems.Details == nil
	category := d.checkCategory(b.View.Catalog)
	if d.problems.Details != nil {
		return
	}
	d.entry.ReporterID, d.entry.Weight, d.entry.SubjectID = reporterID, trust, category.ID
	d.entry.Seq, d.entry.ReceivedAt = b.Log(d.entry), b.Now
	d.held = b.Holds(reporterID)
	if category.IncidentSeverity != "" {
		logIncident(b, d.entry, b.View.Escalation.Incident(category.Slug, category.IncidentSeverity, false))
	}
}

// logDrafts stores the valid drafts in one transaction. Each of the others keeps its problems, for answer to tell of.
func logDrafts[Answer any](s *Service, caller auth.Caller, once *Once, drafts []Draft, answer func([]Draft) (Answer, error)) (none Answer, err error) {
	fill := func(b *engine.Batch) {
		trust := b.View.Catalog.Trust(caller.ReporterID)
		for i := range drafts {
			drafts[i].logTo(b, caller.ReporterID, trust)
		}
	}
	switch {
	case once != nil:
		// Even if none is valid: a repeat gets the first answer, whatever has changed since.
		return appendOnce(s.engine, once, len(drafts), func(b *engine.Batch) (Answer, error) {
			fill(b)
			return answer(drafts)
		})
	case slices.ContainsFunc(drafts, func(d Draft) bool { return d.problems.Details == nil }):
		if err := s.engine.Append(len(drafts), fill); err != nil {
			return none, err
		}
	default:
		for i := range drafts {
			drafts[i].checkCategory(s.engine.View().Catalog)
		}
	}
	return answer(drafts)
}

// TakesReports reports whether a slug is that of an active category.
func (s *Service) TakesReports(slug string) bool {
	return s.engine.View().Catalog.ActiveCategory(slug) != nil
}

// CategoryFor returns the slug of the category in which another protocol's label counts, or "" if it counts nothing.
func (s *Service) CategoryFor(protocol api.Protocol, label string) string {
	return s.engine.View().Catalog.CategoryFor(protocol, label)
}

// Report stores one report. When it returns nil, the report is on disk.
func (s *Service) Report(caller auth.Caller, once *Once, report *api.Report) (api.ReportReceipt, error) {
	return logDrafts(s, caller, once, []Draft{s.Draft(report)}, reportReceipt)
}

func reportReceipt(drafts []Draft) (api.ReportReceipt, error) {
	draft := &drafts[0]
	if err := draft.problems.Err(); err != nil {
		return api.ReportReceipt{}, err
	}
	return api.ReportReceipt{ReportID: draft.entry.Seq, IP: draft.entry.Addr.String(), ReceivedAt: present.Time(draft.entry.ReceivedAt), Held: draft.held}, nil
}

// ReportBatch stores the valid drafts in one transaction, and lists the others as rejected.
func (s *Service) ReportBatch(caller auth.Caller, once *Once, drafts []Draft) (api.BatchReceipt, error) {
	return logDrafts(s, caller, once, drafts, batchReceipt)
}

func batchReceipt(drafts []Draft) (api.BatchReceipt, error) {
	receipt := api.BatchReceipt{Rejected: []api.Rejection{}}
	for i := range drafts {
		if details := drafts[i].problems.Details; details != nil {
			receipt.Rejected = append(receipt.Rejected, api.Rejection{Index: i, Details: details})
		} else if drafts[i].held {
			receipt.Held++
		}
	}
	receipt.Accepted = len(drafts) - len(receipt.Rejected)
	return receipt, nil
}
