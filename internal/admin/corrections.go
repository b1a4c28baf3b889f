package admin

import (
	"context"
	"strconv"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/present"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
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

// Retract voids what a reporter has sent since a time, and returns when the
// scores no longer include it.
func (s *Service) Retract(ctx context.Context, caller auth.Caller, reporterID int64, in api.RetractInput) (api.Retraction, error) {
	row := entity.Retraction{ReporterID: reporterID, Since: in.Since.Truncate(time.Millisecond)}
	result := api.Retraction{ReporterID: reporterID, Since: present.Time(in.Since)}
	var before *verdict.View
	err := s.engine.Change(ctx, func(change engine.Change) error {
		before = change.View
		switch {
		case change.View.Catalog.Reporters.ByID(reporterID) == nil:
			return validate.ErrNotFound
		case in.Since.IsZero():
			return validate.Invalid("since", validate.IsRequired)
		case in.Since.After(change.Now.Add(validate.ClockTolerance)):
			return validate.Invalid("since", "must not be in the future")
		}
		row.LastSeq, row.CreatedAt = change.View.Seq, change.Now
		if err := store.Retractions.Insert(change.Tx, &row); err != nil {
			return err
		}
		change.Log(event.Entry{Kind: event.RulesChanged})
		return auth.Audit(change.Tx, change.Now, caller, "reporter", "retracted", strconv.FormatInt(reporterID, 10), in)
	})
	// The webhooks must hear of it even if the caller stops waiting.
	ctx = context.WithoutCancel(ctx)
	if err == nil {
		err = s.engine.Settle(ctx)
	}
	if err == nil {
		err = webhook.AnnounceRetraction(ctx, s.engine, before)
	}
	if err == nil {
		err = s.store.Read(ctx, func(tx *store.Tx) (err error) {
			result.Voided, err = tx.CountVoided(row)
			return err
		})
	}
	return result, err
}
