package ingest

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/webhook"
)

// Incident records an alert, and returns the threat as that alert left it.
func (s *Service) Incident(caller auth.Caller, once *Once, in api.Incident) (result api.AddressThreat, err error) {
	var p validate.Problems
	entry := event.Entry{Addr: p.Addr(in.IP), ObservedAt: s.observedAt(in.ObservedAt, &p), ReporterID: caller.ReporterID}
	severity := p.Severity("severity", in.Severity)
	p.Name("rule", in.Rule)
	fill := func(b *engine.Batch) (api.AddressThreat, error) {
		if err := p.Err(); err != nil {
			return api.AddressThreat{}, err
		}
		entry.Weight = b.View.Catalog.Trust(caller.ReporterID)
		after := logIncident(b, entry, b.View.Escalation.Incident(in.Rule, severity, in.AutoBlocked))
		return api.AddressThreat{IP: entry.Addr.String(), Threat: present.Threat(b.View, after, b.Now.Unix()), Held: b.Holds(caller.ReporterID)}, nil
	}
	if once != nil {
		return appendOnce(s.engine, once, 1, fill)
	}
	if err := p.Err(); err != nil {
		return result, err
	}
	err = s.engine.Append(1, func(b *engine.Batch) { result, _ = fill(b) })
	return result, err
}

// logIncident takes the address, time, reporter and weight from entry.
func logIncident(b *engine.Batch, entry event.Entry, incident score.Incident) ledger.Threat {
	entry.Kind, entry.SubjectID, entry.Detail = event.Incident, 0, event.Detail{Incident: &incident}
	return webhook.LogThreat(b, entry)
}
