package service

import (
	"cmp"
	"context"
	"iter"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/ipnet"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

// emailShape accepts what iprepd accepts.
var emailShape = regexp.MustCompile(`^[\w.%+-]+@[[:alnum:].-]+\.[[:alpha:]]{2,}$`)

const (
	maxEmailLength = 320
	objectTypes    = "must be ip or email"
)

// Subject names what an iprepd request is about, as the client wrote it.
type Subject struct {
	Type   api.ObjectType
	Object string
}

// object also returns the address before it was widened to a prefix.
func (p *problems) object(view *engine.View, subject Subject) (engine.Object, netip.Addr) {
	switch subject.Type {
	case api.ObjectIP:
		addr, err := ipnet.ParseAddr(subject.Object)
		if err != nil {
			p.add("object", err.Error())
		}
		return view.ObjectOf(addr), addr
	case api.ObjectEmail:
		p.addIf(len(subject.Object) > maxEmailLength || !emailShape.MatchString(subject.Object), "object", "must be an email address")
	default:
		p.add("type", objectTypes)
	}
	return engine.Object{Email: subject.Object}, netip.Addr{}
}

func showReputation(object engine.Object, r score.Reputation) api.ReputationEntry {
	entry := api.ReputationEntry{
		Object: object.Email, Type: api.ObjectEmail, Reputation: int(r.Score), Reviewed: r.Reviewed, LastUpdated: time.UnixMilli(r.Updated).UTC(),
	}
	if object.Prefix.IsValid() {
		entry.Object, entry.Type = object.Prefix.Addr().String(), api.ObjectIP
		entry.IP = entry.Object
	}
	if r.DecayAfter != 0 {
		entry.DecayAfter = new(time.UnixMilli(r.DecayAfter).UTC())
	}
	return entry
}

// reputationOf returns the number that verdicts go by.
func reputationOf(view *engine.View, addr netip.Addr, now int64) int {
	current, exists := view.Reputation(view.ObjectOf(addr), now*1000)
	if exists && view.Excepted(addr) {
		return score.Spotless
	}
	return int(current.Score)
}

// Reputation returns an iprepd entry. An address among the exceptions or on the
// allowlist has none.
func (s *Service) Reputation(subject Subject) (api.ReputationEntry, error) {
	var p problems
	s.engine.NoteLookup()
	view, now := s.engine.View(), s.engine.Now()
	object, addr := p.object(view, subject)
	if err := p.err(); err != nil {
		return api.ReputationEntry{}, err
	}
	current, exists := view.Reputation(object, now.UnixMilli())
	if !exists || addr.IsValid() && (view.Excepted(addr) || view.Allows(addr)) {
		return api.ReputationEntry{}, ErrNotFound
	}
	return showReputation(object, current), nil
}

// AllReputations yields every entry, hidden ones too, as of one instant.
func (s *Service) AllReputations() iter.Seq[api.ReputationEntry] {
	return func(yield func(api.ReputationEntry) bool) {
		for object, current := range s.engine.View().Reputations(s.engine.Now().UnixMilli()) {
			if !yield(showReputation(object, current)) {
				return
			}
		}
	}
}

// SearchReputations returns a page of the entries, worst first.
func (s *Service) SearchReputations(filter api.ReputationFilter) (api.Page[api.ReputationEntry], error) {
	var p problems
	page, part := window[api.ReputationEntry](&p, filter.Paging)
	p.addIf(filter.Type != "" && filter.Type != api.ObjectIP && filter.Type != api.ObjectEmail, "type", objectTypes)
	if err := p.err(); err != nil {
		return page, err
	}
	type match struct {
		object   engine.Object
		current  score.Reputation
		position int
	}
	worst := ordered.NewTop(part.Offset+part.Limit, func(a, b match) int { return cmp.Or(int(a.current.Score-b.current.Score), a.position-b.position) })
	query := strings.ToLower(strings.TrimSpace(filter.Query))
	for object, current := range s.engine.View().Reputations(s.engine.Now().UnixMilli()) {
		if filter.Type != "" && object.Prefix.IsValid() != (filter.Type == api.ObjectIP) {
			continue
		}
		if query == "" || strings.Contains(strings.ToLower(showReputation(object, current).Object), query) {
			page.Total++
			worst.Add(match{object, current, page.Total})
		}
	}
	for _, found := range worst.From(part.Offset) {
		page.Items = append(page.Items, showReputation(found.object, found.current))
	}
	return page, nil
}

// SetReputation creates or replaces an iprepd entry.
func (s *Service) SetReputation(ctx context.Context, caller Caller, subject Subject, in api.ReputationInput) (entry api.ReputationEntry, err error) {
	var p problems
	object, _ := p.object(s.engine.View(), subject)
	wanted := p.reputation(in)
	if err := p.err(); err != nil {
		return entry, err
	}
	err = s.changeReputation(ctx, caller, object, "set", in, func(b *engine.Batch) engine.ReputationEvent {
		wanted = wanted.Written(b.Now.UnixMilli())
		return engine.ReputationEvent{Set: &wanted}
	})
	current, _ := wanted.At(s.engine.View().Recovery(), wanted.Updated)
	return showReputation(object, current), err
}

func (p *problems) reputation(in api.ReputationInput) score.Reputation {
	if in.Reputation == nil {
		p.add("reputation", isRequired)
		return score.Reputation{}
	}
	p.between("reputation", float64(*in.Reputation), 0, score.Spotless)
	wanted := score.Reputation{Score: int32(*in.Reputation), Reviewed: in.Reviewed}
	if in.DecayAfter != nil {
		// iprepd writes the year 1 for "not set".
		wanted.DecayAfter = max(0, in.DecayAfter.UnixMilli())
		p.addIf(in.DecayAfter.UTC().Year() > 9999, "decayafter", "must be before the year 10000")
	}
	return wanted
}

// DeleteReputation removes an iprepd entry, if there is one.
func (s *Service) DeleteReputation(ctx context.Context, caller Caller, subject Subject) error {
	var p problems
	object, _ := p.object(s.engine.View(), subject)
	if err := p.err(); err != nil {
		return err
	}
	return s.changeReputation(ctx, caller, object, "deleted", api.ReputationInput{}, func(*engine.Batch) engine.ReputationEvent {
		return engine.ReputationEvent{}
	})
}

// changeReputation audits what an operator does. What an iprepd client does is
// traffic, like a report: it is in the address's history and can be retracted.
func (s *Service) changeReputation(
	ctx context.Context, caller Caller, object engine.Object, action string, in api.ReputationInput, event func(*engine.Batch) engine.ReputationEvent,
) error {
	log := func(b *engine.Batch) {
		entry := event(b).Entry(object)
		entry.ReporterID, entry.Weight = caller.ReporterID, trustOf(b.View, caller.ReporterID)
		b.Log(entry)
	}
	if caller.ReporterID != 0 {
		return s.engine.Append(1, log)
	}
	return s.engine.Change(ctx, func(change engine.Change) error {
		log(change.Batch)
		return Audit(change.Tx, change.Now, caller, "reputation", action, showReputation(object, score.Reputation{}).Object, in)
	})
}

// Violation asks for a penalty.
type Violation struct {
	Subject
	// Penalty is nil for a violation that is unknown, which is checked and ignored.
	Penalty  *score.Violation
	Category string
}

// Violate applies all the violations, or none if one is invalid.
func (s *Service) Violate(caller Caller, violations []Violation) error {
	var p problems
	view := s.engine.View()
	entries, reports := make([]store.Entry, 0, len(violations)), []Draft(nil)
	for _, violation := range violations {
		object, addr := p.object(view, violation.Subject)
		if violation.Penalty == nil {
			continue
		}
		violation.Penalty.Recovery = view.Recovery()
		entry := engine.ReputationEvent{Violation: violation.Penalty}.Entry(object)
		// The entry of a prefix does not record who lowered it, so an allowlisted
		// address would get its neighbours listed. Its violation is kept, and counts nothing.
		if addr.IsValid() && !object.Prefix.IsSingleIP() && view.Allows(addr) {
			entry.Weight = 0
		}
		entries = append(entries, entry)
		// An exception keeps an address off the lists by this way too.
		if violation.Category != "" && addr.IsValid() && !view.Excepted(addr) {
			reports = append(reports, Draft{entry: store.Entry{Kind: store.KindReport, Addr: addr}, category: violation.Category})
		}
	}
	if err := p.err(); err != nil || len(entries) == 0 {
		return err
	}
	return s.engine.Append(len(entries)+len(reports), func(b *engine.Batch) {
		trust := trustOf(b.View, caller.ReporterID)
		for _, entry := range entries {
			entry.ReporterID, entry.Weight = caller.ReporterID, entry.Weight*trust
			b.Log(entry)
		}
		for i := range reports {
			reports[i].file(b, caller.ReporterID, trust)
		}
	})
}

// SetExceptions replaces the addresses whose reputation is hidden.
func (s *Service) SetExceptions(ctx context.Context, exceptions ipnet.Set) error {
	return s.engine.SetExceptions(ctx, exceptions)
}
