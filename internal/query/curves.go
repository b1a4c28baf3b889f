package query

import (
	"context"
	"slices"
	"time"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/event"
	"github.com/irdb-project/irdb/internal/ledger"
	"github.com/irdb-project/irdb/internal/score"
	"github.com/irdb-project/irdb/internal/store"
	"github.com/irdb-project/irdb/internal/validate"
	"github.com/irdb-project/irdb/internal/verdict"
)

const (
	curveStep = 6 * 60 * 60
	// curveSteps is how many steps lie on each side of now.
	curveSteps = 30 * score.Day / curveStep
)

// Curves samples an address's scores over the last 30 days, and over the next
// 30 if nothing more happens. Voided and held reports count at no time.
func (s *Explorer) Curves(ctx context.Context, ip string) (api.Curves, error) {
	addr, err := validate.ParseAddr(ip)
	if err != nil {
		return api.Curves{}, err
	}
	view, now := s.engine.View(), s.engine.Now().Unix()
	var chain []event.Entry
	if err := s.store.Read(ctx, func(tx *store.Tx) (err error) {
		chain, err = tx.Chain(addr, view.LastSeq(addr), maxCountedEvents, 0)
		return err
	}); err != nil {
		return api.Curves{}, err
	}
	curves := api.Curves{Now: time.Unix(now, 0).UTC(), StepSeconds: curveStep, Categories: []api.Curve{}}
	for i, own := range view.Scores(addr, now, nil) {
		curve := api.Curve{Category: own.Category.Slug, Past: []float64{}}
		if past, complete := pastScores(view, chain, own.Category.ID, now); complete {
			curve.Past = past
		}
		for step := range int64(curveSteps + 1) {
			curve.Projected = append(curve.Projected, score.Shown(view.Scores(addr, now+step*curveStep, nil)[i].Value))
		}
		if curve.Projected[0] > 0 || len(curve.Past) > 0 && slices.Max(curve.Past) > 0 {
			curves.Categories = append(curves.Categories, curve)
		}
	}
	return curves, nil
}

// pastScores samples a category's score before now. complete is false if the chain may lack reports that count.
func pastScores(view *verdict.View, chain []event.Entry, category, now int64) (past []float64, complete bool) {
	past, curve := make([]float64, curveSteps), view.Settings.Curve(category)
	complete = len(chain) < maxCountedEvents
	for entry, voiding := range ledger.History(chain, view.Exclusions()) {
		if entry.Kind == event.Forgive {
			complete = true
			break
		}
		if entry.Kind != event.Report || entry.SubjectID != category || voiding != ledger.Counted {
			continue
		}
		for step := range past {
			if age := now - int64(curveSteps-step)*curveStep - entry.Time().Unix(); age >= 0 {
				past[step] += entry.Weight * curve.Factor(age)
			}
		}
	}
	for step := range past {
		past[step] = score.Shown(past[step])
	}
	return past, complete
}
