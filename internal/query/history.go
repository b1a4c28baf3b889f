package query

import (
	"cmp"
	"context"
	"encoding/json"
	"net/netip"
	"slices"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/rules"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	historyLength = 200
	// maxCountedEvents bounds the work of counting an address's recent reports.
	maxCountedEvents = 10_000
	countWindow      = 30 * score.Day
)

// chainOf returns an address's log entries, newest first. Those of an IPv6
// address's iprepd entry are kept under the start of its prefix.
func chainOf(tx *store.Tx, view *verdict.View, addr netip.Addr) (chain []event.Entry, capped bool, err error) {
	chain, err = tx.Chain(addr, view.LastSeq(addr), maxCountedEvents, 2*historyLength)
	capped = len(chain) == maxCountedEvents && chain[len(chain)-1].PrevSeq != 0
	start := view.ObjectOf(addr).Prefix.Addr()
	if err != nil || start == addr {
		return chain, capped, err
	}
	shared, err := tx.Chain(start, view.LastSeq(start), 2*historyLength, 2*historyLength)
	chain = append(chain, slices.DeleteFunc(shared, func(entry event.Entry) bool { return entry.Kind != event.Reputation })...)
	slices.SortFunc(chain, func(a, b event.Entry) int { return cmp.Compare(b.Seq, a.Seq) })
	return chain, capped, err
}

func (s *Explorer) addHistory(ctx context.Context, view *verdict.View, addr netip.Addr, now int64, detail *api.AddressDetail) error {
	var chain []event.Entry
	var overrides []api.Event
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		if chain, detail.ReportsMore, err = chainOf(tx, view, addr); err != nil {
			return err
		}
		overrides, err = overrideHistory(tx, view, addr, now)
		return err
	}); err != nil {
		return err
	}
	var logged []api.Event
	detail.Reports30d = map[string]int{}
	for entry, voiding := range ledger.History(chain, view.Exclusions()) {
		if entry.ReceivedAt.Unix() < now-countWindow {
			detail.ReportsMore = false
		} else if entry.Kind == event.Report {
			detail.Reports30d[view.Catalog.Categories.ByID(entry.SubjectID).Slug]++
		}
		if len(logged) <= historyLength {
			logged = append(logged, showEvent(view.Catalog, entry, voiding))
		}
	}
	events := slices.Concat(overrides, logged)
	slices.SortStableFunc(events, func(a, b api.Event) int { return b.At.Compare(a.At) })
	detail.History = append([]api.Event{}, events[:min(len(events), historyLength)]...)
	detail.HasMore = len(events) > historyLength
	return nil
}

func showEvent(catalog *rules.Catalog, entry *event.Entry, voiding ledger.Voiding) api.Event {
	out := api.Event{At: present.Time(entry.ReceivedAt), ID: entry.Seq, Held: voiding == ledger.Held}
	if voiding != ledger.Counted && !out.Held {
		out.Voided, out.VoidedBy = true, string(voiding)
	}
	if entry.ReporterID != 0 {
		out.Reporter = reporterName(catalog, entry.ReporterID)
	}
	switch entry.Kind {
	case event.Forgive:
		out.Kind, out.Reason = api.EventForgive, entry.Text
	case event.Report:
		out.Kind, out.ObservedAt, out.Weight = api.EventReport, new(present.Time(entry.Time())), &entry.Weight
		out.Category, out.Metadata = catalog.Categories.ByID(entry.SubjectID).Slug, json.RawMessage(entry.Text)
	case event.Incident:
		incident := cmp.Or(entry.Incident, &score.Incident{})
		out.Kind, out.ObservedAt, out.Weight = api.EventIncident, new(present.Time(entry.Time())), &entry.Weight
		out.Rule, out.AutoBlocked, out.Severity = incident.Rule, incident.AutoBlocked, api.SeverityWarning
		if incident.Critical {
			out.Severity = api.SeverityCritical
		}
	case event.ThreatSet:
		out.Kind, out.Value = api.EventThreatSet, entry.ThreatScore
	case event.Reputation:
		switch change := cmp.Or(entry.Reputation, &event.ReputationChange{}); {
		case change.Violation != nil:
			out.Kind, out.Rule, out.Value = api.EventViolation, change.Violation.Name, &change.Violation.Penalty
		case change.Set != nil:
			out.Kind, out.Value = api.EventReputationSet, new(int(change.Set.Score))
		default:
			out.Kind = api.EventReputationDeleted
		}
	}
	return out
}
