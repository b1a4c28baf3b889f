package query

import (
	"cmp"
	"iter"
	"strings"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/ordered"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
)

// Reputation returns an iprepd entry. An address among the exceptions or on the
// allowlist has none.
func (s *Verdicts) Reputation(subject validate.Subject) (api.ReputationEntry, error) {
	var p validate.Problems
	s.engine.Load.NoteLookup()
	view, now := s.engine.View(), s.engine.Now()
	addr, email := p.Subject(subject)
	if err := p.Err(); err != nil {
		return api.ReputationEntry{}, err
	}
	object := view.Object(addr, email)
	current, exists := view.Reputation(object, now.UnixMilli())
	if !exists || addr.IsValid() && (view.Excepted(addr) || view.Allows(addr)) {
		return api.ReputationEntry{}, validate.ErrNotFound
	}
	return present.Reputation(object, current), nil
}

// AllReputations yields every entry, hidden ones too, as of one instant.
func (s *Verdicts) AllReputations() iter.Seq[api.ReputationEntry] {
	return func(yield func(api.ReputationEntry) bool) {
		for object, current := range s.engine.View().Reputations(s.engine.Now().UnixMilli()) {
			if !yield(present.Reputation(object, current)) {
				return
			}
		}
	}
}

// SearchReputations returns a page of the entries, worst first.
func (s *Explorer) SearchReputations(filter api.ReputationFilter) (api.Page[api.ReputationEntry], error) {
	var p validate.Problems
	page, window := validate.Page[api.ReputationEntry](&p, filter.Paging)
	p.AddIf(filter.Type != "" && filter.Type != api.ObjectIP && filter.Type != api.ObjectEmail, "type", validate.ObjectTypes)
	if err := p.Err(); err != nil {
		return page, err
	}
	type match struct {
		object   ledger.Object
		current  score.Reputation
		position int
	}
	worst := ordered.NewTop(window.Offset+window.Limit, func(a, b match) int { return cmp.Or(int(a.current.Score-b.current.Score), a.position-b.position) })
	text := strings.ToLower(strings.TrimSpace(filter.Query))
	for object, current := range s.engine.View().Reputations(s.engine.Now().UnixMilli()) {
		if filter.Type != "" && object.Prefix.IsValid() != (filter.Type == api.ObjectIP) {
			continue
		}
		if text == "" || strings.Contains(strings.ToLower(present.Reputation(object, current).Object), text) {
			page.Total++
			worst.Add(match{object, current, page.Total})
		}
	}
	for _, found := range worst.From(window.Offset) {
		page.Items = append(page.Items, present.Reputation(found.object, found.current))
	}
	return page, nil
}
