package service

import (
	"cmp"
	"context"
	"encoding/json"
	"net/netip"
	"slices"
	"strconv"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
)

const (
	historyLength = 200
	// countedEvents bounds the work of counting an address's recent reports.
	countedEvents = 10_000
	countedFor    = 30 * score.Day
)

// chainOf returns an address's log entries, newest first. Those of an IPv6
// address's iprepd entry are kept under the start of its prefix.
func chainOf(tx *store.Tx, view *engine.View, addr netip.Addr) (chain []store.Entry, capped bool, err error) {
	chain, err = tx.Chain(addr, view.LastSeq(addr), countedEvents, 2*historyLength)
	capped = len(chain) == countedEvents && chain[len(chain)-1].PrevSeq != 0
	start := view.ObjectOf(addr).Prefix.Addr()
	if err != nil || start == addr {
		return chain, capped, err
	}
	shared, err := tx.Chain(start, view.LastSeq(start), 2*historyLength, 2*historyLength)
	chain = append(chain, slices.DeleteFunc(shared, func(entry store.Entry) bool { return entry.Kind != store.KindReputation })...)
	slices.SortFunc(chain, func(a, b store.Entry) int { return cmp.Compare(b.Seq, a.Seq) })
	return chain, capped, err
}

func (s *Service) addHistory(ctx context.Context, view *engine.View, addr netip.Addr, now int64, detail *api.AddressDetail) error {
	var chain []store.Entry
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		chain, detail.ReportsMore, err = chainOf(tx, view, addr)
		return err
	}); err != nil {
		return err
	}
	story := narrator{catalog: view.Catalog}
	detail.Reports30d = map[string]int{}
	for i := range chain {
		entry := &chain[i]
		if entry.ReceivedAt.Unix() < now-countedFor {
			detail.ReportsMore = false
		} else if entry.Kind == store.KindReport {
			detail.Reports30d[view.Catalog.Categories.ByID(entry.SubjectID).Slug]++
		}
		if len(story.events) <= historyLength {
			story.tell(entry)
		}
	}
	events := slices.Concat(overrideEvents(api.EventAllowlist, detail.Allowlist), overrideEvents(api.EventManualBlock, detail.ManualBlocks), story.events)
	slices.SortStableFunc(events, func(a, b api.Event) int { return b.At.Compare(a.At) })
	detail.History = append([]api.Event{}, events[:min(len(events), historyLength)]...)
	detail.HasMore = len(events) > historyLength
	return nil
}

// narrator turns an address's entries, newest first, into events.
type narrator struct {
	catalog *engine.Catalog
	events  []api.Event
	// These say that a later entry forgave the scores and threat, or the iprepd entry.
	forgiven, reputationForgiven bool
}

func (n *narrator) tell(entry *store.Entry) {
	event, forgiven := api.Event{At: shown(entry.ReceivedAt), ID: entry.Seq, Reporter: reporterName(n.catalog, entry.ReporterID)}, n.forgiven
	switch entry.Kind {
	case store.KindForgive:
		event.Kind, event.Reason, forgiven, n.forgiven = api.EventForgive, entry.Data, false, true
	case store.KindReport:
		event.Kind, event.ObservedAt, event.Weight = api.EventReport, new(shown(entry.Time())), &entry.Weight
		event.Category, event.Metadata = n.catalog.Categories.ByID(entry.SubjectID).Slug, json.RawMessage(entry.Data)
	case store.KindIncident:
		incident, _ := engine.IncidentOf(entry)
		event.Kind, event.ObservedAt, event.Weight = api.EventIncident, new(shown(entry.Time())), &entry.Weight
		if event.Rule, event.AutoBlocked, event.Severity = incident.Rule, incident.AutoBlocked, api.SeverityWarning; incident.Critical {
			event.Severity = api.SeverityCritical
		}
	case store.KindThreatSet:
		value, _ := strconv.Atoi(entry.Data)
		event.Kind, event.Value = api.EventThreatSet, &value
	case store.KindReputation:
		change, _ := engine.ReputationEventOf(entry)
		switch forgiven = n.reputationForgiven; {
		case change.Forgive:
			n.reputationForgiven = true
			return
		case change.Violation != nil:
			event.Kind, event.Rule, event.Value = api.EventViolation, change.Violation.Name, &change.Violation.Penalty
		case change.Set != nil:
			event.Kind, event.Value = api.EventReputationSet, new(int(change.Set.Score))
		default:
			event.Kind = api.EventReputationDeleted
		}
	}
	if entry.ReporterID == 0 {
		event.Reporter = ""
	}
	if n.catalog.Retracted(entry) {
		event.Voided, event.VoidedBy = true, "retract"
	} else if forgiven {
		event.Voided, event.VoidedBy = true, "forgive"
	}
	n.events = append(n.events, event)
}

func overrideEvents(kind api.EventKind, overrides []api.Override) (events []api.Event) {
	for _, o := range overrides {
		events = append(events, api.Event{Kind: kind, At: o.CreatedAt, ID: o.ID, IPOrCIDR: cmp.Or(o.IP, o.CIDR), Reason: o.Reason})
	}
	return events
}
