package admin

import (
	"context"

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

// Forgive clears an address's scores, threat and iprepd entry; for IPv6, the entry of
// its whole prefix. Its history and overrides stay.
func (s *Service) Forgive(ctx context.Context, caller auth.Caller, ip string, in api.ForgiveInput) error {
	var p validate.Problems
	addr := p.Addr(ip)
	p.Text("reason", in.Reason)
	if err := p.Err(); err != nil {
		return err
	}
	return s.engine.Change(ctx, func(change engine.Change) error {
		now := change.Now.Unix()
		reputation, rest := ledger.Forgiving(addr, change.View.ObjectOf(addr), in.Reason)
		change.Log(reputation)
		webhook.LogThreat(change.Batch, rest)
		return auth.Audit(change.Tx, change.Now, caller, "ip", "forgiven", addr.String(), struct {
			api.ForgiveInput
			Scores     map[string]float64 `json:"scores"`
			Threat     int                `json:"threat_score"`
			Reputation int                `json:"reputation"`
		}{in, present.Scores(change.View.Scores(addr, now, nil)), change.View.Threat(addr).At(now), present.ReputationOf(change.View, addr, now)})
	})
}

// SetThreat sets an address's threat score. A timed block stays as it is.
func (s *Service) SetThreat(ctx context.Context, caller auth.Caller, ip string, in api.ThreatInput) (result api.AddressThreat, err error) {
	var p validate.Problems
	addr := p.Addr(ip)
	if in.Score == nil {
		p.Add("score", validate.IsRequired)
	} else {
		p.Between("score", float64(*in.Score), score.MinThreat, score.MaxThreat)
	}
	if err := p.Err(); err != nil {
		return result, err
	}
	err = s.engine.Change(ctx, func(change engine.Change) error {
		now := change.Now.Unix()
		after := webhook.LogThreat(change.Batch, event.Entry{Kind: event.ThreatSet, Addr: addr, Detail: event.Detail{ThreatScore: in.Score}})
		result = api.AddressThreat{IP: addr.String(), Threat: present.Threat(change.View, after, now)}
		return auth.Audit(change.Tx, change.Now, caller, "ip", "threat_set", result.IP, auth.Difference[int]{Before: change.View.Threat(addr).At(now), After: *in.Score})
	})
	return result, err
}
