package ingest

import (
	"context"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
)

// SetReputation creates or replaces an iprepd entry.
func (s *Service) SetReputation(ctx context.Context, caller auth.Caller, subject validate.Subject, in api.ReputationInput) (entry api.ReputationEntry, err error) {
	var p validate.Problems
	object := s.engine.View().Object(p.Subject(subject))
	wanted := checkReputation(&p, in)
	if err := p.Err(); err != nil {
		return entry, err
	}
	err = s.changeReputation(ctx, caller, object, "set", in, func(b *engine.Batch) event.ReputationChange {
		wanted = wanted.Written(b.Now.UnixMilli())
		return event.ReputationChange{Set: &wanted}
	})
	current, _ := wanted.At(s.engine.View().Recovery, wanted.Updated)
	return present.Reputation(object, current), err
}

func checkReputation(p *validate.Problems, in api.ReputationInput) score.Reputation {
	if in.Reputation == nil {
		p.Add("reputation", validate.IsRequired)
		return score.Reputation{}
	}
	p.Between("reputation", float64(*in.Reputation), 0, score.Spotless)
	wanted := score.Reputation{Score: int32(*in.Reputation), Reviewed: in.Reviewed}
	if in.DecayAfter != nil {
		// iprepd writes the year 1 for "not set".
		wanted.DecayAfter = max(0, in.DecayAfter.UnixMilli())
		p.AddIf(in.DecayAfter.UTC().Year() > 9999, "decayafter", "must be before the year 10000")
	}
	return wanted
}

// DeleteReputation removes an iprepd entry, if there is one.
func (s *Service) DeleteReputation(ctx context.Context, caller auth.Caller, subject validate.Subject) error {
	var p validate.Problems
	object := s.engine.View().Object(p.Subject(subject))
	if err := p.Err(); err != nil {
		return err
	}
	return s.changeReputation(ctx, caller, object, "deleted", api.ReputationInput{}, func(*engine.Batch) event.ReputationChange {
		return event.ReputationChange{}
	})
}

// changeReputation audits what an operator does. What an iprepd client does is
// traffic, like a report: it is in the address's history and can be retracted.
func (s *Service) changeReputation(
	ctx context.Context, caller auth.Caller, object ledger.Object, action string, in api.ReputationInput, makeChange func(*engine.Batch) event.ReputationChange,
) error {
	log := func(b *engine.Batch) {
		entry := object.Entry(makeChange(b))
		entry.ReporterID, entry.Weight = caller.ReporterID, b.View.Catalog.Trust(caller.ReporterID)
		b.Log(entry)
	}
	if caller.ReporterID != 0 {
		return s.engine.Append(1, log)
	}
	return s.engine.Change(ctx, func(change engine.Change) error {
		log(change.Batch)
		return auth.Audit(change.Tx, change.Now, caller, "reputation", action, present.Reputation(object, score.Reputation{}).Object, in)
	})
}

// Violation is an iprepd client's request to lower a reputation.
type Violation struct {
	validate.Subject
	// Penalty is nil for an unknown violation, whose subject is validated and then ignored.
	Penalty *score.Violation
	// Category, if set, is the slug of a category in which the address is reported too.
	Category string
}

// Violate applies all the violations, or none if one is invalid.
func (s *Service) Violate(caller auth.Caller, violations []Violation) error {
	var p validate.Problems
	view := s.engine.View()
	entries, reports := make([]event.Entry, 0, len(violations)), []Draft(nil)
	for _, violation := range violations {
		addr, email := p.Subject(violation.Subject)
		object := view.Object(addr, email)
		if violation.Penalty == nil {
			continue
		}
		violation.Penalty.Recovery = view.Recovery
		entry := object.Entry(event.ReputationChange{Violation: violation.Penalty})
		if addr != entry.Addr {
			entry.Reputation.Offender = addr
		}
		// The entry of a prefix does not record who lowered it, so an allowlisted
		// address would get its neighbours listed. Its violation is kept, and counts nothing.
		if addr.IsValid() && !object.Prefix.IsSingleIP() && view.Allows(addr) {
			entry.Weight = 0
		}
		entries = append(entries, entry)
		// An address among the exceptions gets no report either, since that could list it.
		if violation.Category != "" && addr.IsValid() && !view.Excepted(addr) {
			reports = append(reports, Draft{entry: event.Entry{Kind: event.Report, Addr: addr}, category: violation.Category})
		}
	}
	if err := p.Err(); err != nil || len(entries) == 0 {
		return err
	}
	return s.engine.Append(len(entries)+len(reports), func(b *engine.Batch) {
		trust := b.View.Catalog.Trust(caller.ReporterID)
		for _, entry := range entries {
			entry.ReporterID, entry.Weight = caller.ReporterID, entry.Weight*trust
			b.Log(entry)
		}
		for i := range reports {
			reports[i].logTo(b, caller.ReporterID, trust)
		}
	})
}

// SetExceptions replaces the addresses whose reputation is hidden.
func (s *Service) SetExceptions(ctx context.Context, exceptions ipnet.Set) error {
	return s.engine.SetExceptions(ctx, exceptions)
}
